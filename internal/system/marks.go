package system

import "slices"

// This file asks which events can occur at all, whatever the quantities. It
// follows only which counters can be above zero, and calls those marked.
//
// That is enough because an amount may be as small as one likes. An event can
// occur as soon as each counter that it takes from is above zero, and a small
// enough amount empties none of them. So a mark, once made, need never go.

// Blocked reports whether the event needs a counter that is not marked. Read
// backwards, an event needs the counters that it gives to.
func (e *Event) Blocked(marked []bool, backwards bool) bool {
	for _, a := range e.Arcs {
		if a.Needs(backwards) && !marked[a.Counter] {
			return true
		}
	}
	return false
}

// Mark marks the counters that the event touches. If it is not blocked, a small
// enough amount leaves them all above zero.
func (e *Event) Mark(marked []bool) {
	for _, a := range e.Arcs {
		marked[a.Counter] = true
	}
}

// Fire returns those of the allowed events that can ever occur when just the
// marked counters start above zero, in an order in which they can.
func (s *System) Fire(allowed, marked []bool, backwards bool) []int {
	waiting := slices.Clone(allowed)
	marked = slices.Clone(marked)
	var order []int
	for progress := true; progress; {
		progress = false
		for e := range s.Events {
			event := &s.Events[e]
			if !waiting[e] || event.Blocked(marked, backwards) {
				continue
			}
			waiting[e] = false
			event.Mark(marked)
			order = append(order, e)
			progress = true
		}
	}
	return order
}

// Keep returns those of the allowed events that can occur both on the way from
// a point where just the counters in from are above zero, and on the way to one
// where just those in to are.
func (s *System) Keep(allowed, from, to []bool) []bool {
	forwards := s.setOf(s.Fire(allowed, from, false))
	return s.setOf(s.Fire(forwards, to, true))
}

func (s *System) setOf(events []int) []bool {
	set := make([]bool, len(s.Events))
	for _, e := range events {
		set[e] = true
	}
	return set
}
