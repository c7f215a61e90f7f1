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

// misses returns 1 if count is outside the span, and 0 if it is inside.
func (s span) misses(count int64) uint16 {
	if uint64(count-s.least) > s.width { // a count below least wraps to a large number
		return 1
	}
	return 0
}

// integerEvent is an event of an integerModel. A number of parts is safe if no
// product of it with a rate overflows.
type integerEvent struct {
	mostAmount  uint64 // the greatest whole amount that is both allowed and safe
	partsPerOne int64  // the parts in an amount of 1
	partsInMax  int64  // 0 if there is no max, or it is not safe
	arcs        []integerArc
	moves       []controlMove // by control state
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
	to uint16
	// verdict is the stream's if its counters are then in the target. It is
	// Unknown if the move is forbidden.
	verdict cvasmon.Verdict
}

// meterState is the status.state of a meter's stream. Its low half is the control
// state. Its high half counts the counters that are outside the target, so that an
// event need look only at those that it moves. A model's limits keep both in range.
type meterState uint32

const controlBits = 16

func newMeterState(control, outside uint16) meterState {
	return meterState(outside)<<controlBits | meterState(control)
}

func (s meterState) control() uint16 { return uint16(s) }
func (s meterState) outside() uint16 { return uint16(s >> controlBits) }

// try is the fast path of a meter. It applies an event that does not fail to a
// stream with no notes, and returns the verdict. Otherwise it does nothing and
// returns Unknown. The stream may be nil.
func (m *integerModel) try(head *stream, o occurrence) cvasmon.Verdict {
	if head == nil || int(o.event) >= len(m.events) {
		return cvasmon.Unknown
	}
	// Nothing overlaps with taking a lock, so all that can is done before it.
	event := &m.events[o.event]
	parts := event.parts(o)
	s := head.asLocked() // a meter packs no stream

	s.mu.Lock()
	if s.notes != nil || !s.status.phase.running() {
		s.mu.Unlock()
		return cvasmon.Unknown
	}
	verdict := event.apply(s, parts)
	if verdict != cvasmon.Unknown {
		s.status.phase = phase(verdict)
		s.status.countEvent()
	}
	s.mu.Unlock()
	return verdict
}

// apply moves the counters and the control state of s by so many parts of the
// event, and returns the verdict. If that is not allowed, or overflows, it changes
// nothing and returns Unknown.
func (e *integerEvent) apply(s *lockedStream, parts int64) cvasmon.Verdict {
	state := meterState(s.status.state)
	move := &e.moves[state.control()]
	if parts == 0 || move.verdict == cvasmon.Unknown {
		return cvasmon.Unknown
	}
	arcs := e.arcs
	outside := state.outside()
	for i := range arcs {
		arc := &arcs[i]
		counter := counterOf(s, arc.counter)
		before := *counter
		afterTaking := before - arc.take*parts
		after := before + arc.effect*parts // below zero if it wraps
		if afterTaking|after < 0 {
			for j := range i { // undo the arcs before this one
				*counterOf(s, arcs[j].counter) -= arcs[j].effect * parts
			}
			return cvasmon.Unknown
		}
		*counter = after
		outside += arc.target.misses(after) - arc.target.misses(before)
	}
	s.status.state = uint32(newMeterState(move.to, outside))
	if outside != 0 {
		return cvasmon.Pending
	}
	return move.verdict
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
		safeParts = min(safeParts, math.MaxInt64/max(take, give, 1))
	}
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
			moves[from] = controlMove{to: uint16(to), verdict: cvasmon.Accepted}
		case !control.Forbids(from, event):
			moves[from] = controlMove{to: uint16(to), verdict: cvasmon.Pending}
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
