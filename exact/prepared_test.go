package exact_test

import (
	"encoding/json"
	"sync"
	"testing"

	"example.com/cvasmon"
	"example.com/cvasmon/exact"
	"example.com/cvasmon/internal/testkit"
)

// What is kept of the latest model must never be taken for another's.

const (
	addsUp     = `{counters: [n], events: {add: {give: {n: 1}}}, start: {n: 0..1}, target: {n: 1}}`
	neverStops = `{counters: [n], events: {add: {give: {n: 1}}}}`
)

var oneAdd = cvasmon.Trace{Events: []cvasmon.Event{0}}

func TestModelIsOverwritten(t *testing.T) {
	m := testkit.Parse(t, addsUp)
	accepted := audit(t, m, oneAdd)
	*m = *testkit.Parse(t, neverStops)
	if r := audit(t, m, oneAdd); accepted.Verdict != cvasmon.Accepted || r.Verdict != cvasmon.Violated {
		t.Errorf("got %v and then %v", accepted.Verdict, r.Verdict)
	}
	if exact.Verify(t.Context(), m, accepted) == nil {
		t.Error("the report of the first model verifies against the second")
	}
}

func TestGivenStartIsNotKept(t *testing.T) {
	m := testkit.Parse(t, addsUp)
	full := cvasmon.Trace{Events: oneAdd.Events, Start: map[string]cvasmon.Rat{"n": cvasmon.Int(1)}}
	const unusable = "add at 1 occurs in no run that reaches the target"
	for range 2 {
		if r := audit(t, m, full); r.Reason != unusable {
			t.Errorf("from a full start: got %v: %s", r.Verdict, r.Reason)
		}
		if r := audit(t, m, oneAdd); r.Verdict != cvasmon.Accepted {
			t.Errorf("from any start: got %v", r.Verdict)
		}
	}
}

func TestConcurrentAudits(t *testing.T) {
	var all sync.WaitGroup
	for _, source := range []string{addsUp, addsUp, neverStops, neverStops} {
		m := testkit.Parse(t, source)
		want := string(testkit.Must(json.Marshal(audit(t, m, oneAdd)))(t))
		all.Go(func() {
			for range 200 {
				r, err := exact.Audit(t.Context(), m, oneAdd)
				if err == nil {
					err = exact.Verify(t.Context(), m, r)
				}
				if got, _ := json.Marshal(r); err != nil || string(got) != want {
					t.Errorf("got %s, %v; want %s", got, err, want)
					return
				}
			}
		})
	}
	all.Wait()
}
