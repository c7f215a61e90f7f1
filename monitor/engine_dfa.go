package monitor

import (
	"example.com/cvasmon"
	"example.com/cvasmon/internal/text"
	"example.com/cvasmon/internal/wire"
)

// dfaEngine judges by a DFA. A stream is its status.state, and needs no room.
// The stepper in packed.go is the same DFA, laid out for speed.
type dfaEngine struct {
	dfa *cvasmon.DFA
}

// dfaRules takes a missing DFA for one to which every event is foreign.
func dfaRules(d *cvasmon.DFA, opts options) *rules {
	if d == nil || d.Model() == nil {
		return newRules(new(cvasmon.Model), dfaEngine{dfa: new(cvasmon.DFA)}, opts)
	}
	r := newRules(d.Model(), dfaEngine{dfa: d}, opts)
	if !opts.notesEveryStream() {
		r.packing = newPacking(d)
	}
	return r
}

func (dfaEngine) allocate() *lockedStream { return new(lockedStream) }

func (e dfaEngine) start(s *lockedStream, _ startValues) outcome {
	return e.moveTo(s, e.dfa.Start())
}

func (e dfaEngine) step(s *lockedStream, o occurrence) outcome {
	return e.moveTo(s, e.dfa.Next(cvasmon.State(s.status.state), o.event))
}

func (e dfaEngine) moveTo(s *lockedStream, state cvasmon.State) outcome {
	verdict := e.dfa.Verdict(state)
	switch verdict {
	case cvasmon.Violated:
		return outcome{failure: Violated}
	case cvasmon.Unknown: // only a missing DFA has no start
		return outcome{failure: ForeignEvent}
	}
	s.status.state = uint32(state)
	return outcome{verdict: verdict}
}

func (dfaEngine) explainStart(_ startValues, kind Kind) string {
	if kind == ForeignEvent {
		return "the monitor has no DFA, so no event is one of its model"
	}
	return text.EmptyLanguage
}

func (e dfaEngine) explainStep(s *lockedStream, _ occurrence, _ Kind) string {
	expected := e.describe(s).expected
	return "is impossible; " + text.Expected(e.dfa.Model().EventNames(expected...))
}

func (e dfaEngine) describe(s *lockedStream) description {
	return description{expected: e.dfa.Expected(cvasmon.State(s.status.state))}
}

func (dfaEngine) amount(occurrence) *cvasmon.Rat { return nil }

func (e dfaEngine) storage() (storage, error) {
	table, err := e.dfa.MarshalJSON()
	if err != nil {
		return storage{}, err
	}
	// A violated stream is stored in the DFA's violated state, if it has one.
	states := uint32(e.dfa.NumStates())
	dead := uint32(0)
	for dead < states && e.dfa.Verdict(cvasmon.State(dead)) != cvasmon.Violated {
		dead++
	}
	return storage{
		mode:          "monitor",
		version:       1,
		table:         table,
		violatedState: dead,
		unjudgedState: states,
	}, nil
}

func (dfaEngine) save(b []byte, _ *lockedStream) []byte { return b }

func (e dfaEngine) load(_ *wire.Reader, s *lockedStream, _ bool) cvasmon.Verdict {
	return e.dfa.Verdict(cvasmon.State(s.status.state))
}
