package check

import (
	"errors"
	"fmt"

	"example.com/cvasmon"
	"example.com/cvasmon/internal/metering"
	"example.com/cvasmon/internal/text"
	"example.com/cvasmon/internal/tracker"
)

// wording is what a follower says of its stream. None of it decides anything.
type wording interface {
	// explain words a fault that the follower has returned. For an event's
	// fault, the words follow "read at 3".
	explain(f *fault) string
	// whyPending says what keeps the stream from ending, or "" if it cannot tell.
	whyPending() string
	// expected names the events that could come next.
	expected() []string
	eventName(e cvasmon.Event) string
}

// Reason says why a stream is violated or pending. It must be one of the two.
func (s *Stream) Reason() string {
	f := s.violation
	if f != nil && f.kind == startFails {
		return s.follower.explain(f)
	}
	expected := text.Expected(s.follower.expected())
	if f != nil {
		return s.describe(f, s.ViolatedAt) + "; " + expected
	}
	if why := s.follower.whyPending(); why != "" {
		return why + "; " + expected
	}
	return expected
}

// describe words the fault of a stream's start, or of its event at a position.
func (s *Stream) describe(f *fault, position int64) string {
	switch {
	case f.kind == unknownEvent:
		return fmt.Sprintf("%s at %d is not an event of the model", text.Name(f.name), position)
	case f.kind == startFails:
		return s.follower.explain(f)
	case position == 0:
		return "the start " + s.follower.explain(f)
	}
	return fmt.Sprintf("%s at %d %s", text.Name(s.follower.eventName(f.event)), position, s.follower.explain(f))
}

// whyNoVerdict words a fault that is no violation, and says what to do.
func (s *Stream) whyNoVerdict(f *fault) error {
	words := s.describe(f, s.Events)
	switch f.rule.Kind {
	case metering.StartMissing:
		words += "; the stream's first row must give its start, or use --track, which can leave it open"
	case metering.AmountMissing:
		words += "; choose the column of the amounts with --amount, or use --track, which can leave one open"
	default:
	}
	if s.Key != "" {
		words = "stream " + text.Name(s.Key) + ": " + words
	}
	return errors.New(words)
}

func (d *dfaFollower) explain(f *fault) string {
	if f.kind == startFails {
		return text.EmptyLanguage
	}
	return "is impossible"
}

func (d *dfaFollower) whyPending() string { return "" }

func (d *dfaFollower) expected() []string {
	return d.dfa.Model().EventNames(d.dfa.Expected(d.state)...)
}

func (d *dfaFollower) eventName(e cvasmon.Event) string { return d.dfa.Model().EventName(e) }

// whyNoStart says why no stream of a trace can be metered, and what to do.
func (e *meterEngine) whyNoStart(broken metering.Fault) string {
	words := e.rule.Explain(broken)
	if broken.Kind == metering.StartMissing {
		words += fmt.Sprintf("; read each stream's start from the trace with --start %s, or use --track", text.Name(e.sys.Counters[broken.Counter]+"=COLUMN"))
	}
	return words
}

func (m *meterFollower) explain(f *fault) string {
	if f.kind == pastLimit {
		return fmt.Sprintf("leaves counter %s with a number that has outgrown the limit of %d bits", text.Quote(m.engine.sys.Counters[f.counter]), maxCounterBits)
	}
	return m.engine.rule.Explain(f.rule)
}

func (m *meterFollower) whyPending() string {
	return m.engine.rule.Explain(m.engine.rule.Unmet(m.reading)...)
}

func (m *meterFollower) expected() []string {
	return m.engine.sys.Names(m.engine.rule.Enabled(m.reading))
}

func (m *meterFollower) eventName(e cvasmon.Event) string { return m.engine.sys.Events[e].Name }

func (t *trackerFollower) explain(f *fault) string {
	switch f.kind {
	case pastLimit:
		return tracker.WhyOverflow() + "; a DFA from cvasmon compile, --metered and cvasmon audit have other limits"
	case startFails:
		return t.engine.machine.WhyViolatedAtStart(f.given)
	default:
		return t.engine.machine.WhyViolated(&t.position, f.event, f.amount)
	}
}

func (t *trackerFollower) whyPending() string { return t.engine.machine.WhyPending(&t.position) }

func (t *trackerFollower) expected() []string {
	return t.engine.model.EventNames(t.engine.machine.Expected(&t.position)...)
}

func (t *trackerFollower) eventName(e cvasmon.Event) string { return t.engine.model.EventName(e) }
