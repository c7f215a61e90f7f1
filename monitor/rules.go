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
	unknown  cvasmon.State
	violated cvasmon.State // unknown, if no state is
	record   uint64
	quiet    bool // nothing hears of failures, so they need only a kind
}

// dfaRules takes a missing DFA for one to which every event is foreign.
func dfaRules(d *cvasmon.DFA) rules {
	if d == nil || d.Model() == nil {
		return rules{dfa: new(cvasmon.DFA), model: new(cvasmon.Model)}
	}
	r := rules{dfa: d, model: d.Model(), unknown: cvasmon.State(d.NumStates())}
	for r.violated < r.unknown && d.Verdict(r.violated) != cvasmon.Violated {
		r.violated++
	}
	return r
}

func meterRules(m *cvasmon.Model) (rules, error) {
	g, err := newGauge(m)
	if err != nil {
		return rules{}, err
	}
	return rules{gauge: g, model: m, violated: g.violated, unknown: g.violated + 1}, nil
}

func (r *rules) refused() cvasmon.State { return r.unknown + 1 }

// newStream returns a stream at the start. That is state 0.
func (r *rules) newStream() *stream {
	switch {
	case r.gauge != nil:
		return (&ledger{account: account{counters: slices.Clone(r.gauge.start), outside: r.gauge.outside(r.gauge.start)}}).stream()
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

// live reports whether a stream in this state has not failed.
func (r *rules) live(state cvasmon.State) bool { return state < r.unknown && state != r.violated }

// step applies any event to s, and reports false if s is closed. Of all the
// steps of a stream, at most one returns a fault.
func (r *rules) step(s *stream, o *occurrence) (cvasmon.Verdict, *fault, bool) {
	if s.ledger != nil {
		return r.stepLedger(s.ledger, o)
	}
	var next cvasmon.State
	old := r.change(s, func(st status) status {
		if next = st.state; next < r.unknown {
			next = r.dfa.Next(next, o.event)
		}
		return status{events: st.events + 1, state: next}
	})
	if old.closed {
		return cvasmon.Unknown, nil, false
	}
	if !r.live(next) && (old.events == 0 || r.live(old.state)) {
		return r.verdict(next, nil), r.stepFault(old.events, old.state, next, nil, o), true
	}
	return r.verdict(next, nil), nil, true
}

func (r *rules) stepLedger(l *ledger, o *occurrence) (v cvasmon.Verdict, f *fault, ok bool) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.closed {
		return v, nil, false
	}
	if from := l.state; r.live(from) || l.events == 0 {
		if r.gauge != nil {
			l.state = r.gauge.next(l, o)
		} else {
			l.state = r.dfa.Next(from, o.event)
		}
		if l.events < r.record && uint64(len(l.recorded)) == l.events {
			l.recorded = append(l.recorded, *o)
		}
		if !r.live(l.state) {
			f = r.stepFault(l.events, from, l.state, l, o)
		}
	}
	l.events, l.idle = l.events+1, 0
	return r.verdict(l.state, l), f, true
}
