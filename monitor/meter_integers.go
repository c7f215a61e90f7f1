package monitor

import (
	"fmt"
	"math"

	"example.com/cvasmon"
	"example.com/cvasmon/internal/system"
	"example.com/cvasmon/internal/text"
)

// maxMeterCounters is the room in the largest stream, and a model's own limit.
const maxMeterCounters = 4096

// integerModel is a model with its fractions scaled away, so that a meter's
// event is a few operations on int64s.
//
// A counter is kept as a count of its unit, which is one over the least common
// denominator of its numbers. Snapshots store these counts, so the choice of
// unit must not change. An amount is kept as a count of parts, where a part is
// one over the denominator of the event's max.
type integerModel struct {
	units      []cvasmon.Rat // by counter, as are the next two
	leastStart []int64
	target     []span
	events     []integerEvent
}

// span is the counts from least to least+width.
type span struct {
	least int64
	width uint64
}

func (s span) contains(count int64) bool {
	return uint64(count-s.least) <= s.width // a count below least wraps to a large number
}

// integerEvent is an event of an integerModel. A number of parts is safe if no
// product of it with a rate overflows.
type integerEvent struct {
	mostAmount    uint64 // the greatest whole amount that is both allowed and safe
	partsPerOne   int64  // the parts in an amount of 1
	partsInMax    int64  // 0 if there is no max, or it is not safe
	hasReadArc    bool   // it both takes from and gives to some counter
	skipsCounters bool   // some counter has no arc
	arcs          []integerArc
	moves         []controlMove // by control state
}

// integerArc is what one part of an event does to one counter.
type integerArc struct {
	counter int
	take    int64
	effect  int64 // what it gives, less what it takes
	target  span
}

// controlMove is where an event leads from one control state.
type controlMove struct {
	to uint32
	// verdict is the stream's if its counters are then in the target. It is
	// Unknown if the move is forbidden.
	verdict cvasmon.Verdict
}

// try is the fast path of a meter. It applies an event that does not fail to a
// stream with no notes, and returns the verdict. Otherwise it does nothing and
// returns Unknown. The stream may be nil.
//
// It does what apply does, for the common case and with no call, which would add a
// tenth to the cost of an event. A test holds both to the definition.
func (m *integerModel) try(head *stream, o occurrence) cvasmon.Verdict {
	if head == nil || int(o.event) >= len(m.events) {
		return cvasmon.Unknown
	}
	e := &m.events[o.event]
	parts := e.parts(o)
	// With a read arc, a counter can be too low for the event and still end at or above
	// zero, which is all that the loop below checks.
	if parts == 0 || e.hasReadArc {
		return cvasmon.Unknown
	}
	s := head.asLocked() // a meter packs no stream

	s.mu.Lock()
	move := &e.moves[s.status.state]
	verdict := move.verdict
	if verdict == cvasmon.Unknown || s.notes != nil || !s.status.phase.running() {
		s.mu.Unlock()
		return cvasmon.Unknown
	}
	arcs := e.arcs
	for i := range arcs {
		arc := &arcs[i]
		counter := counterOf(s, arc.counter)
		after := *counter + arc.effect*parts // below zero if it wraps
		if after < 0 {
			undo(s, arcs[:i], parts)
			s.mu.Unlock()
			return cvasmon.Unknown
		}
		*counter = after
		if !arc.target.contains(after) {
			verdict = cvasmon.Pending
		}
	}
	if verdict == cvasmon.Accepted && e.skipsCounters && !m.atTarget(s) {
		verdict = cvasmon.Pending
	}
	s.status.state = move.to
	s.status.phase = phase(verdict)
	s.status.countEvent()
	s.mu.Unlock()
	return verdict
}

// undo takes back the arcs that an event applied before one of them stopped it.
func undo(s *lockedStream, applied []integerArc, parts int64) {
	for i := range applied {
		*counterOf(s, applied[i].counter) -= applied[i].effect * parts
	}
}

// apply moves the counters and the control state of s, and returns the verdict. If
// the event is not allowed, or overflows, it changes nothing and returns Unknown.
func (m *integerModel) apply(s *lockedStream, o occurrence) cvasmon.Verdict {
	e := &m.events[o.event]
	parts := e.parts(o)
	move := e.moves[s.status.state]
	if parts == 0 || move.verdict == cvasmon.Unknown {
		return cvasmon.Unknown
	}
	for _, arc := range e.arcs {
		held := *counterOf(s, arc.counter)
		wraps := held+arc.effect*parts < 0
		if held < arc.take*parts || wraps {
			return cvasmon.Unknown
		}
	}
	for _, arc := range e.arcs {
		*counterOf(s, arc.counter) += arc.effect * parts
	}
	s.status.state = move.to
	if !m.atTarget(s) {
		return cvasmon.Pending
	}
	return move.verdict
}

// atTarget reports whether every counter of s is in its target.
func (m *integerModel) atTarget(s *lockedStream) bool {
	for c, target := range m.target {
		if !target.contains(*counterOf(s, c)) {
			return false
		}
	}
	return true
}

