package search

import (
	"slices"

	"example.com/cvasmon/internal/polyhedra"
)

// accelerate returns the exact set reached from p by one or more turns of
// cycle, which must lead back to p's control state.
//
// With enough turns, each event of the cycle moves any amount above zero. All
// that matters then is that the first turn can begin and the last can end.
func (n *Explorer) accelerate(p Point, cycle []int) *polyhedra.Set {
	n.Tally.Tick(64 + 4*len(cycle) + len(n.Counters))
	set := n.Space.Apply(p.Set, n.require(n.needs(cycle, false), nil))
	for e := range n.Events {
		if !slices.Contains(cycle, e) {
			continue
		}
		if n.rays[e] == nil {
			n.rays[e] = n.Space.Move(polyhedra.Slide{Direction: n.direction(e, false), Positive: true})
		}
		set = n.Space.Apply(set, n.rays[e])
	}
	return n.Space.Apply(set, n.require(n.needs(cycle, true), n.clip(p.State, false)))
}

const (
	untouched = iota
	fed
	needed
)

// needs says, for each counter, whether cycle needs it before feeding it.
func (n *Explorer) needs(cycle []int, backwards bool) string {
	first := make([]byte, len(n.Counters))
	for i, e := range cycle {
		if backwards {
			e = cycle[len(cycle)-1-i]
		}
		for _, a := range n.Events[e].Arcs {
			if first[a.Counter] != untouched {
				continue
			}
			if first[a.Counter] = fed; a.Needs(backwards) {
				first[a.Counter] = needed
			}
		}
	}
	return string(first)
}

type signsKey struct {
	needs string
	into  *polyhedra.Set
}

// require returns the cut that keeps each counter that a cycle touches at or
// above zero, and above it if it is needed.
func (n *Explorer) require(needs string, into *polyhedra.Set) *polyhedra.Move {
	key := signsKey{needs, into}
	if n.signs[key] == nil {
		cut := polyhedra.Slide{Into: into}
		for c, need := range []byte(needs) {
			if need != untouched && n.bounded(c) {
				cut.Rows = append(cut.Rows, polyhedra.Row{Coef: polyhedra.Axis(c), Strict: need == needed})
			}
		}
		n.Tally.Hold(64 + len(needs))
		n.signs[key] = n.Space.Move(cut)
	}
	return n.signs[key]
}
