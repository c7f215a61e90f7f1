package cvasmon

import (
	"fmt"
	"maps"
	"slices"

	"example.com/cvasmon/internal/text"
)

// Event is the index of an event in its model.
type Event uint16

// Spec describes a model in Go values. It has the shape of a model file.
type Spec struct {
	Name     string
	Counters []string
	Events   []EventSpec // their order numbers them

	// Start and Target map counters to ranges. One left out is exactly 0.
	Start, Target map[string]Range

	Control *ControlSpec // optional
}

// EventSpec describes an event. An occurrence picks an amount m with
// 0 < m <= Max, subtracts m times Take, which may bring no counter below zero,
// and then adds m times Give.
type EventSpec struct {
	Name       string
	Take, Give map[string]Rat // the rate for each counter
	Max        Rat            // zero stands for 1
	// Unbounded lets the amount be any positive number, and Max is then
	// ignored. A model file writes this as "max: any".
	Unbounded bool
}

// ControlSpec is a deterministic automaton that a stream must also satisfy.
type ControlSpec struct {
	Start  string
	Accept []string
	// States maps each state and event to the next state. A move left out is
	// forbidden.
	States map[string]map[string]string
}

// Model is a validated [Spec]. It is immutable and safe for concurrent use.
type Model struct {
	spec   Spec             // in normal form: see Spec.normal
	events map[string]Event // by name
	json   []byte           // the canonical form, which stored files carry
}

// NewModel validates s and copies it. An error is a [*ModelError].
func NewModel(s Spec) (*Model, error) {
	if err := s.validate(); err != nil {
		return nil, err
	}
	m := &Model{spec: s.normal(), events: make(map[string]Event, len(s.Events))}
	for i, e := range s.Events {
		m.events[e.Name] = Event(i)
	}
	m.json = appendJSON(nil, m.spec.tree())
	// A DFA carries this form, so it must be one that ParseModel reads back.
	if len(m.json) > maxModelBytes {
		return nil, &ModelError{Cause: "written out in full, " + causeTooLarge}
	}
	return m, nil
}

// Name returns the model's name, which may be empty.
func (m *Model) Name() string { return m.spec.Name }

// Spec returns a copy of the model's description, with the Max of every bounded
// event filled in and without entries that are zero.
func (m *Model) Spec() Spec { return m.spec.normal() }

// Events returns the names of the events, indexed by [Event].
func (m *Model) Events() []string { return m.spec.eventNames() }

// Event returns the event with the given name.
func (m *Model) Event(name string) (Event, error) {
	e, ok := m.events[name]
	if !ok {
		return 0, fmt.Errorf("unknown event %s%s", text.Quote(name), text.Hint(name, m.Events()))
	}
	return e, nil
}

// EventName returns the name of e, or "Event(n)" if the model has no such event.
func (m *Model) EventName(e Event) string {
	if int(e) >= len(m.spec.Events) {
		return fmt.Sprintf("Event(%d)", e)
	}
	return m.spec.Events[e].Name
}

// EventNames returns the [Model.EventName] of each event.
func (m *Model) EventNames(events ...Event) []string {
	names := make([]string, len(events))
	for i, e := range events {
		names[i] = m.EventName(e)
	}
	return names
}

func (s *Spec) eventNames() []string {
	names := make([]string, len(s.Events))
	for i, e := range s.Events {
		names[i] = e.Name
	}
	return names
}

// normal returns a deep copy in which equal models are written alike: defaults
// are filled in, entries that say nothing are dropped, and no map is nil.
func (s *Spec) normal() Spec {
	n := Spec{
		Name:     s.Name,
		Counters: slices.Clone(s.Counters),
		Start:    normalRanges(s.Start),
		Target:   normalRanges(s.Target),
	}
	for _, e := range s.Events {
		e.Take = normalRates(e.Take)
		e.Give = normalRates(e.Give)
		switch {
		case e.Unbounded:
			e.Max = Rat{}
		case e.Max.Sign() == 0:
			e.Max = Int(1)
		}
		n.Events = append(n.Events, e)
	}
	if c := s.Control; c != nil {
		n.Control = &ControlSpec{
			Start:  c.Start,
			Accept: slices.Sorted(slices.Values(c.Accept)),
			States: make(map[string]map[string]string, len(c.States)),
		}
		for name, moves := range c.States {
			n.Control.States[name] = maps.Collect(maps.All(moves))
		}
	}
	return n
}

// normalRates returns a copy without the rates that are 0.
func normalRates(rates map[string]Rat) map[string]Rat {
	n := make(map[string]Rat, len(rates))
	for counter, rate := range rates {
		if rate.Sign() != 0 {
			n[counter] = rate
		}
	}
	return n
}

// normalRanges returns a copy without the ranges that are exactly 0.
func normalRanges(ranges map[string]Range) map[string]Range {
	n := make(map[string]Range, len(ranges))
	for name, r := range ranges {
		if r.Unbounded {
			r.Max = Rat{}
		}
		if r.Unbounded || r.Max.Sign() != 0 {
			n[name] = r
		}
	}
	return n
}
