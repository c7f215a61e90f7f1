// Package search follows a model's words on exact polyhedra, and compares its
// language with a DFA's.
//
// R(u) is the set of counter values that can be reached along u, and B(v) the
// set from which v reaches the target. The word uv is in the language just
// when control accepts it and R(u) meets B(v).
package search

import (
	"fmt"
	"slices"

	"example.com/cvasmon"
	"example.com/cvasmon/internal/budget"
	"example.com/cvasmon/internal/polyhedra"
	"example.com/cvasmon/internal/system"
)

// Explorer is a system whose events are moves on polyhedra. Its sets leave out
// points that the state equation shows to lie on no accepted run.
type Explorer struct {
	*system.System
	Space *polyhedra.Space
	Tally *budget.Tally

	First, Last *polyhedra.Set // R and B of the empty word

	usable []bool
	cone   bool
	units  []cvasmon.Rat // what 1 stands for in each coordinate
	sides  [2]side       // forwards, backwards
	rays   []*polyhedra.Move
	signs  map[signsKey]*polyhedra.Move
}

// side holds what one direction of travel has built so far.
type side struct {
	to           *polyhedra.Set // the far end
	clipByState  []*polyhedra.Set
	clipByEvents map[string]*polyhedra.Set
	moves        map[moveKey]*polyhedra.Move
	byState      [][]*polyhedra.Move // by control state before the event, then event
}

type moveKey struct {
	event      int
	from, into *polyhedra.Set
}

// Options tune a Explorer without changing its language.
type Options struct {
	// Usable, if set, marks every event that occurs in an accepted word, and
	// perhaps others.
	Usable []bool
	// Plain forbids the cone form, whose sets are not real counter values.
	Plain bool
}

// New prepares sys for searching.
func New(sys *system.System, tally *budget.Tally, opts Options) *Explorer {
	n := &Explorer{
		System: sys, Space: polyhedra.NewSpace(len(sys.Counters), tally), Tally: tally,
		usable: opts.Usable, cone: !opts.Plain && returnsToStart(sys), units: units(sys, tally),
		rays: make([]*polyhedra.Move, len(sys.Events)), signs: map[signsKey]*polyhedra.Move{},
	}
	if n.usable == nil {
		n.usable = slices.Repeat([]bool{true}, len(sys.Events))
	}
	start, target := n.box(sys.Start), n.box(sys.Target)
	for i, to := range [2]*polyhedra.Set{target, start} {
		n.sides[i] = side{
			to:          to,
			clipByState: make([]*polyhedra.Set, sys.Control.States()), clipByEvents: map[string]*polyhedra.Set{},
			moves: map[moveKey]*polyhedra.Move{}, byState: make([][]*polyhedra.Move, sys.Control.States()),
		}
	}
	if sys.Control.Live[0] {
		n.First = n.Space.Apply(start, n.Space.Move(polyhedra.Slide{Into: n.clip(0, false)}))
	}
	n.Last = target
	return n
}

// WithoutControl returns the net of the same counters and usable events, with
// every order of events allowed.
func (n *Explorer) WithoutControl() *Explorer {
	if n.Control.Free() {
		return n
	}
	return New(n.System.WithoutControl(), n.Tally, Options{Usable: n.usable, Plain: !n.cone})
}

// returnsToStart reports whether start and target are the same point. Then any
// run can be scaled towards the empty one, so no max binds and no counter that
// starts above zero runs out. Dropping those bounds gives the cone form.
func returnsToStart(sys *system.System) bool {
	for i, r := range sys.Start {
		if t := sys.Target[i]; !r.IsPoint() || !t.IsPoint() || r.Min.Cmp(t.Min) != 0 {
			return false
		}
	}
	return true
}

// bounded reports whether a counter must stay at or above zero.
func (n *Explorer) bounded(counter int) bool { return !n.cone || n.Start[counter].Min.Sign() == 0 }

// units picks for each counter the unit that makes its numbers smallest.
func units(sys *system.System, tally *budget.Tally) []cvasmon.Rat {
	units := make([]cvasmon.Rat, len(sys.Counters))
	include := func(c int, x cvasmon.Rat) {
		tally.Tick(256)
		if x.Sign() > 0 {
			units[c] = system.GCD(x, units[c])
		}
	}
	for _, e := range sys.Events {
		for _, a := range e.Arcs {
			include(a.Counter, a.Take.Mul(e.Max))
			include(a.Counter, a.Give.Mul(e.Max))
		}
	}
	for c := range units {
		if units[c].Sign() == 0 {
			units[c] = cvasmon.Int(1)
		}
	}
	return units
}

func (n *Explorer) box(ranges []cvasmon.Range) *polyhedra.Set {
	scaled := make([]cvasmon.Range, len(ranges))
	for c, r := range ranges {
		if !n.cone {
			scaled[c] = cvasmon.Range{Min: r.Min.Quo(n.units[c]), Max: r.Max.Quo(n.units[c]), Unbounded: r.Unbounded}
		}
	}
	return n.Space.Box(scaled)
}

// direction returns the effect of the greatest amount of an event.
func (n *Explorer) direction(event int, backwards bool) []cvasmon.Rat {
	e := &n.Events[event]
	v := make([]cvasmon.Rat, len(n.Counters))
	for _, a := range e.Arcs {
		if v[a.Counter] = a.Effect.Mul(e.Max).Quo(n.units[a.Counter]); backwards {
			v[a.Counter] = v[a.Counter].Neg()
		}
	}
	return v
}

