package check

import (
	"example.com/cvasmon"
	"example.com/cvasmon/internal/metering"
	"example.com/cvasmon/internal/system"
	"example.com/cvasmon/internal/tracker"
)

// ByTracker returns an engine that needs no DFA. It holds fixed the starts that
// a trace gives, and with useAmounts its amounts too, and leaves the rest open.
func ByTracker(m *cvasmon.Model, useAmounts bool) (Engine, error) {
	machine, err := tracker.New(m, tracker.Options{})
	if err != nil {
		return nil, err
	}
	return &trackerEngine{model: m, machine: machine, rule: metering.NewRule(system.Of(m)), useAmounts: useAmounts}, nil
}

// TrackerMatchesDFA reports whether the tracker, told no amounts or starts, gives
// just the verdicts of the model's DFA at just the same events. That holds if the
// model has no control states and starts at one point.
func TrackerMatchesDFA(m *cvasmon.Model) bool {
	sys := system.Of(m)
	for _, start := range sys.Start {
		if !start.IsPoint() {
			return false
		}
	}
	return sys.Control.Free()
}

type trackerEngine struct {
	model      *cvasmon.Model
	machine    *tracker.Machine
	rule       metering.Rule
	useAmounts bool
}

func (e *trackerEngine) newFollower() follower { return &trackerFollower{engine: e} }

func (e *trackerEngine) strained() bool { return e.machine.Stats().Full }

type trackerFollower struct {
	engine   *trackerEngine
	position tracker.Position
}

func (t *trackerFollower) start(given map[string]cvasmon.Rat) *fault {
	if broken := t.engine.rule.CheckStart(given); broken.Kind != metering.None {
		return &fault{kind: startFails, given: given, rule: broken}
	}
	switch t.engine.machine.Start(&t.position, given) {
	case tracker.Violated:
		return &fault{kind: startFails, given: given}
	case tracker.Overflow:
		return &fault{kind: pastLimit}
	default:
		return nil
	}
}

func (t *trackerFollower) step(e cvasmon.Event, amount *cvasmon.Rat) *fault {
	if !t.engine.useAmounts {
		amount = nil
	}
	var outcome tracker.Outcome
	if amount == nil {
		outcome = t.engine.machine.Step(&t.position, e)
	} else {
		outcome = t.engine.machine.StepRat(&t.position, e, *amount)
	}
	switch outcome {
	case tracker.Violated:
		return &fault{kind: eventFails, event: e, amount: amount}
	case tracker.Overflow:
		return &fault{kind: pastLimit, event: e}
	default:
		return nil
	}
}

func (t *trackerFollower) verdict() cvasmon.Verdict { return t.position.Verdict() }
