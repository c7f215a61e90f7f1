package cvasmon

import (
	"errors"
	"fmt"
	"math/bits"
	"slices"

	"example.com/cvasmon/internal/automata"
)

// State is a state of a [DFA]: its row in the DFA's JSON form. A value that is
// no such row has the verdict [Unknown], and stays so.
type State uint32

// DFA is the minimal automaton of a model's language. It is immutable and safe
// for concurrent use, and no argument makes a method panic.
type DFA struct {
	model *Model

	// The table has a row for each state, and one more for the unknown state, which
	// follows an event outside the model. A row has a cell for each event, padded to
	// 1<<shift cells. A cell holds the next state's number shifted likewise, which
	// is where its row begins, so a step in Run is one addition and one load.
	// Padding and the last row lead to the unknown state.
	table  []uint32
	shift  uint
	events int

	verdicts []Verdict // by state; its length is the number of the unknown state
	dead     State     // the one violated state, or the unknown one if there is none

	runner runner // what Run needs
}

// NewDFA attaches a transition table to m: next[s][e] is the state after event
// e in state s, and state 0 is the start. The table is minimised and renumbered.
//
// NewDFA does not check that the table is m's language. To get one that is,
// use package compile.
func NewDFA(m *Model, next [][]int, accept []bool) (*DFA, error) {
	switch {
	case m == nil || len(m.spec.Events) == 0:
		return nil, errors.New("a DFA needs a model")
	case len(next) != len(accept):
		return nil, fmt.Errorf("the table has %d rows but %d accept flags", len(next), len(accept))
	}
	events := len(m.spec.Events)
	if err := checkTableSize(uint64(len(next)), events); err != nil {
		return nil, err
	}
	t := &automata.Table{Letters: events, Next: make([]int32, 0, len(next)*events), Accept: accept}
	for s, row := range next {
		if len(row) != events {
			return nil, fmt.Errorf("state %d has %d moves but the model has %d events", s, len(row), events)
		}
		for _, to := range row {
			if to < 0 || to >= len(next) {
				return nil, fmt.Errorf("state %d moves to %d, which is not a state", s, to)
			}
			t.Next = append(t.Next, int32(to))
		}
	}
	return fromMinimal(m, t.Minimise(nil)), nil
}

// rowShift returns the power of two that gives a row room for so many events.
func rowShift(events int) uint { return uint(bits.Len(uint(events - 1))) }

func checkTableSize(states uint64, events int) error {
	if states == 0 {
		return errors.New("the table has no states")
	}
	if most := uint64(maxTableCells) >> rowShift(events); states > most {
		return fmt.Errorf("%d states are more than the limit of %d for %d events", states, most, events)
	}
	return nil
}

// fromMinimal lays out a minimal table. All states that can never accept are one
// in such a table, so at most one is violated.
func fromMinimal(m *Model, t *automata.Table) *DFA {
	states := t.States()
	unknown := State(states)
	shift := rowShift(t.Letters)
	d := &DFA{
		model:    m,
		table:    slices.Repeat([]uint32{uint32(unknown) << shift}, (states+1)<<shift),
		shift:    shift,
		events:   t.Letters,
		verdicts: make([]Verdict, states),
		dead:     unknown,
	}
	for s, live := range t.Live() {
		switch {
		case t.Accept[s]:
			d.verdicts[s] = Accepted
		case live:
			d.verdicts[s] = Pending
		default:
			d.verdicts[s] = Violated
			d.dead = State(s)
		}
		for e, to := range t.Row(int32(s)) {
			d.table[s<<shift+e] = uint32(to) << shift
		}
	}
	d.runner = newRunner(d)
	return d
}

// Model returns the model that d was compiled from.
func (d *DFA) Model() *Model { return d.model }

// NumStates returns the number of states, the violated one included.
func (d *DFA) NumStates() int { return len(d.verdicts) }

// Start returns the state before any event.
func (d *DFA) Start() State { return 0 }

// Next returns the state after e. An event outside the model leads to a state
// whose verdict is [Unknown], unless s is already violated.
func (d *DFA) Next(s State, e Event) State {
	if int(e) < d.events && s < State(len(d.verdicts)) {
		shift := d.shift & 31 // changes nothing, but spares the check for a longer shift
		return State(d.table[uint32(s)<<shift+uint32(e)] >> shift)
	}
	if s == d.dead {
		return s
	}
	return State(len(d.verdicts)) // the unknown state
}

// Verdict returns the verdict of every prefix that leads to s.
func (d *DFA) Verdict(s State) Verdict {
	if s < State(len(d.verdicts)) {
		return d.verdicts[s]
	}
	return Unknown
}

// Expected returns the events that may follow s without a violation.
func (d *DFA) Expected(s State) []Event {
	var events []Event
	for e := range Event(d.events) {
		if !d.stops(d.Next(s, e)) {
			events = append(events, e)
		}
	}
	return events
}

// stops reports whether s is violated or unknown. Either is final.
func (d *DFA) stops(s State) bool { return s == d.dead || s >= State(len(d.verdicts)) }
