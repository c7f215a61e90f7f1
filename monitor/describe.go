package monitor

import (
	"fmt"

	"example.com/cvasmon"
	"example.com/cvasmon/internal/metering"
	"example.com/cvasmon/internal/text"
)

// stepFault describes the step that made a stream fail. A ledger's counters are
// as they were before it.
func (r *rules) stepFault(before uint64, from, state cvasmon.State, l *ledger, o *occurrence) *fault {
	f := &fault{Kind: Violated, Position: before + 1, Event: o.event}
	switch {
	case state == r.refused():
		f.Kind = KeyLimit
	case from == r.violated && from != r.unknown:
		f.Position, f.Reason = 0, text.EmptyLanguage
		return f
	case state == r.unknown && r.gauge != nil && int(o.event) < len(r.gauge.events):
		f.Kind = Overflow
	case state == r.unknown:
		f.Kind = ForeignEvent
	}
	if r.quiet {
		return f
	}
	r.addContext(f, from, l)
	f.Reason = fmt.Sprintf("%s at %d ", text.Name(r.model.EventName(o.event)), f.Position)
	switch {
	case f.Kind == KeyLimit:
		f.Reason += "cannot be judged, since there are too many live streams; end streams, or raise MaxKeys"
	case f.Kind == ForeignEvent:
		f.Reason += "is not an event of the model"
		// An audit could not take it either.
		if n := len(f.Trace.Events); uint64(n) == f.Position {
			f.Trace, f.Cut = trace(l.recorded[:n-1], r.gauge), true
		}
	case f.Kind == Overflow:
		f.Reason += "takes a counter beyond 63 bits"
	case r.gauge != nil:
		f.Reason += r.gauge.rule.Explain(r.gauge.check(from, l, *o))
	default:
		f.Reason += "is impossible; " + text.Expected(r.model.EventNames(f.Expected...))
	}
	return f
}

// endFault describes a stream that was closed while pending.
func (r *rules) endFault(kind Kind, st status, l *ledger) *fault {
	f := &fault{Kind: kind, Position: st.events}
	if r.quiet {
		return f
	}
	r.addContext(f, st.state, l)
	f.Reason = "still pending after " + text.Count(st.events, "event")
	if r.gauge != nil {
		f.Reason += ": " + r.gauge.whyPending(st.state, l)
	} else {
		f.Reason += "; " + text.Expected(r.model.EventNames(f.Expected...))
	}
	return f
}

func (r *rules) addContext(f *fault, state cvasmon.State, l *ledger) {
	if r.gauge == nil {
		f.Expected = r.dfa.Expected(state)
	} else if l != nil {
		f.Expected = r.gauge.expected(state, l)
	}
	if l != nil {
		f.Trace = trace(l.recorded, r.gauge)
	}
	f.Cut = uint64(len(f.Trace.Events)) < f.Position
}

func trace(recorded []occurrence, g *gauge) (t cvasmon.Trace) {
	for _, o := range recorded {
		if t.Events = append(t.Events, o.event); g != nil {
			t.Amounts = append(t.Amounts, new(g.amount(o)))
		}
	}
	return t
}

// amount returns the amount of o as the model counts it.
func (g *gauge) amount(o occurrence) cvasmon.Rat {
	if o.given || int(o.event) >= len(g.events) {
		return cvasmon.Int(o.amount)
	}
	return g.Events[o.event].Max
}

// values returns the counters as the model counts them.
func (g *gauge) values(l *ledger) []cvasmon.Rat {
	values := make([]cvasmon.Rat, len(l.counters))
	for c, n := range l.counters {
		values[c] = cvasmon.Int(n).Mul(g.units[c])
	}
	return values
}

func (g *gauge) check(state cvasmon.State, l *ledger, o occurrence) metering.Fault {
	return g.rule.Check(metering.Reading{Control: int32(state), Counters: g.values(l)}, int(o.event), new(g.amount(o)))
}

func (g *gauge) whyPending(state cvasmon.State, l *ledger) string {
	return g.rule.Explain(g.rule.Unmet(metering.Reading{Control: int32(state), Counters: g.values(l)})[0])
}

func (g *gauge) expected(state cvasmon.State, l *ledger) (events []cvasmon.Event) {
	for _, e := range g.rule.Enabled(metering.Reading{Control: int32(state), Counters: g.values(l)}) {
		events = append(events, cvasmon.Event(e))
	}
	return events
}
