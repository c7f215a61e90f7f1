package monitor_test

import (
	"maps"
	"testing"

	"example.com/cvasmon"
	"example.com/cvasmon/exact"
	"example.com/cvasmon/internal/testkit"
	"example.com/cvasmon/monitor"
)

func TestSkipZero(t *testing.T) {
	in := new(inbox[int])
	m := poolMeter(t, monitor.Config[int]{SkipZero: true, OnFailure: in.add})
	handle := m.Stream(1)
	same(t, handle.ObserveAmount(release, 0), cvasmon.Accepted)
	same(t, m.Counts().Streams, 0)
	m.ObserveAmount(1, acquire, 1)
	same(t, handle.ObserveAmount(release, 0), cvasmon.Pending)
	same(t, m.ObserveAmount(1, acquire, 0), cvasmon.Pending)
	same(t, m.ObserveAmount(1, acquire, -1), cvasmon.Violated)
	same(t, m.ObserveAmount(1, acquire, 0), cvasmon.Violated)
	same(t, m.Counts().Events, 2)
	in.expect(t, "stream 1: violated: acquire at 2 has the amount -1, which must be above 0 and at most 1")
}

func TestContinue(t *testing.T) {
	in := new(inbox[int])
	m := poolMeter(t, monitor.Config[int]{Continue: true, Record: 10, OnFailure: in.add})
	same(t, m.Observe(1, release), cvasmon.Violated)
	same(t, m.Observe(1, acquire), cvasmon.Pending)
	same(t, m.Observe(1, release), cvasmon.Accepted)
	same(t, m.Observe(1, release), cvasmon.Violated)

	// The second failure's trace lacks the first event, so the audit finds the second fault.
	second := in.failures[1]
	same(t, second.Cut, false)
	same(t, testkit.Must(exact.Audit(t.Context(), testkit.Model(t, "pool"), second.Trace))(t).ViolatedAt, 3)
	same(t, m.End(1), cvasmon.Accepted)
	in.expect(t,
		"stream 1: violated: release at 1 takes 1 from busy, which holds 0",
		"stream 1: violated: release at 4 takes 1 from busy, which holds 0")

	// An event that was not understood may have been a right one, so it cannot be left out.
	same(t, m.Observe(2, foreign), cvasmon.Unknown)
	same(t, m.Observe(2, acquire), cvasmon.Unknown)
}

// With Continue, a stream has the verdicts of its word less the events that were reported.
func TestContinueFollowsDFA(t *testing.T) {
	d := testkit.DFA(t, "durable-file")
	for _, recordLast := range []int{0, 2} { // packed, and locked
		m := monitor.New(d, monitor.Config[int]{Continue: true, RecordLast: recordLast})
		var events, impossible uint64
		for key, word := range testkit.Words(4, 2000) {
			state := d.Start()
			for _, e := range word {
				next := d.Next(state, e)
				same(t, m.Observe(key, e), d.Verdict(next))
				events++
				if d.Verdict(next) == cvasmon.Violated {
					impossible++
				} else {
					state = next
				}
			}
			same(t, m.End(key), d.Verdict(state))
		}
		same(t, m.Counts().Events, events)
		same(t, m.Counts().Failures[monitor.Violated], impossible)
	}
}

func TestRecordLast(t *testing.T) {
	in := new(inbox[int])
	m := poolMeter(t, monitor.Config[int]{RecordLast: 3, OnFailure: in.add})
	for range 1000 {
		m.Observe(1, acquire)
		m.ObserveAmount(1, release, 1)
	}
	m.Observe(1, release)
	m.Observe(2, acquire)
	m.End(2)
	in.expect(t,
		"stream 1: violated: release at 2001 takes 1 from busy, which holds 0; latest events: acquire release(1) release",
		"stream 2: unfinished: still pending after 1 event: "+oneBusy+"; latest events: acquire")
}

func TestNilMonitorsDoNothing(t *testing.T) {
	var (
		m           *monitor.Monitor[int]
		meter       *monitor.Meter[int]
		tracker     *monitor.Tracker[int]
		shared      *monitor.Shared
		sharedMeter *monitor.SharedMeter
	)
	for _, verdict := range []cvasmon.Verdict{
		m.Stream(1).Observe(acquire), m.Stream(1).End(),
		meter.Begin(1, nil), meter.ObserveAmount(1, acquire, 1),
		meter.Stream(1).Begin(nil), meter.Stream(1).Observe(acquire), meter.Stream(1).ObserveAmount(acquire, 1), meter.Stream(1).End(),
		tracker.Begin(1, nil), tracker.ObserveAmount(1, acquire, 1),
		tracker.Stream(1).Begin(nil), tracker.Stream(1).Observe(acquire), tracker.Stream(1).ObserveAmount(acquire, 1), tracker.Stream(1).End(),
		shared.Observe(acquire), shared.End(),
		sharedMeter.Observe(acquire), sharedMeter.ObserveAmount(acquire, 1), sharedMeter.End(),
	} {
		same(t, verdict, cvasmon.Unknown)
	}
	for _, off := range []subject[int]{m, meter, tracker} {
		same(t, off.Observe(1, acquire), cvasmon.Unknown)
		same(t, monitor.Tie(off, 1, new(buffer)), false)
		_, live := off.Inspect(1)
		same(t, live, false)
		same(t, len(maps.Collect(off.Pending())), 0)
		same(t, off.Counts().Events, 0)
		same(t, len(testkit.Must(off.Snapshot())(t)), 0)
		same(t, off.End(1), cvasmon.Unknown)
		off.Close()
	}
}
