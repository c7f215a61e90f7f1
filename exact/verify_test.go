package exact_test

import (
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"example.com/cvasmon"
	"example.com/cvasmon/exact"
	"example.com/cvasmon/internal/testkit"
)

// Package proof tests the checker itself. This shows that each field reaches it.
func TestVerifyChecksEachField(t *testing.T) {
	const accepted, pending, violated = "acquire release", "acquire=1/2 acquire", "acquire=1 release=1 release"
	m := testkit.Model(t, "pool")
	one := cvasmon.Int(1)
	for i, c := range []struct {
		stream string
		change func(*exact.Report)
		want   string
	}{
		{accepted, func(r *exact.Report) { r.Verdict = cvasmon.Pending }, "no multipliers"},
		{accepted, func(r *exact.Report) { r.Events++ }, "counts 3 events"},
		{accepted, func(r *exact.Report) { r.Stream[0] = "borrow" }, `unknown event "borrow"`},
		{accepted, func(r *exact.Report) { r.GivenStart = map[string]cvasmon.Rat{"busy": one} }, "busy at 0, not 1"},
		{accepted, func(r *exact.Report) { r.Start["busy"] = one }, "starts with busy at 1"},
		{accepted, func(r *exact.Report) { clear(r.Amounts) }, "amount 1 is 0"},
		{pending, func(r *exact.Report) { r.Completion[0] = "borrow" }, `unknown event "borrow"`},
		{pending, func(r *exact.Report) { r.Given[0] = &one }, "but 1 was given"},
		{pending, func(r *exact.Report) { clear(r.Farkas[0].Prices) }, "within reach"},
		{pending, func(r *exact.Report) { r.Unproved = []exact.Claim{exact.ClaimDeadEnd} }, "lists as unproved"},
		{violated, func(r *exact.Report) { r.ViolatedAt = 4 }, "in a stream of 3"},
		{violated, func(r *exact.Report) { r.Before = nil }, "no run"},
		{violated, func(r *exact.Report) { r.Start = r.Before.Start }, "that it calls violated"},
		{violated, func(r *exact.Report) { r.Amounts = r.Before.Amounts }, "that it calls violated"},
		{violated, func(r *exact.Report) { r.Completion = r.Stream }, "that it calls violated"},
		{violated, func(r *exact.Report) { r.Farkas[0].Weights[0].Weight = one.Neg() }, "negative"},
		{violated, func(r *exact.Report) { r.Farkas[0].Weights[0].Position = 5 }, "out of place"},
		{violated, func(r *exact.Report) { r.Farkas[0].Weights[0].Counter = "idle" }, `unknown counter "idle"`},
	} {
		r := audit(t, m, trace(t, m, c.stream))
		c.change(r)
		if err := exact.Verify(t.Context(), m, r); !errors.Is(err, exact.ErrRefuted) || !strings.Contains(err.Error(), c.want) {
			t.Errorf("case %d: got %v, want %q", i, err, c.want)
		}
	}
	if err := exact.Verify(t.Context(), m, nil); !errors.Is(err, exact.ErrRefuted) {
		t.Errorf("no report: %v", err)
	}
}

// Whatever is done to the evidence, a report that verifies is right.
func TestVerifyIsSound(t *testing.T) {
	t.Run("bounded", func(t *testing.T) { verifyIsSound(t, testkit.RandomModel) })
	t.Run("unbounded", func(t *testing.T) { verifyIsSound(t, testkit.RandomUnboundedModel) })
}

func verifyIsSound(t *testing.T, draw func(*rapid.T) *cvasmon.Model) {
	testkit.Check(t, func(t *rapid.T) {
		m := draw(t)
		d := learn(t, m)
		r := testkit.Rand(t)
		counters := m.Spec().Counters
		forge := func(n int) (p exact.Proof) {
			p.Prices = map[string]cvasmon.Rat{}
			for _, c := range counters {
				p.Prices[c] = cvasmon.Int(int64(r.IntN(3) - 1))
			}
			for at := 1 + r.IntN(n+2); at <= n+1; at += r.IntN(3) {
				p.Weights = append(p.Weights, exact.Weight{Position: at, Counter: counters[r.IntN(len(counters))], Weight: cvasmon.Int(int64(r.IntN(3)))})
			}
			return p
		}
		for range 4 {
			word := testkit.RandomWalk(r, d, r.IntN(5))
			honest := audit(t, m, cvasmon.Trace{Events: word})
			if honest.Verdict == cvasmon.Violated {
				return
			}
			lie := &exact.Report{Events: len(word), Stream: honest.Stream, Verdict: cvasmon.Violated, ViolatedAt: len(word)}
			if len(word) > 0 {
				lie.Before = &audit(t, m, cvasmon.Trace{Events: word[:len(word)-1]}).Run
			}
			lies := []*exact.Report{lie}
			if honest.Verdict == cvasmon.Accepted {
				honest.Verdict = cvasmon.Pending
				lies = append(lies, honest)
			}
			for range 40 {
				for _, lie := range lies {
					lie.Farkas = []exact.Proof{forge(len(word)), forge(len(word))}[:1+r.IntN(2)]
					if err := exact.Verify(t.Context(), m, lie); !errors.Is(err, exact.ErrRefuted) {
						t.Fatalf("%s: %v", testkit.Must(json.Marshal(lie))(t), err)
					}
				}
			}
		}
	})
}

func TestReplay(t *testing.T) {
	m := testkit.Model(t, "running-example")
	r := audit(t, m, trace(t, m, "a=1/2 b=0.25 b c"))
	var got []string
	for step, err := range exact.Replay(t.Context(), m, r) {
		got = append(got, fmt.Sprint(testkit.Must(step, err)(t)))
	}
	want := []string{"{0  0 [0 0 0]}", "{1 a 1/2 [1/2 0 0]}", "{2 b 1/4 [1/4 1/4 0]}", "{3 b 1/4 [0 1/2 0]}", "{4 c 1/4 [0 1/4 1/4]}"}
	if !slices.Equal(got, want) {
		t.Errorf("got  %q\nwant %q", got, want)
	}
	for step, err := range exact.Replay(t.Context(), m, r) {
		if testkit.Must(step, err)(t).Position == 1 {
			break // yielding again would panic
		}
	}
	r.Amounts[3] = cvasmon.Int(1)
	var last error
	for _, err := range exact.Replay(t.Context(), m, r) {
		last = err
	}
	if !errors.Is(last, exact.ErrRefuted) {
		t.Errorf("an impossible run ended with %v", last)
	}
}

func FuzzVerify(f *testing.F) {
	d := testkit.DFA(f, "durable-file")
	m := d.Model()
	for _, s := range []string{"", "sync", "open sync", "open write=1/2 sync", "open write sync close", "open write write write write sync sync close"} {
		f.Add(testkit.Must(json.Marshal(audit(f, m, trace(f, m, s))))(f))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		var r exact.Report
		if json.Unmarshal(data, &r) != nil {
			return
		}
		if exact.Verify(t.Context(), m, &r) != nil || len(r.Given) > 0 {
			return
		}
		if v, at := testkit.Judge(d, testkit.Word(t, m, strings.Join(r.Stream, " "))); v != r.Verdict || at != r.ViolatedAt {
			t.Errorf("the report verifies, but the stream is %v at %d", v, at)
		}
	})
}
