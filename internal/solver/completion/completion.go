// Package completion decides whether a word can be continued to the target, and
// finds a short way to do so. It builds no DFA.
package completion

import (
	"slices"

	"example.com/cvasmon/internal/budget"
	"example.com/cvasmon/internal/compiler/search"
	"example.com/cvasmon/internal/solver/amounts"
	"example.com/cvasmon/internal/system"
)

// Extender answers questions about the prefixes of one word.
type Extender struct {
	amounts.Solver

	usable *amounts.Reach
	net    *search.Explorer // made if control states call for it
	points []search.Point   // after each prefix, as far as has been needed
}

// New returns an Extender for sys.
func New(sys *system.System, tally *budget.Tally) *Extender {
	return &Extender{Solver: amounts.Solver{System: sys, Tally: tally}}
}

// Usable says which events can occur in a word of the language, if control is
// taken only to allow or forbid each event.
func (x *Extender) Usable() *amounts.Reach {
	if x.usable == nil {
		x.usable = new(x.Reach(amounts.Word{}, x.Control.Ahead(0)))
	}
	return x.usable
}

// PlainViolation returns the length of the first prefix that is violated for a
// reason that takes no solving, or more than the word's if there is none.
// Without control states or given amounts, there are no other violations.
func (x *Extender) PlainViolation(w amounts.Word) int {
	reach := x.Usable()
	if !reach.OK || !x.Control.Live[0] {
		return 0
	}
	marked, state := slices.Clone(reach.Marked), int32(0)
	for i, e := range w.Events {
		event := &x.Events[e]
		x.Tally.Tick(4 + len(event.Arcs))
		state = x.Control.Step(state, e)
		if !x.Control.Live[state] || !reach.Used[e] || !event.Allows(w.Amount(i)) || event.Blocked(marked, false) {
			return i + 1
		}
		event.Mark(marked)
	}
	return len(w.Events) + 1
}

// Future says whether a word has a continuation in the language.
type Future struct {
	Exists bool

	x     *Extender
	word  amounts.Word
	state int32 // of control, after word

	// What deciding happened to find.
	reach *amounts.Reach
	path  search.Path
	run   *amounts.Run
}

// Future decides whether w can be continued. Given amounts must be within their
// events' bounds.
func (x *Extender) Future(w amounts.Word) *Future {
	f := &Future{x: x, word: w, state: x.Control.Walk(0, w.Events)}
	if !x.Control.Live[f.state] {
		return f
	}
	// Tiny amounts for such a word leave every run of the usable events within reach.
	if x.Control.Free() && len(w.Given) == 0 && x.PlainViolation(w) > len(w.Events) {
		f.Exists, f.reach = true, x.Usable()
		return f
	}
	// The search always decides, but can be slow on many counters. Until it has
	// been needed once, try linear programs first.
	if x.net == nil {
		if f.Exists = f.Reach().OK; !f.Exists || x.Control.Free() {
			return f
		}
		if x.Tally.Try(f.effort()*int64(1+len(x.Counters))/8, func() { f.run = f.unroll() }); f.run != nil {
			return f
		}
	}
	f.path = x.search(w)
	f.Exists = f.path != nil
	return f
}

// Reach is the answer for the events that control leaves, taken in any order.
// If it is OK and there is no future, then only the search shows that.
func (f *Future) Reach() amounts.Reach {
	if !f.x.Control.Live[f.state] {
		return amounts.Reach{}
	}
	if f.reach == nil {
		f.reach = new(f.x.Reach(f.word, f.x.Control.Ahead(f.state)))
	}
	return *f.reach
}

func (x *Extender) search(w amounts.Word) search.Path {
	if x.net == nil {
		x.net = search.New(x.System, x.Tally, search.Options{Plain: true})
		x.points = []search.Point{x.net.Origin()}
	}
	for i := len(x.points) - 1; i < len(w.Events); i++ {
		x.Tally.Hold(32)
		if amount := w.Amount(i); amount != nil {
			x.points = append(x.points, x.net.Move(x.points[i], w.Events[i], *amount))
		} else {
			x.points = append(x.points, x.net.Walk(x.points[i], w.Events[i]))
		}
	}
	return x.net.Complete(x.points[len(w.Events)])
}
