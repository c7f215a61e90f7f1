package cvasmon

// Run steps from s through events, as repeated [DFA.Next] would, and returns
// the last state and the number of events consumed. It stops after an event
// that violates or is outside the model, and consumes none if s is already
// violated or unknown. It does not allocate.
func (d *DFA) Run(s State, events []Event) (State, int) {
	// A plain loop waits for one load before it can start the next. Each fast
	// path breaks that chain, and leaves the stretch in which the run stops to
	// the loop below.
	var n int
	switch {
	case d.stops(s):
		return s, 0
	case d.quads != nil:
		s, n = d.runQuads(s, events)
	default:
		s, n = d.runLanes(s, events)
	}
	table, shift, limit := d.table, d.shift&31, Event(d.events)
	at, dead := uint32(s)<<shift, uint32(d.dead)<<shift
	for i, e := range events[n:] {
		if e >= limit {
			return State(len(d.verdicts)), n + i + 1
		}
		if at = table[at+uint32(e)]; at == dead {
			return d.dead, n + i + 1
		}
	}
	return State(at >> shift), len(events)
}

// buildQuads returns, for a DFA of at most four events whose states fit in a
// byte, the state after each four events packed two bits apiece. Every run
// that stops ends in the last row.
func (d *DFA) buildQuads() [][256]uint8 {
	n := len(d.verdicts)
	if d.events > 4 || n > 255 {
		return nil
	}
	quads := make([][256]uint8, n+1)
	for from := range quads {
		for packed := range 256 {
			s := State(from)
			for i := range 4 {
				s = d.Next(s, Event(packed>>(2*i)&3))
			}
			if d.stops(s) {
				s = State(n)
			}
			quads[from][packed] = uint8(s)
		}
	}
	return quads
}

// runQuads takes four events a lookup.
func (d *DFA) runQuads(s State, events []Event) (State, int) {
	const (
		highBits = 0xfffc_fffc_fffc_fffc
		gather   = 1<<56 | 1<<42 | 1<<28 | 1<<14 // moves the four low pairs of bits to the top byte
	)
	quads, rest := d.quads, events
	for len(rest) >= 8 {
		a := uint64(rest[0]) | uint64(rest[1])<<16 | uint64(rest[2])<<32 | uint64(rest[3])<<48
		b := uint64(rest[4]) | uint64(rest[5])<<16 | uint64(rest[6])<<32 | uint64(rest[7])<<48
		next := quads[quads[s][a*gather>>56]][b*gather>>56]
		if (a|b)&highBits != 0 || int(next) == len(quads)-1 {
			break
		}
		s, rest = State(next), rest[8:]
	}
	return s, len(events) - len(rest)
}

const (
	lanes    = 4
	laneSize = 256
)

// runLanes cuts each block of events into lanes and steps them side by side,
// all from the block's first state. That is a guess for every lane but the
// first. These automata soon forget where they began, so mending a lane takes
// a few steps; at worst it takes the whole lane, as a plain loop would.
func (d *DFA) runLanes(s State, events []Event) (State, int) {
	n := 0
	for ; len(events)-n >= lanes*laneSize; n += lanes * laneSize {
		block := (*[lanes * laneSize]Event)(events[n:])
		guess := uint32(s) << d.shift
		ends, ok := stepLanes(d.table, block, guess, 1<<d.shift)
		if !ok {
			break
		}
		at := ends[0]
		for i := 1; i < lanes; i++ {
			at = mend(d.table, block[i*laneSize:][:laneSize], at, guess, ends[i])
		}
		if d.stops(State(at >> d.shift)) {
			break
		}
		s = State(at >> d.shift)
	}
	return s, n
}

// stepLanes returns where each lane ends, or false if an event is wider than
// a row, whose width is a power of two.
func stepLanes(table []uint32, block *[lanes * laneSize]Event, from, width uint32) ([lanes]uint32, bool) {
	a, b, c, d := from, from, from, from
	for i := range laneSize {
		p, q := uint32(block[i]), uint32(block[i+laneSize])
		r, s := uint32(block[i+2*laneSize]), uint32(block[i+3*laneSize])
		if p|q|r|s >= width {
			return [lanes]uint32{}, false
		}
		a, b, c, d = table[a+p], table[b+q], table[c+r], table[d+s]
	}
	return [lanes]uint32{a, b, c, d}, true
}

// mend returns where lane leads from at, given that it leads from guess to end.
func mend(table []uint32, lane []Event, at, guess, end uint32) uint32 {
	for _, e := range lane {
		if at == guess {
			return end
		}
		at, guess = table[at+uint32(e)], table[guess+uint32(e)]
	}
	return at
}
