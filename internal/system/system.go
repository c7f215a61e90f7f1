// Package system lays a model out by index, as the algorithms want it.
package system

import (
	"slices"

	"example.com/cvasmon"
	"example.com/cvasmon/internal/automata"
	"example.com/cvasmon/internal/text"
)

// System is a model with numbers in place of names. It is not changed once built.
type System struct {
	Counters      []string
	Events        []Event
	Start, Target []cvasmon.Range // by counter
	Control       Control
}

// Event is an event of a System.
type Event struct {
	Name string
	Max  cvasmon.Rat
	// Unbounded lets the amount be any positive number. Max is then 1, and
	// serves only as a unit in which to count the amount.
	Unbounded bool
	Arcs      []Arc // by rising counter
}

// Arc is what one unit of an event does to one counter.
type Arc struct {
	Counter            int
	Take, Give, Effect cvasmon.Rat // Effect is Give - Take
}

// Needs reports whether the counter must be above zero before the event or,
// for a run read backwards, after it.
func (a Arc) Needs(backwards bool) bool {
	if backwards {
		return a.Give.Sign() > 0
	}
	return a.Take.Sign() > 0
}

// Control is the automaton of control states. A model without any has one
// state that accepts everything.
type Control struct {
	*automata.Table
	Names []string // "" for the state after a forbidden move
	Live  []bool   // whether the state can still reach an accepting one
}

// Of indexes m.
func Of(m *cvasmon.Model) *System {
	spec := m.Spec()
	s := &System{Counters: spec.Counters}
	index := make(map[string]int, len(spec.Counters))
	for i, c := range spec.Counters {
		index[c] = i
		s.Start, s.Target = append(s.Start, spec.Start[c]), append(s.Target, spec.Target[c])
	}
	for _, e := range spec.Events {
		var touched []int
		for _, weights := range []map[string]cvasmon.Rat{e.Take, e.Give} {
			for c := range weights {
				touched = append(touched, index[c])
			}
		}
		slices.Sort(touched)
		event := Event{Name: e.Name, Max: e.Max, Unbounded: e.Unbounded}
		if e.Unbounded {
			event.Max = cvasmon.Int(1)
		}
		for _, i := range slices.Compact(touched) {
			take, give := e.Take[s.Counters[i]], e.Give[s.Counters[i]]
			event.Arcs = append(event.Arcs, Arc{i, take, give, give.Sub(take)})
		}
		s.Events = append(s.Events, event)
	}
	s.Control = s.control(spec.Control)
	return s
}

func (s *System) control(spec *cvasmon.ControlSpec) Control {
	if spec == nil {
		return Control{automata.Empty(len(s.Events)).Complement(), []string{""}, []bool{true}}
	}
	var c Control
	c.Table = automata.Explore(len(s.Events), spec.Start,
		func(state string, e int) string { return spec.States[state][s.Events[e].Name] },
		func(state string) bool {
			c.Names = append(c.Names, state)
			_, accepts := slices.BinarySearch(spec.Accept, state)
			return accepts
		})
	c.Live = c.Table.Live()
	return c
}

// Names returns the name of each event.
func (s *System) Names(events []int) []string {
	names := make([]string, len(events))
	for i, e := range events {
		names[i] = s.Events[e].Name
	}
	return names
}

// StartingAt returns s with each counter that start names begun at just that
// value. Names that s lacks are passed over.
func (s *System) StartingAt(start map[string]cvasmon.Rat) *System {
	narrowed := *s
	narrowed.Start = slices.Clone(s.Start)
	for c, name := range s.Counters {
		if value, ok := start[name]; ok {
			narrowed.Start[c] = cvasmon.Exactly(value)
		}
	}
	return &narrowed
}

// WithoutControl returns s with every word allowed by control.
func (s *System) WithoutControl() *System {
	free := *s
	free.Control = s.control(nil)
	return &free
}

// Free reports whether control has one state, which allows every word.
func (c Control) Free() bool { return len(c.Accept) == 1 && c.Accept[0] }

// Forbids reports whether the model leaves out the move by event e from state.
func (c Control) Forbids(state int32, e int) bool {
	return !c.Free() && c.Names[c.Step(state, e)] == ""
}

// Ahead reports, for each event, whether control allows it somewhere on the
// way from state to an accepting one.
func (c Control) Ahead(state int32) []bool {
	events, seen := make([]bool, c.Letters), make([]bool, c.States())
	seen[state] = true
	for todo := []int32{state}; len(todo) > 0; todo = todo[1:] {
		for e, to := range c.Row(todo[0]) {
			if !c.Live[to] {
				continue
			}
			if events[e] = true; !seen[to] {
				seen[to], todo = true, append(todo, to)
			}
		}
	}
	return events
}

// Behind reports, for each event, whether control allows it somewhere on the
// way from the start to state.
func (c Control) Behind(state int32) []bool {
	accept := make([]bool, c.States())
	accept[state] = true
	c.Table = &automata.Table{Letters: c.Letters, Next: c.Next, Accept: accept}
	c.Live = c.Table.Live()
	return c.Ahead(0)
}

// Allows reports whether an amount is within the event's bounds, or blank.
func (e *Event) Allows(amount *cvasmon.Rat) bool {
	return amount == nil || amount.Sign() > 0 && (e.Unbounded || amount.Cmp(e.Max) <= 0)
}

// HasEffect reports whether the event changes some counter.
func (e *Event) HasEffect() bool {
	return slices.ContainsFunc(e.Arcs, func(a Arc) bool { return a.Effect.Sign() != 0 })
}

// Takes returns what one unit of the event takes from a counter.
func (e *Event) Takes(counter int) cvasmon.Rat {
	i, ok := slices.BinarySearchFunc(e.Arcs, counter, func(a Arc, c int) int { return a.Counter - c })
	if !ok {
		return cvasmon.Rat{}
	}
	return e.Arcs[i].Take
}

// Apply changes counters by an amount of the event. If that would take one
// below zero, it changes nothing and returns that arc.
func (e *Event) Apply(counters []cvasmon.Rat, amount cvasmon.Rat) (short *Arc) {
	for i, a := range e.Arcs {
		if a.Needs(false) && counters[a.Counter].Cmp(amount.Mul(a.Take)) < 0 {
			return &e.Arcs[i]
		}
	}
	for _, a := range e.Arcs {
		counters[a.Counter] = counters[a.Counter].Add(amount.Mul(a.Effect))
	}
	return nil
}

// Blocked reports whether the event needs a counter that is not marked.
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
	var order []int
	waiting, marked := slices.Clone(allowed), slices.Clone(marked)
	for before := -1; len(order) > before; {
		before = len(order)
		for i := range s.Events {
			if e := &s.Events[i]; waiting[i] && !e.Blocked(marked, backwards) {
				waiting[i], order = false, append(order, i)
				e.Mark(marked)
			}
		}
	}
	return order
}

// Keep returns those of the allowed events that can occur both on the way from
// a point where just the counters in from are above zero, and on the way to one
// where just those in to are.
func (s *System) Keep(allowed, from, to []bool) []bool {
	for _, backwards := range []bool{false, true} {
		kept := make([]bool, len(allowed))
		for _, e := range s.Fire(allowed, from, backwards) {
			kept[e] = true
		}
		allowed, from = kept, to
	}
	return allowed
}

// Describe names a state for a message.
func (c Control) Describe(state int32) string { return "control state " + text.Name(c.Names[state]) }
