package check

import "example.com/cvasmon"

// ByDFA returns an engine that ignores amounts and starts.
func ByDFA(d *cvasmon.DFA) Engine { return dfaEngine{dfa: d} }

type dfaEngine struct {
	dfa *cvasmon.DFA
}

func (e dfaEngine) newFollower() follower { return &dfaFollower{dfa: e.dfa, state: e.dfa.Start()} }

func (e dfaEngine) strained() bool { return false }

type dfaFollower struct {
	dfa   *cvasmon.DFA
	state cvasmon.State
}

func (d *dfaFollower) start(map[string]cvasmon.Rat) *fault {
	if d.dfa.Verdict(d.state) == cvasmon.Violated {
		return &fault{kind: startFails}
	}
	return nil
}

func (d *dfaFollower) step(e cvasmon.Event, _ *cvasmon.Rat) *fault {
	next := d.dfa.Next(d.state, e)
	if d.dfa.Verdict(next) == cvasmon.Violated {
		return &fault{kind: eventFails, event: e}
	}
	d.state = next
	return nil
}

func (d *dfaFollower) verdict() cvasmon.Verdict { return d.dfa.Verdict(d.state) }
