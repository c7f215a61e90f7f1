package monitor

import (
	"math/bits"

	"example.com/cvasmon"
)

// A packed stream keeps its status in one word, so that an event is one
// compare-and-swap. From the highest bit to the lowest:
//
//	| events          | idle   | row          | column              |
//	| all the rest    | 2 bits | rowBits      | columnBits          |
//	                                          | zeros     | verdict |
//
// Row and column together index a table with a row for each state of the DFA
// and a column for each event. The column's bits are free between events, and
// the lowest two keep the verdict. The rows are numbered so:
//
//	0                  no packed stream has it, so no packed word is zero
//	1 + state          the stream is running, in that state of the DFA
//	1 + states + phase it is not running; these rows lie beyond the table
//
// That leaves about 50 bits to count events, and 35 with the largest DFA. A
// count that wraps changes no verdict.
const (
	verdictBits = 2
	verdictMask = 1<<verdictBits - 1
	idleBits    = 2
	maxIdle     = 1<<idleBits - 1
)

// stepper is a DFA laid out for the fast path, which serves an event that does
// not fail on a packed stream. A handle has its own copy, which saves it a load.
type stepper struct {
	// A cell holds the row and the verdict after an event, in their places. It
	// is 0 if the event fails, and in all of row 0.
	cells       []uint32
	rowMask     uint64
	belowEvents uint64 // a mask of all but the count of events
	columns     cvasmon.Event
}

// try applies e to s and returns the verdict, or does nothing and returns
// Unknown. It is just small enough to be inlined.
func (t *stepper) try(s *stream, e cvasmon.Event) cvasmon.Verdict {
	for {
		word := s.word.Load()
		i := word&t.rowMask + uint64(e)
		if e >= t.columns || i >= uint64(len(t.cells)) || t.cells[i] == 0 {
			return cvasmon.Unknown
		}
		// Filling the low bits and adding 1 clears them all, idle too, and the
		// carry counts the event.
		cell := t.cells[i]
		if s.word.CompareAndSwap(word, (word|t.belowEvents)+1+uint64(cell)) {
			return cvasmon.Verdict(cell & verdictMask)
		}
	}
}

// packing is the form of the packed streams of one DFA. The zero value serves a
// monitor that has none: its stepper does nothing.
type packing struct {
	stepper    stepper
	states     uint32
	rowBits    uint8
	columnBits uint8
	start      uint64 // the word of a stream with no events
	closed     uint64 // the word of one that is closed
}

func newPacking(d *cvasmon.DFA) packing {
	events := len(d.Model().Events())
	p := packing{states: uint32(d.NumStates())}
	p.rowBits = uint8(bits.Len32(1 + p.states + uint32(closed)))
	p.columnBits = uint8(max(bits.Len(uint(events-1)), verdictBits))
	p.start = p.pack(status{state: uint32(d.Start()), phase: phase(d.Verdict(d.Start()))})
	p.closed = p.pack(status{phase: closed})
	p.stepper = stepper{
		cells:       make([]uint32, (1+p.states)<<p.columnBits),
		rowMask:     (1<<p.rowBits - 1) << p.columnBits,
		belowEvents: 1<<(p.columnBits+p.rowBits+idleBits) - 1,
		columns:     cvasmon.Event(events),
	}
	for state := range p.states {
		row := p.stepper.cells[(1+state)<<p.columnBits:]
		for e := range p.stepper.columns {
			next := d.Next(cvasmon.State(state), e)
			after := status{state: uint32(next), phase: phase(d.Verdict(next))}
			if after.phase.running() {
				row[e] = uint32(p.pack(after))
			}
		}
	}
	return p
}

// inUse reports whether p is not the zero value.
func (p *packing) inUse() bool { return p.states > 0 }

// first returns a packed stream whose one event is e, and its verdict. It
// returns nil if e would fail.
func (p *packing) first(e cvasmon.Event) (*stream, cvasmon.Verdict) {
	t := &p.stepper
	i := p.start&t.rowMask + uint64(e)
	if e >= t.columns || i >= uint64(len(t.cells)) || t.cells[i] == 0 {
		return nil, cvasmon.Unknown
	}
	oneEvent := t.belowEvents + 1
	return newPacked(oneEvent + uint64(t.cells[i])), cvasmon.Verdict(t.cells[i] & verdictMask)
}

func (p *packing) pack(st status) uint64 {
	row := 1 + st.state
	if !st.phase.running() {
		row = 1 + p.states + uint32(st.phase)
	}
	word := st.events
	word = word<<idleBits | uint64(st.idle)
	word = word<<p.rowBits | uint64(row)
	return word<<p.columnBits | uint64(st.phase.verdict())
}

func (p *packing) unpack(word uint64) status {
	verdict := word & verdictMask
	word >>= p.columnBits
	row := uint32(word & (1<<p.rowBits - 1))
	word >>= p.rowBits
	st := status{events: word >> idleBits, idle: uint8(word & maxIdle)}
	if row <= p.states {
		st.state = row - 1
		st.phase = phase(verdict)
	} else {
		st.phase = phase(row - 1 - p.states)
	}
	return st
}