func (n *Explorer) side(backwards bool) *side {
	if backwards {
		return &n.sides[1]
	}
	return &n.sides[0]
}

// clip returns the points from which the state equation can get to the far
// end, with the events that control leaves between the state and that end.
func (n *Explorer) clip(state int32, backwards bool) *polyhedra.Set {
	s := n.side(backwards)
	if s.clipByState[state] != nil {
		return s.clipByState[state]
	}
	n.Tally.Tick(4 * len(n.Control.Table.Next))
	between := n.Control.Ahead
	if backwards {
		between = n.Control.Behind
	}
	events := between(state)
	key := fmt.Sprint(events)
	clip := s.clipByEvents[key]
	if clip == nil {
		clip = s.to
		for e, ok := range events {
			if ok && n.usable[e] {
				clip = n.Space.Apply(clip, n.Space.Move(polyhedra.Slide{Direction: n.direction(e, !backwards)}))
			}
		}
	}
	s.clipByState[state], s.clipByEvents[key] = clip, clip
	return clip
}

// Forward returns R(ue), given R(u) and the control state after u.
func (n *Explorer) Forward(r *polyhedra.Set, state int32, event int) *polyhedra.Set {
	return n.step(r, state, event, false)
}

// Backward returns B(ev), given B(v) and the control state before e.
func (n *Explorer) Backward(b *polyhedra.Set, state int32, event int) *polyhedra.Set {
	return n.step(b, state, event, true)
}

func (n *Explorer) step(p *polyhedra.Set, state int32, event int, backwards bool) *polyhedra.Set {
	after := n.Control.Step(state, event)
	if p == nil || !n.usable[event] || !n.Control.Live[after] {
		return nil
	}
	s := n.side(backwards)
	if s.byState[state] == nil {
		n.Tally.Hold(8 * len(n.Events))
		s.byState[state] = make([]*polyhedra.Move, len(n.Events))
	}
	m := &s.byState[state][event]
	if *m == nil {
		key := moveKey{event: event}
		if backwards {
			key.into = n.clip(state, true) // B of the empty word is not clipped
		} else {
			key.from, key.into = n.clip(state, false), n.clip(after, false)
		}
		if s.moves[key] == nil {
			s.moves[key] = n.Space.Move(n.slide(key, backwards))
		}
		*m = s.moves[key]
	}
	return n.Space.Apply(p, *m)
}

func (n *Explorer) slide(key moveKey, backwards bool) polyhedra.Slide {
	e := &n.Events[key.event]
	slide := polyhedra.Slide{Direction: n.direction(key.event, backwards), Positive: true, From: key.from, Into: key.into}
	if !n.cone && !e.Unbounded {
		slide.Rows = []polyhedra.Row{{Const: cvasmon.Int(1), Amount: cvasmon.Int(-1)}}
	}
	for _, a := range e.Arcs {
		if !a.Needs(backwards) || !n.bounded(a.Counter) {
			continue
		}
		// Between the take and the give, the counter is not below zero.
		added := a.Give
		if backwards {
			added = a.Take
		}
		slide.Rows = append(slide.Rows, polyhedra.Row{Coef: polyhedra.Axis(a.Counter), Amount: added.Mul(e.Max).Quo(n.units[a.Counter]).Neg()})
	}
	return slide
}

// Point is where a prefix leads: a control state and R.
type Point struct {
	State int32
	Set   *polyhedra.Set
}

// Origin returns the point of the empty word.
func (n *Explorer) Origin() Point { return Point{0, n.First} }

// Walk returns the point after word.
func (n *Explorer) Walk(p Point, word ...int) Point {
	for _, e := range word {
		p = Point{n.Control.Step(p.State, e), n.Forward(p.Set, p.State, e)}
	}
	return p
}

// Move returns the point after an event of a known amount, on a plain net.
func (n *Explorer) Move(p Point, event int, amount cvasmon.Rat) Point {
	after := n.Control.Step(p.State, event)
	slide := n.slide(moveKey{event: event, into: n.clip(after, false)}, false)
	slide.Rows = append(slide.Rows, polyhedra.AmountIs(amount.Quo(n.Events[event].Max))...)
	return Point{after, n.Space.Apply(p.Set, n.Space.Move(slide))}
}

// Final reports whether the prefixes that lead to p are in the language.
func (n *Explorer) Final(p Point) bool {
	return n.Control.Accept[p.State] && n.Space.Meets(p.Set, n.Last)
}

// Accepts reports whether word is in the language.
func (n *Explorer) Accepts(word []int) bool { return n.Final(n.Walk(n.Origin(), word...)) }

// Bounded reports whether the state equation bounds every counter.
func (n *Explorer) Bounded() bool {
	if n.cone {
		return false
	}
	set := n.First
	for e := range n.Events {
		if n.usable[e] {
			set = n.Space.Apply(set, n.Space.Move(polyhedra.Slide{Direction: n.direction(e, false)}))
		}
	}
	cut := polyhedra.Slide{Into: n.clip(0, false)}
	for c := range n.Counters {
		cut.Rows = append(cut.Rows, polyhedra.Row{Coef: polyhedra.Axis(c)})
	}
	return n.Space.Apply(set, n.Space.Move(cut)).Bounded()
}
