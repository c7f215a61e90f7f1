package check

import (
	"errors"

	"example.com/cvasmon"
	"example.com/cvasmon/internal/metering"
	"example.com/cvasmon/internal/system"
)

// maxCounterBits keeps amounts with ever new denominators from slowing each
// step without end.
const maxCounterBits = 1 << 14

// ByMeter returns an engine that follows the real counters, in rationals. The
// trace will give the starts of the named counters, and it is an error if the
// model leaves that of any other open.
func ByMeter(m *cvasmon.Model, started []string) (Engine, error) {
	sys := system.Of(m)
	e := &meterEngine{sys: sys, rule: metering.NewRule(sys)}
	ranges := m.Spec().Start
	sample := map[string]cvasmon.Rat{}
	for _, counter := range started {
		sample[counter] = ranges[counter].Min
	}
	if _, broken := e.rule.Start(sample); broken.Kind != metering.None {
		return nil, errors.New(e.whyNoStart(broken))
	}
	return e, nil
}

type meterEngine struct {
	sys  *system.System
	rule metering.Rule
}

func (e *meterEngine) newFollower() follower { return &meterFollower{engine: e} }

func (e *meterEngine) strained() bool { return false }

type meterFollower struct {
	engine  *meterEngine
	reading metering.Reading
}

func (m *meterFollower) start(given map[string]cvasmon.Rat) *fault {
	reading, broken := m.engine.rule.Start(given)
	if broken.Kind != metering.None {
		return &fault{kind: startFails, rule: broken}
	}
	m.reading = reading
	return nil
}

func (m *meterFollower) step(e cvasmon.Event, amount *cvasmon.Rat) *fault {
	broken := m.engine.rule.Step(&m.reading, int(e), amount)
	if broken.Kind != metering.None {
		return &fault{kind: eventFails, event: e, rule: broken}
	}
	for _, arc := range m.engine.sys.Events[e].Arcs {
		if m.reading.Counters[arc.Counter].BitLen() > maxCounterBits {
			return &fault{kind: pastLimit, event: e, counter: arc.Counter}
		}
	}
	return nil
}

func (m *meterFollower) verdict() cvasmon.Verdict {
	if len(m.engine.rule.Unmet(m.reading)) > 0 {
		return cvasmon.Pending
	}
	return cvasmon.Accepted
}
