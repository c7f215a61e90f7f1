package check

import (
	"errors"
	"fmt"
	"slices"

	"example.com/cvasmon"
	"example.com/cvasmon/internal/format/trace"
	"example.com/cvasmon/internal/metering"
	"example.com/cvasmon/internal/system"
	"example.com/cvasmon/internal/text"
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
	rule := metering.NewRule(sys)
	start, fault := rule.Start(nil)
	if fault.Kind != metering.None {
		return nil, errors.New(rule.Explain(fault))
	}
	return meterJudge{sys, rule, start.Counters}, nil
}

type meterJudge struct {
	sys   *system.System
	rule  metering.Rule
	start []cvasmon.Rat
}

func (j meterJudge) begin(s *Stream) { s.reading.Counters = slices.Clone(j.start) }

func (j meterJudge) step(s *Stream, rec *trace.Record) (string, error) {
	event := &j.sys.Events[rec.Event]
	if fault := j.rule.Step(&s.reading, int(rec.Event), rec.Amount); fault.Kind != metering.None {
		return fmt.Sprintf("%s at %d %s; %s", text.Name(event.Name), s.Events, j.rule.Explain(fault), j.expected(s)), nil
	}
	for _, a := range event.Arcs {
		if s.reading.Counters[a.Counter].BitLen() > maxCounterBits {
			return "", fmt.Errorf("counter %s has outgrown the limit of %d bits", text.Quote(j.sys.Counters[a.Counter]), maxCounterBits)
		}
	}
	return "", nil
}

func (j meterJudge) expected(s *Stream) string {
	return text.Expected(j.sys.Names(j.rule.Enabled(s.reading)))
}

func (j meterJudge) Verdict(s *Stream) cvasmon.Verdict {
	switch {
	case s.Violated:
		return cvasmon.Violated
	case len(j.rule.Unmet(s.reading)) == 0:
		return cvasmon.Accepted
	}
	return cvasmon.Pending
}

func (j meterJudge) WhyPending(s *Stream) string {
	return j.rule.Explain(j.rule.Unmet(s.reading)[0]) + "; " + j.expected(s)
}
