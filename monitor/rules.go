package monitor

import (
	"slices"

	"example.com/cvasmon"
)

// rules judge one stream, by a DFA or by a gauge.
type rules struct {
	layout
	dfa   *cvasmon.DFA // or nil
	gauge *gauge       // or nil
	model *cvasmon.Model

	// The states below unknown are the DFA's or the gauge's. Unknown follows an
	// event that could not be judged, and unknown+1 marks a refused stream.
	unknown cvasmon.State
	record  int
	quiet   bool // nothing hears of failures, so they need only a kind
}

func (r *rules) refused() cvasmon.State { return r.unknown + 1 }

// newStream returns a stream at the start. That is state 0.
func (r *rules) newStream() *stream {
	switch {
	case r.gauge != nil:
		return (&ledger{counters: slices.Clone(r.gauge.start), outside: r.gauge.outside(r.gauge.start)}).stream()
	case r.record > 0:
		return new(ledger).stream()
	}
	return new(stream)
}

func (r *rules) verdict(state cvasmon.State, l *ledger) cvasmon.Verdict {
	if r.gauge != nil {
		return r.gauge.verdict(state, l)
	}
	return r.dfa.Verdict(state)
}

func live(v cvasmon.Verdict) bool { return v == cvasmon.Accepted || v == cvasmon.Pending }

// try is the fast path: an event of the model that does not violate, on a
// stream that is one word. Otherwise it does nothing and returns Unknown.
func (r *rules) try(s *stream, e cvasmon.Event) cvasmon.Verdict {
	for {
		w := s.word.Load()
		next := r.dfa.Next(cvasmon.State(w&r.key), e)
		v := r.dfa.Verdict(next)
		if !live(v) {
			return cvasmon.Unknown
		}
		// The carry out of the low bits counts the event and clears idle.
		if s.word.CompareAndSwap(w, (w|r.low)+1+uint64(next)) {
			return v
		}
	}
}

// step applies any event to s, or reports false if s is closed. Of all the
// steps of a stream, at most one returns a fault.
func (r *rules) step(s *stream, o occurrence) (v cvasmon.Verdict, f *fault, ok bool) {
	l := s.ledger
	if l == nil {
		var next cvasmon.State
		old := r.change(s, func(st status) status {
			if next = st.state; next < r.unknown {
				next = r.dfa.Next(next, o.event)
			}
			return status{events: st.events + 1, state: next}
		})
		if old.closed {
			return v, nil, false
		}
		if v = r.verdict(next, nil); !live(v) && (old.events == 0 || live(r.verdict(old.state, nil))) {
			f = r.stepFault(old, next, nil, o)
		}
		return v, f, true
	}

	l.mu.Lock()
	defer l.mu.Unlock()
	old := l.status
	if old.closed {
		return v, nil, false
	}
	l.events, l.idle = old.events+1, 0
	if v = r.verdict(old.state, l); !live(v) && old.events > 0 {
		return v, nil, true
	}
	if r.gauge != nil {
		l.state = r.gauge.next(l, o)
	} else {
		l.state = r.dfa.Next(old.state, o.event)
	}
	if len(l.recorded) < r.record && uint64(len(l.recorded)) == old.events {
		l.recorded = append(l.recorded, o)
	}
	if v = r.verdict(l.state, l); !live(v) {
		f = r.stepFault(old, l.state, l, o)
	}
	return v, f, true
}
