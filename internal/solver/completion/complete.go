package completion

import (
	"slices"
	"sort"

	"example.com/cvasmon"
	"example.com/cvasmon/internal/compiler/search"
	"example.com/cvasmon/internal/solver/amounts"
)

// MaxLength bounds the events written out after a word. Whether a
// continuation exists is decided without it.
const MaxLength = 1 << 20

// effort is the work to spend on something that helps but is not needed: about
// 10 ms, and a few solves more on a long word.
func (f *Future) effort() int64 { return 2<<20 + 512*int64(len(f.word.Events)) }

// Complete returns a run of the word and a short continuation, for a future
// that exists. It returns nil if it finds none within MaxLength.
func (f *Future) Complete() *amounts.Run {
	switch {
	case f.run != nil:
	case f.x.Control.Free():
		f.run = f.unroll()
	default:
		f.run = f.grow(f.path)
	}
	if f.run != nil {
		f.x.Tally.Try(f.effort(), f.shorten)
	}
	return f.run
}

// try solves for the word and a tail that control accepts. It may leave out
// events of the tail that do not move control.
func (f *Future) try(tail []int) (*amounts.Run, amounts.Proof) {
	n := len(f.word.Events)
	w := amounts.Word{Events: slices.Concat(f.word.Events, tail), Given: f.word.Given, Optional: make([]bool, n+len(tail))}
	state := f.state
	for i, e := range tail {
		next := f.x.Control.Step(state, e)
		w.Optional[n+i], state = next == state, next
	}
	return f.x.Accept(w)
}

// unroll tries control's shortest way to an accepting state, with more and more
// rounds, at each stop, of the events that stay there. Without control states
// that must succeed: enough rounds hold any continuation as a subword.
func (f *Future) unroll() *amounts.Run {
	control := f.x.Control
	path := control.Table.Complete(nil, f.state, control.Table.Distances())
	loops, state := make([][]int, len(path)+1), f.state
	for i := range loops {
		if i > 0 {
			state = control.Step(state, path[i-1])
		}
		loops[i] = slices.DeleteFunc(slices.Clone(f.Reach().Order), func(e int) bool {
			return control.Step(state, e) != state || !f.x.Events[e].HasEffect()
		})
	}
	return f.grow(func(turns int) []int {
		tail := slices.Repeat(loops[0], turns)
		for i, e := range path {
			tail = append(append(tail, e), slices.Repeat(loops[i+1], turns)...)
		}
		return tail
	})
}

// grow tries a path with more and more turns, up to MaxLength events.
func (f *Future) grow(path search.Path) *amounts.Run {
	perTurn := make([]int64, len(f.x.Events)) // occurrences of each event
	fixed, once := path(0), path(1)
	for _, e := range once {
		perTurn[e]++
	}
	for _, e := range fixed {
		perTurn[e]--
	}
	most := 0
	if len(once) > len(fixed) {
		most = (MaxLength - len(fixed)) / (len(once) - len(fixed))
	}
	for turns, tries := 0, 0; ; tries++ {
		tail := path(turns)
		run, proof := f.try(tail)
		if run != nil {
			return run
		}
		more := f.lacking(proof, tail, perTurn, most)
		if turns+more > most {
			return nil
		}
		// The proof's estimate is often exact. When it is not, double.
		if tries >= 3 {
			more = max(more, turns)
		}
		turns = min(turns+more, most)
	}
}

// lacking estimates how many more turns it takes to close the gap that proof
// shows. It returns no more than most+1.
func (f *Future) lacking(proof amounts.Proof, tail []int, perTurn []int64, most int) int {
	var gain cvasmon.Rat
	tick := f.x.Tally.Number
	for e, n := range perTurn {
		event := &f.x.Events[e]
		if g := amounts.Gain(proof.Prices, event, tick); g.Sign() > 0 {
			if event.Unbounded && n > 0 {
				return 1 // the proof puts no limit on what one more turn can gain
			}
			gain = gain.Add(g.Mul(event.Max).Mul(cvasmon.Int(n)))
		}
	}
	// Turns that come before a weight gain more than the final prices show.
	if gain.Sign() == 0 || !f.x.Control.Free() && slices.ContainsFunc(proof.Weights, func(w amounts.Weight) bool { return w.Position >= len(f.word.Events) }) {
		return 1
	}
	floor, _ := proof.Floor(f.x.System, tick)
	ceiling := f.x.Ceiling(proof, amounts.Word{Events: slices.Concat(f.word.Events, tail), Given: f.word.Given})
	gap := floor.Sub(ceiling.Value)
	return 1 + sort.Search(most, func(k int) bool { return gain.Mul(cvasmon.Int(int64(k+1))).Cmp(gap) >= 0 })
}

func (f *Future) tail() []int { return f.run.Events[len(f.word.Events):] }

// adopt takes tail for the continuation, if it is one.
func (f *Future) adopt(tail []int) bool {
	f.x.Tally.Tick(len(tail))
	if !f.x.Control.Accept[f.x.Control.Walk(f.state, tail)] {
		return false
	}
	run, _ := f.try(tail)
	if run != nil {
		f.run = run
	}
	return run != nil
}

// shorten drops the later occurrences of each event, as many as it can, and
// then any one. It may be stopped at any point.
func (f *Future) shorten() {
	for _, e := range slices.Compact(slices.Sorted(slices.Values(f.tail()))) {
		long := f.tail()
		var at []int
		for i, a := range long {
			if a == e {
				at = append(at, i)
			}
		}
		keep := func(n int) bool {
			return f.adopt(slices.Concat(long[:at[n]], slices.DeleteFunc(slices.Clone(long[at[n]:]), func(a int) bool { return a == e })))
		}
		if len(at) > 0 && keep(len(at)-1) {
			sort.Search(len(at)-1, keep)
		}
	}
	for i := 0; i < len(f.tail()); {
		if tail := f.tail(); i > 0 && tail[i] == tail[i-1] || !f.adopt(slices.Concat(tail[:i], tail[i+1:])) {
			i++
		}
	}
}
