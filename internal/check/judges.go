package check

import (
	"fmt"
	"slices"

	"example.com/cvasmon"
	"example.com/cvasmon/internal/system"
	"example.com/cvasmon/internal/text"
	"example.com/cvasmon/internal/trace"
)

// ByDFA returns a judge that ignores amounts.
func ByDFA(d *cvasmon.DFA) Judge { return dfaJudge{d} }

type dfaJudge struct{ dfa *cvasmon.DFA }

func (j dfaJudge) begin(s *Stream) { s.Violated = j.dfa.Verdict(j.dfa.Start()) == cvasmon.Violated }

func (j dfaJudge) step(s *Stream, rec *trace.Record) (string, error) {
	next := j.dfa.Next(s.state, rec.Event)
	if j.dfa.Verdict(next) == cvasmon.Violated {
		return fmt.Sprintf("%s at %d is impossible; %s", text.Name(j.dfa.Model().EventName(rec.Event)), s.Events, j.WhyPending(s)), nil
	}
	s.state = next
	return "", nil
}

func (j dfaJudge) Verdict(s *Stream) cvasmon.Verdict {
	if s.Violated {
		return cvasmon.Violated
	}
	return j.dfa.Verdict(s.state)
}

func (j dfaJudge) WhyPending(s *Stream) string {
	return text.Expected(j.dfa.Model().EventNames(j.dfa.Expected(s.state)...))
}

// maxCounterBits keeps amounts with ever new denominators from slowing each
// step without end.
const maxCounterBits = 1 << 14

// Metered returns a judge that follows the real counters, in rationals.
func Metered(m *cvasmon.Model) (Judge, error) {
	sys := system.Of(m)
	start, err := sys.StartPoint()
	return meterJudge{sys, start}, err
}

type meterJudge struct {
	*system.System
	start []cvasmon.Rat
}

func (j meterJudge) begin(s *Stream) { s.counters = slices.Clone(j.start) }

func (j meterJudge) step(s *Stream, rec *trace.Record) (string, error) {
	e, event := int(rec.Event), &j.Events[rec.Event]
	amount := event.Max
	if rec.Amount != nil {
		amount = *rec.Amount
	}
	if refusal := j.Refusal(int32(s.state), s.counters, e, amount); refusal != "" {
		return fmt.Sprintf("%s at %d %s; %s", text.Name(event.Name), s.Events, refusal, j.expected(s)), nil
	}
	for _, a := range event.Arcs {
		if s.counters[a.Counter].BitLen() > maxCounterBits {
			return "", fmt.Errorf("counter %s has outgrown the limit of %d bits", text.Quote(j.Counters[a.Counter]), maxCounterBits)
		}
	}
	s.state = cvasmon.State(j.Control.Step(int32(s.state), e))
	return "", nil
}

func (j meterJudge) expected(s *Stream) string {
	return text.Expected(j.Names(j.Enabled(int32(s.state), s.counters)))
}

func (j meterJudge) Verdict(s *Stream) cvasmon.Verdict {
	switch {
	case s.Violated:
		return cvasmon.Violated
	case j.Unmet(int32(s.state), s.counters) == "":
		return cvasmon.Accepted
	}
	return cvasmon.Pending
}

func (j meterJudge) WhyPending(s *Stream) string {
	return j.Unmet(int32(s.state), s.counters) + "; " + j.expected(s)
}
