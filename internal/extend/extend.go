// Package extend decides whether a word can be continued to the target, and
// finds a short way to do so. It builds no DFA.
package extend

import (
	"example.com/cvasmon/internal/budget"
	"example.com/cvasmon/internal/farkas"
	"example.com/cvasmon/internal/flow"
	"example.com/cvasmon/internal/search"
	"example.com/cvasmon/internal/system"
)

// Extender answers questions about the prefixes of one word.
type Extender struct {
	flow.Solver

	net    *search.Net    // made if control states call for it
	points []search.Point // after each prefix, as far as has been needed
}

// New returns an Extender for sys.
func New(sys *system.System, meter *budget.Meter) *Extender {
	return &Extender{Solver: flow.Solver{System: sys, Meter: meter}}
}

// Future says whether a word has a continuation in the language.
type Future struct {
	Exists bool
	// Reach is the answer for the events that control leaves, in any order.
	// If it is OK and there is no future, then only the search shows that.
	Reach flow.Reach

	x     *Extender
	word  farkas.Word
	state int32     // of control, after word
	run   *flow.Run // of a continuation, if deciding took one
}

// Future decides whether w can be continued. Given amounts must be within their
// events' bounds.
func (x *Extender) Future(w farkas.Word) *Future {
	f := &Future{x: x, word: w, state: x.Control.Walk(0, w.Events)}
	if !x.Control.Live[f.state] {
		return f
	}
	f.Reach = x.Reach(w, x.Control.Ahead(f.state))
	if f.Exists = f.Reach.OK; !f.Exists || x.Control.Free() {
		return f
	}
	// The search is exact but can be slow on many counters, so guess first.
	x.Meter.Try(f.effort(), func() { f.run = f.unroll() })
	if f.run == nil {
		var tail []int
		if tail, f.Exists = x.search(w); f.Exists {
			f.run, _ = f.try(tail)
		}
	}
	return f
}

func (x *Extender) search(w farkas.Word) ([]int, bool) {
	if x.net == nil {
		x.net = search.New(x.System, x.Meter, search.Options{Plain: true})
		x.points = []search.Point{x.net.Origin()}
	}
	for i := len(x.points) - 1; i < len(w.Events); i++ {
		x.Meter.Hold(32)
		if amount := w.Amount(i); amount != nil {
			x.points = append(x.points, x.net.Move(x.points[i], w.Events[i], *amount))
		} else {
			x.points = append(x.points, x.net.Walk(x.points[i], w.Events[i]))
		}
	}
	return x.net.Complete(x.points[len(w.Events)])
}
