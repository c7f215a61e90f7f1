package cvasmon

import (
	"encoding/binary"
	"errors"
	"fmt"
	"strconv"

	"example.com/cvasmon/internal/automata"
	"example.com/cvasmon/internal/wire"
)

// Inside the envelope that package wire gives it, a binary DFA is:
//
//	the model, as canonical JSON, with its length before it
//	the number of states
//	for each state, 1 if it accepts or else 0, and then its next state for each event
//
// Every number is an unsigned varint.

// MarshalBinary writes d and its model in the form that [ParseDFA] reads. The
// bytes are the same on every platform.
func (d *DFA) MarshalBinary() ([]byte, error) {
	if d.model == nil {
		return nil, errZeroDFA
	}
	b := wire.AppendBytes(wire.DFA.Begin(), d.model.json)
	b = binary.AppendUvarint(b, uint64(len(d.verdicts)))
	for s, v := range d.verdicts {
		b = wire.AppendBool(b, v == Accepted)
		for e := range Event(d.events) {
			b = binary.AppendUvarint(b, uint64(d.Next(State(s), e)))
		}
	}
	return wire.Seal(b), nil
}

var errZeroDFA = errors.New("the DFA is a zero value")

// ParseDFA reads what [DFA.MarshalBinary] wrote, and validates all of it. Time
// and memory are nearly linear in len(data).
func ParseDFA(data []byte) (*DFA, error) {
	r, err := wire.DFA.Open(data)
	if err != nil {
		return nil, err
	}
	d, err := readDFA(r)
	if err != nil {
		return nil, fmt.Errorf("invalid DFA: %w", err)
	}
	return d, nil
}

func readDFA(r *wire.Reader) (*DFA, error) {
	source := r.Bytes("the model's length")
	if err := r.Err(); err != nil {
		return nil, err
	}
	m, err := ParseModel(source)
	if err != nil {
		return nil, fmt.Errorf("its model: %w", err)
	}
	events := len(m.spec.Events)
	leastStateBytes := 1 + events // a flag, and a next state for each event
	states := r.Count("the number of states", leastStateBytes)
	if err := checkTableSize(uint64(states), events); err != nil {
		r.Fail(err)
		return nil, r.Err()
	}
	t := &automata.Table{Letters: events, Next: make([]int32, 0, states*events), Accept: make([]bool, states)}
	for s := range states {
		t.Accept[s] = r.Uint("an accept flag", 1) == 1
		for range events {
			t.Next = append(t.Next, int32(r.Uint("a next state", uint64(states-1))))
		}
	}
	if err := r.Close(); err != nil {
		return nil, err
	}
	if !t.Minimise(nil).Equal(t) {
		return nil, errors.New("its table is not minimal and numbered breadth-first")
	}
	return fromMinimal(m, t), nil
}

// MarshalJSON writes the canonical table, without the model: equal languages
// over the same events give equal bytes.
func (d *DFA) MarshalJSON() ([]byte, error) {
	if d.model == nil {
		return nil, errZeroDFA
	}
	b := appendJSON([]byte(`{"events":`), list(d.model.Events()))

	b = append(b, `,"next":[`...)
	for s := range State(len(d.verdicts)) {
		if s > 0 {
			b = append(b, ',')
		}
		b = d.appendRow(b, s)
	}

	b = append(b, `],"accept":[`...)
	for s, v := range d.verdicts {
		if s > 0 {
			b = append(b, ',')
		}
		b = strconv.AppendBool(b, v == Accepted)
	}
	return append(b, "]}"...), nil
}

// appendRow appends the next states of s as a JSON array.
func (d *DFA) appendRow(b []byte, s State) []byte {
	b = append(b, '[')
	for e := range Event(d.events) {
		if e > 0 {
			b = append(b, ',')
		}
		b = strconv.AppendUint(b, uint64(d.Next(s, e)), 10)
	}
	return append(b, ']')
}
