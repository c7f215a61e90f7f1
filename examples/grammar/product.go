package main

import (
	"slices"
	"strings"

	"example.com/cvasmon"
)

// program is a context-free grammar. Each procedure has alternative bodies, and
// each word of a body calls a procedure or else is an event.
type program map[string][]string

// summary maps each state in which something can end to events that get there.
type summary map[cvasmon.State][]cvasmon.Event

// call is a procedure entered in a state of the DFA.
type call struct {
	procedure string
	state     cvasmon.State
}

// product runs a program against a DFA. There are finitely many calls and
// states, so the summaries stop growing however deep the recursion goes.
type product struct {
	program
	dfa       *cvasmon.DFA
	calls     []call
	summaries map[call]summary
	grew      bool
}

// reach returns a run of the procedure that the DFA accepts, if there is one.
func reach(d *cvasmon.DFA, prog program, procedure string) (run []cvasmon.Event, ok bool, err error) {
	p := &product{program: prog, dfa: d, summaries: map[call]summary{}}
	result := p.enter(call{procedure, d.Start()})
	for p.grew {
		p.grew = false
		for _, c := range p.calls {
			for _, body := range prog[c.procedure] {
				if err := p.follow(p.summaries[c], c.state, nil, strings.Fields(body)); err != nil {
					return nil, false, err
				}
			}
		}
	}
	for s := range cvasmon.State(d.NumStates()) {
		if run, ok := result[s]; ok && d.Verdict(s) == cvasmon.Accepted {
			return run, true, nil
		}
	}
	return nil, false, nil
}

func (p *product) enter(c call) summary {
	if p.summaries[c] == nil {
		p.summaries[c], p.calls, p.grew = summary{}, append(p.calls, c), true
	}
	return p.summaries[c]
}

// follow adds to out wherever the rest of a body can end, from state s.
func (p *product) follow(out summary, s cvasmon.State, run []cvasmon.Event, rest []string) error {
	if len(rest) == 0 {
		if _, known := out[s]; !known {
			out[s], p.grew = run, true
		}
		return nil
	}
	var steps summary
	if _, isCall := p.program[rest[0]]; isCall {
		steps = p.enter(call{rest[0], s})
	} else if e, err := p.dfa.Model().Event(rest[0]); err == nil {
		steps = summary{p.dfa.Next(s, e): {e}}
	} else {
		return err
	}
	for to := range cvasmon.State(p.dfa.NumStates()) {
		if events, ok := steps[to]; ok {
			if err := p.follow(out, to, slices.Concat(run, events), rest[1:]); err != nil {
				return err
			}
		}
	}
	return nil
}
