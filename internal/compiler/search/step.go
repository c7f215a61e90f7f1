package search

import (
	"fmt"

	"example.com/cvasmon"
	"example.com/cvasmon/internal/polyhedra"
)

// direction is one way of travelling along words, with the clips and moves made
// for it so far. Backwards is forwards with take and give swapped.
type direction struct {
	backwards bool
	farEnd    *polyhedra.Set // the target going forwards, and the start going backwards

	// Control states often share a clip, and then they share moves too. That lets
	// the Space answer for one state what it has worked out for another.
	clipByState  []*polyhedra.Set
	clipByEvents map[string]*polyhedra.Set
	moveByState  [][]*polyhedra.Move // by the control state before the event, then event
	moveByClips  map[moveKey]*polyhedra.Move
}

type moveKey struct {
	event      int
	from, into *polyhedra.Set
}

func newDirection(backwards bool, farEnd *polyhedra.Set, controlStates int) direction {
	return direction{
		backwards:    backwards,
		farEnd:       farEnd,
		clipByState:  make([]*polyhedra.Set, controlStates),
		clipByEvents: map[string]*polyhedra.Set{},
		moveByState:  make([][]*polyhedra.Move, controlStates),
		moveByClips:  map[moveKey]*polyhedra.Move{},
	}
}

// step carries a set over one event, which occurs in the given control state.
func (x *Explorer) step(dir *direction, set *polyhedra.Set, state int32, event int) *polyhedra.Set {
	after := x.System.Control.Step(state, event)
	if set == nil || !x.usable[event] || !x.System.Control.Live[after] {
		return nil
	}
	if dir.moveByState[state] == nil {
		x.Tally.Hold(wordBytes * x.Letters())
		dir.moveByState[state] = make([]*polyhedra.Move, x.Letters())
	}
	moves := dir.moveByState[state]
	if moves[event] == nil {
		moves[event] = x.sharedMove(dir, state, event)
	}
	return x.Space.Apply(set, moves[event])
}

// sharedMove returns the move of an event in a control state, with its clipping.
func (x *Explorer) sharedMove(dir *direction, state int32, event int) *polyhedra.Move {
	key := moveKey{event: event}
	if dir.backwards {
		key.into = x.clip(dir, state) // no promise about the input, since Target is not clipped
	} else {
		key.from = x.clip(dir, state)
		key.into = x.clip(dir, x.System.Control.Step(state, event))
	}
	if dir.moveByClips[key] == nil {
		slide := x.slide(dir, event)
		slide.From = key.from
		slide.Into = key.into
		dir.moveByClips[key] = x.Space.Move(slide)
	}
	return dir.moveByClips[key]
}

// slide says what one occurrence of an event means: its amount is above zero and
// within its max, if it has one, and it takes no more than there is.
func (x *Explorer) slide(dir *direction, event int) polyhedra.Slide {
	e := &x.System.Events[event]
	slide := polyhedra.Slide{Direction: x.effect(event, dir.backwards), Positive: true}
	if !x.coneForm && !e.Unbounded {
		slide.Rows = append(slide.Rows, polyhedra.AmountAtMost(cvasmon.Int(1)))
	}
	for _, arc := range e.Arcs {
		if !arc.Needs(dir.backwards) || !x.hasFloor(arc.Counter) {
			continue
		}
		// Between the take and the give the counter is not below zero. Its value
		// there is that after the slide, less what was added last.
		added := arc.Give
		if dir.backwards {
			added = arc.Take
		}
		slide.Rows = append(slide.Rows, polyhedra.Row{
			Coef:   polyhedra.Axis(arc.Counter),
			Amount: x.scale(added, e, arc.Counter).Neg(),
		})
	}
	return slide
}

// clip returns the counter values that are worth keeping at a control state.
//
// A run ends where it began, plus the effect of each event times its total amount.
// That is the state equation. Values for which it has no solution that reaches the
// far end, with the events that control leaves on the way there, lie on no
// accepted run. Dropping them changes no answer, and stops sets from growing past
// the target.
func (x *Explorer) clip(dir *direction, state int32) *polyhedra.Set {
	if known := dir.clipByState[state]; known != nil {
		return known
	}
	control := x.System.Control
	x.Tally.Tick(tablePassWork * len(control.Table.Next))
	eventsBetween := control.Ahead
	if dir.backwards {
		eventsBetween = control.Behind
	}
	events := eventsBetween(state)
	key := fmt.Sprint(events)
	if dir.clipByEvents[key] == nil {
		dir.clipByEvents[key] = x.sweep(dir.farEnd, events, !dir.backwards)
	}
	dir.clipByState[state] = dir.clipByEvents[key]
	return dir.clipByState[state]
}

// sweep returns set plus any amounts of the usable events among those marked, with
// no regard for max or for counters running out. If reversed is set, it subtracts.
func (x *Explorer) sweep(set *polyhedra.Set, events []bool, reversed bool) *polyhedra.Set {
	for e, marked := range events {
		if marked && x.usable[e] {
			set = x.Space.Apply(set, x.Space.Move(polyhedra.Slide{Direction: x.effect(e, reversed)}))
		}
	}
	return set
}

// Bounded reports whether the state equation keeps every R inside one finite box.
func (x *Explorer) Bounded() bool {
	if x.coneForm {
		return false
	}
	cut := polyhedra.Slide{Into: x.clip(&x.forwards, 0)}
	for c := range x.System.Counters {
		cut.Rows = append(cut.Rows, polyhedra.Row{Coef: polyhedra.Axis(c)})
	}
	fromStart := x.sweep(x.Start, x.usable, false)
	return x.Space.Apply(fromStart, x.Space.Move(cut)).Bounded()
}
