package monitor_test

import (
	"math"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"example.com/cvasmon"
	"example.com/cvasmon/compile"
	"example.com/cvasmon/exact"
	"example.com/cvasmon/internal/metering"
	"example.com/cvasmon/internal/system"
	"example.com/cvasmon/internal/testkit"
	"example.com/cvasmon/monitor"
)

func TestMeter(t *testing.T) {
	in, model := new(inbox[string]), testkit.Model(t, "pool")
	m := testkit.Must(monitor.NewMeter(model, monitor.Config[string]{OnFailure: in.add, Record: 10}))(t)

	same(t, m.Observe("twice", acquire), cvasmon.Pending)
	same(t, m.Stream("twice").ObserveAmount(release, 1), cvasmon.Accepted)
	same(t, m.Stream("twice").Observe(release), cvasmon.Violated)
	same(t, testkit.Must(exact.Audit(t.Context(), model, in.failures[0].Trace))(t).ViolatedAt, 3)
	in.expect(t, "stream twice: violated: release at 3 takes 1 from busy, which holds 0")

	for _, e := range []cvasmon.Event{acquire, acquire, release} {
		m.Observe("leak", e)
	}
	same(t, m.End("leak"), cvasmon.Pending)
	in.expect(t, "stream leak: unfinished: still pending after 3 events: free is 999999, and must end at 1000000; busy is 1, and must end at 0")

	same(t, m.ObserveAmount("big", acquire, math.MaxInt64), cvasmon.Violated)
	same(t, m.ObserveAmount("none", acquire, 0), cvasmon.Violated)
	same(t, m.Observe("odd", foreign), cvasmon.Unknown)
	in.expect(t,
		"stream big: violated: acquire at 1 has the amount 9223372036854775807, which must be above 0 and at most 1",
		"stream none: violated: acquire at 1 has the amount 0, which must be above 0 and at most 1",
		`stream odd: foreign event: "Event(2)" at 1 is not an event of the model`)
}

func TestMeterOverflow(t *testing.T) {
	const add, sub = 0, 1
	in := new(inbox[monitor.NoKey])
	model := testkit.Must(cvasmon.ParseModel([]byte(
		"{counters: [n], events: {add: {give: {n: 4}, max: 9223372036854775807}, sub: {take: {n: 4}, max: 9223372036854775807}}}")))(t)
	s := testkit.Must(monitor.NewSharedMeter(model, monitor.Config[monitor.NoKey]{OnFailure: in.add}))(t)

	same(t, s.ObserveAmount(add, 1<<62), cvasmon.Unknown) // would wrap to 0
	same(t, s.End(), cvasmon.Unknown)
	same(t, s.ObserveAmount(add, 1<<61-1), cvasmon.Pending)
	same(t, s.ObserveAmount(add, 1), cvasmon.Unknown)
	s.End()
	same(t, s.ObserveAmount(sub, 1<<62), cvasmon.Violated)
	in.expect(t,
		"shared stream: overflow: add at 1 takes a counter beyond 63 bits",
		"shared stream: overflow: add at 2 takes a counter beyond 63 bits",
		"shared stream: violated: sub at 1 takes 18446744073709551616 from n, which holds 0")
}

func TestRejectedEventMovesNoCounter(t *testing.T) {
	const move = 0
	in := new(inbox[string])
	model := testkit.Must(cvasmon.ParseModel([]byte(
		"{counters: [to, from], events: {move: {take: {from: 1}, give: {to: 1}, max: 9}}, start: {from: 5}, target: {to: 5}}")))(t)
	m := testkit.Must(monitor.NewMeter(model, monitor.Config[string]{OnFailure: in.add}))(t)

	same(t, m.ObserveAmount("k", move, 2), cvasmon.Pending)
	same(t, m.ObserveAmount("k", move, 4), cvasmon.Violated) // "to" is moved before "from" stops it
	counters := in.failures[0].Counters
	same(t, counters["to"].String(), "2")
	same(t, counters["from"].String(), "3")
}

func TestMeterRefusesModel(t *testing.T) {
	for want, model := range map[string]*cvasmon.Model{
		"needs a model": nil, `counter "x" do not fit`: testkit.Model(t, "halving-big"),
	} {
		if _, err := monitor.NewMeter(model, monitor.Config[int]{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

// A meter's integers follow the rationals, and whatever it accepts, the DFA accepts.
func TestMeterAgreesWithRationalsAndDFA(t *testing.T) {
	configs := map[string]monitor.Config[int]{
		"fast path":    {},
		"general path": {RecordLast: 1}, // a stream with notes never takes the fast one
	}
	for name, config := range configs {
		t.Run(name, func(t *testing.T) {
			accepted := 0
			testkit.Check(t, func(t *rapid.T) { accepted += checkRandomMeter(t, config) })
			if accepted < 1000 {
				t.Errorf("only %d prefixes were accepted", accepted)
			}
		})
	}
}

// checkRandomMeter sends random streams to the meter of a random model, and returns
// how many of their prefixes were accepted.
func checkRandomMeter(t *rapid.T, config monitor.Config[int]) (accepted int) {
	model := testkit.RandomModel(t)
	r := testkit.Rand(t)
	sys := system.Of(model)
	rule := metering.NewRule(sys)
	if _, fault := rule.Start(nil); fault.Kind != metering.None {
		return 0
	}
	m := testkit.Must(monitor.NewMeter(model, config))(t)
	d := testkit.Must(compile.Compile(t.Context(), model, compile.WithRoute(compile.RouteLearn)))(t)
	for key := range 200 {
		reading, _ := rule.Start(nil)
		state := d.Start()
		got := cvasmon.Pending
		for i := 0; got != cvasmon.Violated && i < 10; i++ {
			e := r.IntN(len(sys.Events))
			amount := sys.Events[e].Max
			if n := int64(r.IntN(6)); n < 3 {
				amount = cvasmon.Int(n)
				got = m.ObserveAmount(key, cvasmon.Event(e), n)
			} else {
				got = m.Observe(key, cvasmon.Event(e))
			}
			want := cvasmon.Violated
			if rule.Step(&reading, e, &amount).Kind == metering.None {
				want = cvasmon.Pending
				if len(rule.Unmet(reading)) == 0 {
					want = cvasmon.Accepted
					accepted++
				}
			}
			state = d.Next(state, cvasmon.Event(e))
			if got != want || got == cvasmon.Accepted && d.Verdict(state) != got {
				t.Fatalf("the meter says %v, the rationals %v, and the DFA %v", got, want, d.Verdict(state))
			}
		}
	}
	return accepted
}
