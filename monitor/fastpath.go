package monitor

import "example.com/cvasmon"

// stepper is a DFA laid out for the fast path, which serves an event that does
// not fail on a stream that is one word. A handle has its own copy, which saves
// it a load.
type stepper struct {
	// A cell holds the low bits of the next word: the offset of its row, and in
	// the two bits that leaves free, its verdict. It is 0 if the stream fails.
	cells    []uint32
	row, low uint64 // see layout
	events   cvasmon.Event
}

const verdictMask = 3

func (r *rules) newStepper() stepper {
	t := stepper{
		cells: make([]uint32, r.unknown<<r.shift), events: cvasmon.Event(len(r.model.Events())),
		row: (2<<r.width - 1) << r.shift, low: 8<<r.width<<r.shift - 1,
	}
	for s := range r.unknown {
		for e := range t.events {
			if next := r.dfa.Next(s, e); r.live(next) {
				t.cells[int(s)<<r.shift+int(e)] = uint32(next)<<r.shift | uint32(r.dfa.Verdict(next))
			}
		}
	}
	return t
}

// try returns Unknown if it has done nothing. It is just small enough to be inlined.
func (t *stepper) try(s *stream, e cvasmon.Event) cvasmon.Verdict {
	for {
		w := s.word.Load()
		i := w&t.row + uint64(e)
		if e >= t.events || i >= uint64(len(t.cells)) || t.cells[i] == 0 {
			return cvasmon.Unknown
		}
		// The carry out of the low bits counts the event and clears idle.
		if cell := t.cells[i]; s.word.CompareAndSwap(w, (w|t.low)+1+uint64(cell)) {
			return cvasmon.Verdict(cell & verdictMask)
		}
	}
}

// meterStepper is the fast path of a meter, which serves an event that does not
// fail and need not be recorded.
type meterStepper struct {
	events []gaugeEvent
	record uint64
}

func (r *rules) newMeterStepper() meterStepper { return meterStepper{r.gauge.events, r.record} }

// try returns Unknown if it has done nothing.
func (t *meterStepper) try(s *stream, event cvasmon.Event, amount int64, given bool) (v cvasmon.Verdict) {
	if s == nil || s.ledger == nil || int(event) >= len(t.events) {
		return v
	}
	l, e := s.ledger, &t.events[event]
	l.mu.Lock()
	if !l.closed && l.events >= t.record {
		if v = e.apply(&l.account, e.steps(amount, given)); v != cvasmon.Unknown {
			l.events, l.idle = l.events+1, 0
		}
	}
	l.mu.Unlock()
	return v
}
