// Package system lays a model out by index, as the algorithms want it: counters,
// events and control states are numbers, and each event lists only the counters
// that it touches.
//
// The compiler, the audit's solver, meters and trackers all start from this
// layout. The checker in package proof does not, so that a mistake here cannot
// make a wrong report verify.
package system

import (
	"slices"

	"example.com/cvasmon"
)

// System is a model with numbers in place of names. It is not changed once built.
type System struct {
	Counters      []string
	Events        []Event
	Start, Target []cvasmon.Range // by counter
	Control       Control
}

// Of lays m out.
func Of(m *cvasmon.Model) *System {
	spec := m.Spec()
	s := &System{Counters: spec.Counters}
	counterIndex := make(map[string]int, len(spec.Counters))
	for c, name := range spec.Counters {
		counterIndex[name] = c
		s.Start = append(s.Start, spec.Start[name])
		s.Target = append(s.Target, spec.Target[name])
	}
	for _, e := range spec.Events {
		s.Events = append(s.Events, newEvent(e, counterIndex))
	}
	s.Control = newControl(spec.Control, s.Events)
	return s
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
	free.Control = newControl(nil, s.Events)
	return &free
}
