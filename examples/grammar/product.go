package main

import (
	"slices"
	"strings"

	"example.com/cvasmon"
)

// program is a context-free grammar. Each procedure has alternative bodies, and
// each word of a body calls a procedure or else is an event.
type program map[string][]string

// call is a procedure entered in a state of the DFA.
type call struct {
	procedure string
	state     cvasmon.State
}

// summary has the states in which a call or an event can end, each with one
// sequence of events that gets there.
type summary map[cvasmon.State][]cvasmon.Event

// product runs a program against a DFA.
//
// What a call can do to the DFA depends on the state in which it is entered, and not
// on its callers, so one summary serves wherever it is made. The summaries begin
// empty, and grow by following each body with the summaries so far. There are
// finitely many calls and states, so they stop growing however deep the recursion
// goes, and are then complete.
type product struct {
	program   program
	dfa       *cvasmon.DFA
	calls     []call // the keys of summaries, in the order in which they were met
	summaries map[call]summary
	grew      bool // in this round
}

// reach returns a run of the procedure that the DFA accepts, if there is one.
func reach(d *cvasmon.DFA, prog program, procedure string) (run []cvasmon.Event, ok bool, err error) {
	p := &product{program: prog, dfa: d, summaries: map[call]summary{}}
	ends := p.enter(call{procedure: procedure, state: d.Start()})
	for p.grew {
		if err := p.round(); err != nil {
			return nil, false, err
		}
	}
	for s := range cvasmon.State(d.NumStates()) {
		if run, ok := ends[s]; ok && d.Verdict(s) == cvasmon.Accepted {
			return run, true, nil
		}
	}
	return nil, false, nil
}

// round follows each body of each known call once.
func (p *product) round() error {
	p.grew = false
	for _, c := range p.calls {
		for _, body := range p.program[c.procedure] {
			if err := p.follow(p.summaries[c], c.state, nil, strings.Fields(body)); err != nil {
				return err
			}
		}
	}
	return nil
}

// enter returns the summary of a call, which later rounds add to.
func (p *product) enter(c call) summary {
	if p.summaries[c] == nil {
		p.summaries[c] = summary{}
		p.calls = append(p.calls, c)
		p.grew = true
	}
	return p.summaries[c]
}

// follow adds to ends wherever the rest of a body can end from state s, to which
// the events of run have led.
func (p *product) follow(ends summary, s cvasmon.State, run []cvasmon.Event, rest []string) error {
	if len(rest) == 0 {
		if _, known := ends[s]; !known {
			ends[s] = run
			p.grew = true
		}
		return nil
	}
	steps, err := p.step(s, rest[0])
	if err != nil {
		return err
	}
	for to := range cvasmon.State(p.dfa.NumStates()) { // in order, so that the answer is always the same
		events, ok := steps[to]
		if !ok {
			continue
		}
		if err := p.follow(ends, to, slices.Concat(run, events), rest[1:]); err != nil {
			return err
		}
	}
	return nil
}

// step returns where one word of a body can lead from state s.
func (p *product) step(s cvasmon.State, word string) (summary, error) {
	if _, isCall := p.program[word]; isCall {
		return p.enter(call{procedure: word, state: s}), nil
	}
	e, err := p.dfa.Model().Event(word)
	if err != nil {
		return nil, err
	}
	return summary{p.dfa.Next(s, e): {e}}, nil
}
