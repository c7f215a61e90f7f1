package main

import (
	"strings"
	"testing"

	"example.com/cvasmon"
	"example.com/cvasmon/internal/testkit"
	"example.com/cvasmon/monitor"
	"example.com/cvasmon/monitor/monitortest"
)

func Example() {
	main()
	// Output:
	// accepted
	// violated
	// pending
}

// testWorker is the test that a service would write. Its first line is the assertion.
func testWorker(t testing.TB, work worker) {
	meter := monitortest.NewMeter[string](t, PoolDFA().Model())
	newPool(meter.Stream("slots")).runAll(work, jobs())
}

func TestCorrectWorker(t *testing.T) {
	for range 100 {
		testWorker(t, correct)
	}
}

func TestPlantedBugsAreCaught(t *testing.T) {
	for want, work := range map[string]worker{
		"takes 1 from busy, which holds 0": releasesTwice,
		"free is 1, and must end at 2":     leaks,
	} {
		got := testkit.Errors(t, func(t testing.TB) { testWorker(t, work) })
		if len(got) != 1 || !strings.Contains(got[0], want) {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

// A goroutine waits for a slot while its holder gives it back. If the holder
// observes only afterwards, the waiter can get in first and raise a false alarm.
func TestWhereToObserve(t *testing.T) {
	for observeFirst, want := range map[bool]cvasmon.Verdict{true: cvasmon.Accepted, false: cvasmon.Violated} {
		stream := testkit.Must(monitor.NewSharedMeter(PoolDFA().Model(), monitor.Config[monitor.NoKey]{}))(t)
		p, acquired := newPool(stream), make(chan struct{})
		p.acquire()
		p.acquire()
		go func() {
			p.acquire()
			close(acquired)
		}()
		if observeFirst {
			p.release()
			<-acquired
		} else {
			<-p.slots
			<-acquired
			stream.Observe(PoolRelease)
		}
		p.release()
		p.release()
		if got := stream.End(); got != want {
			t.Errorf("observing first = %v: got %v, want %v", observeFirst, got, want)
		}
	}
}
