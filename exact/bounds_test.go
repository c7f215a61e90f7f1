package exact_test

import (
	"errors"
	"fmt"
	"testing"

	"pgregory.net/rapid"

	"example.com/cvasmon"
	"example.com/cvasmon/exact"
	"example.com/cvasmon/internal/budget"
	"example.com/cvasmon/internal/compiler/search"
	"example.com/cvasmon/internal/system"
	"example.com/cvasmon/internal/testkit"
)

func TestBounds(t *testing.T) {
	m := testkit.Model(t, "upload")
	for stream, want := range map[string]string{
		"":                 "[[1048576, 1048576] [0, 0] [0, 0]]",
		"read write":       "[[983040, 1048576) [0, 65536) (0, 32768]]",
		"read=10 write":    "[[1048566, 1048566] [0, 10) (0, 10]]",
		"write":            "[]",
		"read=65537":       "[]",
		"read=1 write=3/2": "[]",
	} {
		got, err := exact.Bounds(t.Context(), m, trace(t, m, stream))
		if fmt.Sprint(got) != want || (want == "[]") != errors.Is(err, exact.ErrNoRun) {
			t.Errorf("%q: got %v, %v; want %s", stream, got, err, want)
		}
	}
}

// The polyhedra, which share no code with the simplex, reach each bound just
// when it is attained, come close to it, and never pass it.
func TestBoundsAgreeWithPolyhedra(t *testing.T) {
	t.Run("bounded", func(t *testing.T) { boundsAgree(t, testkit.RandomModel) })
	t.Run("unbounded", func(t *testing.T) { boundsAgree(t, testkit.RandomUnboundedModel) })
}

func boundsAgree(t *testing.T, draw func(*rapid.T) *cvasmon.Model) {
	testkit.Check(t, func(t *rapid.T) {
		m, r := draw(t), testkit.Rand(t)
		var tr cvasmon.Trace
		var word []int
		for range r.IntN(7) {
			word = append(word, r.IntN(len(m.Events())))
			tr.Events = append(tr.Events, cvasmon.Event(word[len(word)-1]))
		}
		canHold := func(counter int, want cvasmon.Range) (ok bool) {
			sys := system.Of(m).WithoutControl()
			for c := range sys.Target {
				sys.Target[c] = cvasmon.Range{Unbounded: true}
			}
			sys.Target[counter] = want
			err := budget.Run(t.Context(), cvasmon.Budget{}, "", func(tally *budget.Tally) {
				ok = search.New(sys, tally, search.Options{Plain: true}).Accepts(word)
			})
			return testkit.Must(ok, err)(t)
		}
		intervals, err := exact.Bounds(t.Context(), m, tr)
		if canHold(0, cvasmon.Range{Unbounded: true}) != (err == nil) {
			t.Fatalf("%v: %v", word, err)
		}
		tiny := testkit.Frac(1, 1<<30)
		for c, v := range intervals {
			ok := canHold(c, cvasmon.Range{Max: v.Min}) == v.MinAttained && canHold(c, cvasmon.Range{Max: v.Min.Add(tiny)}) &&
				(v.Min.Sign() == 0 || !canHold(c, cvasmon.Range{Max: v.Min.Sub(tiny)}))
			above := func(x cvasmon.Rat) bool { return canHold(c, cvasmon.Range{Min: x, Unbounded: true}) }
			if v.Unbounded {
				ok = ok && above(cvasmon.Int(1<<30))
			} else {
				ok = ok && above(v.Max) == v.MaxAttained && above(v.Max.Sub(tiny)) && !above(v.Max.Add(tiny))
			}
			if !ok {
				t.Fatalf("after %v, %s is not in just %v", word, v.Counter, v)
			}
		}
	})
}
