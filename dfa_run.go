package cvasmon

// Run steps from s through events, as repeated [DFA.Next] would, and returns
// the last state and the number of events consumed. It stops after an event
// that violates or is outside the model, and consumes none if s is already
// violated or unknown. It does not allocate.
func (d *DFA) Run(s State, events []Event) (State, int) {
	if d.stops(s) {
		return s, 0
	}
	return d.runner.run(s, events)
}

// runner steps a DFA through a slice of events.
//
// The obvious loop, [runner.oneByOne], leaves a processor mostly idle. Each
// lookup needs the state that the one before it found, so it waits some five
// cycles for a load, although the processor could start several in each cycle.
// There are two ways to wait less:
//
//   - Make fewer lookups. A small DFA gets a second table, in which one lookup
//     takes four events: see [quadTable].
//   - Make lookups that do not wait for one another. For any other DFA, the
//     events are cut into lanes that are stepped side by side: see
//     [runner.sideBySide].
//
// Neither way has to find the event at which a run stops. Each goes as far as it
// is sure that the run is alive, and oneByOne takes over from there.
type runner struct {
	// table is the DFA's own. A row has 1<<shift cells, one for each event and
	// then padding, and a cell holds the offset of the next state's row. The
	// padding leads to the unknown state, whose row is the last.
	table []uint32
	shift uint

	events   Event  // how many the model has
	violated uint32 // the offset of that state's row; unknown if there is none
	unknown  uint32 // likewise

	quads *quadTable // nil unless the DFA is small
}

// newRunner prepares to run d, which must be complete but for its runner.
func newRunner(d *DFA) runner {
	return runner{
		table:    d.table,
		shift:    d.shift,
		events:   Event(d.events),
		violated: uint32(d.dead) << d.shift,
		unknown:  uint32(d.NumStates()) << d.shift,
		quads:    newQuadTable(d),
	}
}

// row returns the offset of a state's row, and state is its inverse.
func (r *runner) row(s State) uint32     { return uint32(s) << r.shift }
func (r *runner) state(row uint32) State { return State(row >> r.shift) }

// stops reports whether a row is that of the violated or the unknown state.
func (r *runner) stops(row uint32) bool { return row == r.violated || row == r.unknown }

// run is [DFA.Run], from a state that is neither violated nor unknown.
func (r *runner) run(s State, events []Event) (State, int) {
	if r.quads == nil {
		row, done := r.runLanes(r.row(s), events)
		return r.state(row), done
	}
	s, done := r.quads.run(s, events)
	row, rest := r.oneByOne(r.row(s), events[done:])
	return r.state(row), done + rest
}

// oneByOne steps from a row until the events end or the run stops. It returns
// the last row and the number of events consumed.
func (r *runner) oneByOne(row uint32, events []Event) (uint32, int) {
	// Copies, which the compiler keeps in registers.
	table := r.table
	known := r.events
	violated := r.violated
	for i, e := range events {
		if e >= known {
			return r.unknown, i + 1
		}
		row = table[row+uint32(e)]
		if row == violated {
			return row, i + 1
		}
	}
	return row, len(events)
}