// parts returns the parts in an amount, or in max if none is given. It returns
// 0 if the amount is not allowed or not safe.
func (e *integerEvent) parts(o occurrence) int64 {
	switch {
	case !o.given:
		return e.partsInMax
	case uint64(o.amount) > e.mostAmount: // as a negative amount is, too
		return 0
	default:
		return o.amount * e.partsPerOne
	}
}

// count returns a value of counter c in its unit, if that fits.
func (m *integerModel) count(value cvasmon.Rat, c int) (count int64, fits bool) {
	return value.Quo(m.units[c]).Int64()
}

// value is the reverse of count.
func (m *integerModel) value(count int64, c int) cvasmon.Rat {
	return cvasmon.Int(count).Mul(m.units[c])
}

func newIntegerModel(sys *system.System) (*integerModel, error) {
	if len(sys.Counters) > maxMeterCounters {
		return nil, fmt.Errorf("a meter can keep at most %d counters", maxMeterCounters)
	}
	m := &integerModel{units: chooseUnits(sys), leastStart: make([]int64, len(sys.Counters))}
	for c, target := range sys.Target {
		start, startFits := m.count(sys.Start[c].Min, c)
		least, leastFits := m.count(target.Min, c)
		most, mostFits := int64(math.MaxInt64), true
		if !target.Unbounded {
			most, mostFits = m.count(target.Max, c)
		}
		if !startFits || !leastFits || !mostFits {
			return nil, tooLarge("counter", sys.Counters[c])
		}
		m.leastStart[c] = start
		m.target = append(m.target, span{least: least, width: uint64(most - least)})
	}
	for i := range sys.Events {
		event, err := m.newEvent(sys, i)
		if err != nil {
			return nil, err
		}
		m.events = append(m.events, event)
	}
	return m, nil
}

func (m *integerModel) newEvent(sys *system.System, i int) (integerEvent, error) {
	source := &sys.Events[i]
	partsPerOne, denomFits := source.Max.Denom().Int64()
	partsInMax, numFits := source.Max.Num().Int64()
	if !denomFits || !numFits {
		return integerEvent{}, tooLarge("event", source.Name)
	}
	event := integerEvent{partsPerOne: partsPerOne, moves: controlMoves(sys.Control, i)}
	safeParts := int64(math.MaxInt64)
	for _, arc := range source.Arcs {
		take, takeFits := m.count(arc.Take.Quo(source.Max.Denom()), arc.Counter)
		give, giveFits := m.count(arc.Give.Quo(source.Max.Denom()), arc.Counter)
		if !takeFits || !giveFits {
			return integerEvent{}, tooLarge("counter", sys.Counters[arc.Counter])
		}
		event.arcs = append(event.arcs, integerArc{counter: arc.Counter, take: take, effect: give - take, target: m.target[arc.Counter]})
		event.hasReadArc = event.hasReadArc || take > 0 && give > 0
		safeParts = min(safeParts, math.MaxInt64/max(take, give, 1))
	}
	event.skipsCounters = len(event.arcs) < len(sys.Counters)
	mostParts := safeParts
	if !source.Unbounded && partsInMax <= safeParts {
		event.partsInMax = partsInMax
		mostParts = partsInMax
	}
	event.mostAmount = uint64(mostParts / partsPerOne)
	return event, nil
}

func tooLarge(what, name string) error {
	return fmt.Errorf("the numbers of %s %s do not fit a meter's 63 bits; use a tracker, a DFA or the audit", what, text.Quote(name))
}

func controlMoves(control system.Control, event int) []controlMove {
	moves := make([]controlMove, control.States())
	for from := range int32(len(moves)) {
		to := control.Step(from, event)
		switch {
		case control.Accept[to]:
			moves[from] = controlMove{to: uint32(to), verdict: cvasmon.Accepted}
		case !control.Forbids(from, event):
			moves[from] = controlMove{to: uint32(to), verdict: cvasmon.Pending}
		}
	}
	return moves
}

// chooseUnits returns, for each counter, the greatest unit of the form 1/n in
// which its start, its target and what one part of each event moves are whole.
func chooseUnits(sys *system.System) []cvasmon.Rat {
	// A unit finer than this makes some count too large, so the model is refused
	// whatever the rest of its numbers are, and they need not be multiplied in.
	const hopelessBits = 1024

	units := make([]cvasmon.Rat, len(sys.Counters))
	include := func(c int, numbers ...cvasmon.Rat) {
		for _, x := range numbers {
			if units[c].BitLen() < hopelessBits {
				units[c] = units[c].Quo(x.Quo(units[c]).Denom())
			}
		}
	}
	for c, target := range sys.Target {
		units[c] = cvasmon.Int(1)
		include(c, sys.Start[c].Min, target.Min, target.Max)
	}
	for _, e := range sys.Events {
		for _, arc := range e.Arcs {
			include(arc.Counter, arc.Take.Quo(e.Max.Denom()), arc.Give.Quo(e.Max.Denom()))
		}
	}
	return units
}
