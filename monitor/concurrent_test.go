package monitor_test

import (
	"iter"
	"math/rand/v2"
	"slices"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/anishathalye/porcupine"

	"example.com/cvasmon"
	"example.com/cvasmon/internal/testkit"
	"example.com/cvasmon/monitor"
)

// Operations on one key, beside the events acquire and release.
const (
	opEnd = foreign + iota
	opSweep
)

// sequential is one key of a monitor with no concurrency.
func sequential(next func(int, cvasmon.Event) int, verdict func(int) cvasmon.Verdict) porcupine.Model {
	type state struct{ at, idle int }
	return porcupine.Model{
		Init: func() any { return state{} },
		Step: func(before, input, output any) (bool, any) {
			s, _ := before.(state)
			switch op, _ := input.(cvasmon.Event); {
			case op == opEnd:
				return output == verdict(s.at), state{}
			case op == opSweep && (s.idle == 3 || s.at == 0):
				return true, state{}
			case op == opSweep:
				return true, state{s.at, s.idle + 1}
			default:
				at := next(s.at, op)
				return output == verdict(at), state{at: at}
			}
		},
	}
}

// subject is a Monitor, a Meter or a Tracker.
type subject[K comparable] interface {
	Observe(K, cvasmon.Event) cvasmon.Verdict
	End(K) cvasmon.Verdict
	monitor.Keyed[K]
	Inspect(K) (monitor.Status, bool)
	Pending() iter.Seq2[K, monitor.Status]
	Counts() monitor.Counts
	Snapshot() ([]byte, error)
	Close()
}

// history runs random operations on key 0 from four goroutines, of which two
// use a handle.
func history(seed uint64, m subject[int], handle func(cvasmon.Event) cvasmon.Verdict) (ops []porcupine.Operation, events uint64) {
	var clock atomic.Int64
	var wg sync.WaitGroup
	results, begin := make([][]porcupine.Operation, 4), make(chan struct{})
	for client := range results {
		wg.Go(func() {
			r := rand.New(rand.NewPCG(seed, uint64(client)))
			<-begin
			for range 200 {
				op := []cvasmon.Event{acquire, acquire, release, release, opEnd, opSweep, opSweep, opSweep, opSweep}[r.IntN(9)]
				call, v := clock.Add(1), cvasmon.Unknown
				if _, keyless := m.(shared); keyless && op == opSweep {
					op = acquire
				}
				switch {
				case op == opEnd:
					v = m.End(0)
				case op == opSweep:
					monitor.Sweep(m, 0)
				case client%2 == 0:
					v = m.Observe(0, op)
				default:
					v = handle(op)
				}
				results[client] = append(results[client], porcupine.Operation{ClientId: client, Input: op, Call: call, Output: v, Return: clock.Add(1)})
			}
		})
	}
	close(begin)
	wg.Wait()
	ops = slices.Concat(results...)
	for _, op := range ops {
		if op.Input == acquire || op.Input == release {
			events++
		}
	}
	return ops, events
}

func TestLinearizable(t *testing.T) {
	d := testkit.DFA(t, "pool")
	byDFA := sequential(
		func(s int, e cvasmon.Event) int { return int(d.Next(cvasmon.State(s), e)) },
		func(s int) cvasmon.Verdict { return d.Verdict(cvasmon.State(s)) })
	byCount := sequential( // the state is 0 before any event, -1 once violated, and else 1 + busy
		func(s int, e cvasmon.Event) int {
			if s < 0 || e == release && s <= 1 {
				return -1
			}
			return max(s, 1) + 1 - 2*int(e)
		},
		func(s int) cvasmon.Verdict {
			return []cvasmon.Verdict{cvasmon.Violated, cvasmon.Accepted, cvasmon.Accepted, cvasmon.Pending}[min(s+1, 3)]
		})
	check := func(seed uint64, spec porcupine.Model, m subject[int], handle func(cvasmon.Event) cvasmon.Verdict) {
		ops, events := history(seed, m, handle)
		if !porcupine.CheckOperations(spec, ops) {
			t.Fatalf("seed %d: the history of a %T is not linearizable", seed, m)
		}
		if _, keyless := m.(shared); !keyless {
			same(t, m.Counts().Events, events)
		}
		// The check can fail: no order gives an event this verdict.
		i := slices.IndexFunc(ops, func(op porcupine.Operation) bool { return op.Input == acquire })
		ops[i].Output = cvasmon.Accepted
		if seed == 0 && porcupine.CheckOperations(spec, ops) {
			t.Fatal("a false history passed")
		}
	}
	for seed := range uint64(100) {
		m := monitor.New(d, monitor.Config[int]{MaxKeys: 1, Record: int(seed % 2)})
		check(seed, byDFA, m, m.Stream(0).Observe)
		meter := testkit.Must(monitor.NewMeter(d.Model(), monitor.Config[int]{MaxKeys: 1}))(t)
		check(seed, byCount, meter, meter.Stream(0).Observe)
		tracker := testkit.Must(monitor.NewTracker(d.Model(), monitor.Config[int]{MaxKeys: 1}))(t)
		check(seed, byDFA, tracker, tracker.Stream(0).Observe)
		s := monitor.NewShared(d, monitor.Config[monitor.NoKey]{Record: int(seed % 2)})
		check(seed, byDFA, shared{observe: s.Observe, end: s.End}, s.Observe)
		sm := testkit.Must(monitor.NewSharedMeter(d.Model(), monitor.Config[monitor.NoKey]{}))(t)
		check(seed, byCount, shared{observe: sm.Observe, end: sm.End}, sm.Observe)
	}
}

// shared is a stream with no key, and so with no eviction and no counts.
type shared struct {
	subject[int]
	observe func(cvasmon.Event) cvasmon.Verdict
	end     func() cvasmon.Verdict
}

func (s shared) Observe(_ int, e cvasmon.Event) cvasmon.Verdict { return s.observe(e) }
func (s shared) End(int) cvasmon.Verdict                        { return s.end() }

func TestCloseLosesNoStream(t *testing.T) {
	d := testkit.DFA(t, "pool")
	for range 200 {
		m := monitor.New(d, monitor.Config[int64]{})
		var keys, judged atomic.Int64
		var wg sync.WaitGroup
		for range 3 {
			wg.Go(func() {
				for m.Observe(keys.Add(1), acquire) == cvasmon.Pending {
					if judged.Add(1) == 100 {
						m.Close()
					}
				}
			})
		}
		wg.Wait()
		n := m.Counts()
		same(t, [...]uint64{n.Live, n.Failures[monitor.Interrupted]}, [...]uint64{0, uint64(judged.Load())})
	}
}
