package tracker_test

import (
	"bytes"
	"math/rand/v2"
	"testing"

	"example.com/cvasmon"
	"example.com/cvasmon/internal/testkit"
	"example.com/cvasmon/internal/tracker"
)

func TestLargeStreams(t *testing.T) {
	for _, name := range testkit.LargeModels() {
		t.Run(name, func(t *testing.T) {
			whole := testkit.WholeStream(t, name)
			m := newMachine(t, whole.Model, 0)
			for _, s := range []testkit.LargeStream{whole, whole.Shuffled(rand.New(rand.NewPCG(1, 0)))} {
				var p tracker.Position
				if got := play(m, &p, s.Events, nil); got != tracker.Accepted {
					t.Errorf("the whole stream is %v", got)
				}
				if got := play(m, &p, s.Events, s.Amounts); got != tracker.Accepted {
					t.Errorf("the whole stream with its amounts is %v", got)
				}
				if got := play(m, &p, s.OneTooFew(), nil); got != tracker.Pending {
					t.Errorf("with one event too few, the stream is %v", got)
				}
				allocations := testing.AllocsPerRun(1, func() {
					play(m, &p, s.Events, nil)
					play(m, &p, s.Events, s.Amounts)
				})
				if allocations != 0 {
					t.Errorf("two warm streams allocate %v times", allocations)
				}
			}
		})
	}
}

// The large models have sets with many more faces than the random ones.
func TestFastWayIsSlowWayOnLargeModels(t *testing.T) {
	for _, name := range testkit.LargeModels() {
		t.Run(name, func(t *testing.T) {
			model := testkit.WholeStream(t, name).Model
			events := model.Spec().Events
			fast, slow := newMachine(t, model, 0), newMachine(t, model, -1)
			r := rand.New(rand.NewPCG(uint64(*seed), 0))
			for stream := range max(8, *prefixes/2000) {
				var p, q tracker.Position
				fast.Start(&p, nil)
				slow.Start(&q, nil)
				for i := range 50 {
					e := r.IntN(len(events))
					var amount *cvasmon.Rat
					if r.IntN(4) < stream%4 {
						amount = new(events[e].Max.Mul(testkit.Frac(1+r.IntN(30), 30)))
					}
					got, want := step(fast, &p, cvasmon.Event(e), amount), step(slow, &q, cvasmon.Event(e), amount)
					if got != want || !bytes.Equal(store(fast, &p), store(slow, &q)) {
						t.Fatalf("stream %d, event %d: %v at %v, want %v at %v", stream, i, got, fast.Bounds(&p), want, slow.Bounds(&q))
					}
				}
			}
		})
	}
}
