package monitor

import (
	"encoding/binary"
	"errors"
	"math"

	"example.com/cvasmon"
	"example.com/cvasmon/internal/metering"
	"example.com/cvasmon/internal/system"
	"example.com/cvasmon/internal/text"
	"example.com/cvasmon/internal/wire"
)

// meterEngine judges on real counters. A stream is its control state in
// status.state, and its counters in its room.
//
// The rule is defined in rationals, by package metering. The integers of
// meter_integers.go only speed up the events that it allows: whenever they stop
// an event, the definition says why, and if it finds nothing wrong, they have
// overflowed.
type meterEngine struct {
	sys        *system.System
	definition metering.Rule
	integers   *integerModel
	newStream  func() *lockedStream

	// modelStart has the counters of a stream that Begin did not start. It is nil
	// if the model starts in a range.
	modelStart []int64
}

func newMeterEngine(model *cvasmon.Model) (*meterEngine, error) {
	if model == nil || len(model.Events()) == 0 {
		return nil, errors.New("a meter needs a model")
	}
	sys := system.Of(model)
	integers, err := newIntegerModel(sys)
	if err != nil {
		return nil, err
	}
	e := &meterEngine{
		sys:        sys,
		definition: metering.NewRule(sys),
		integers:   integers,
		newStream:  allocatorFor(len(sys.Counters)),
	}
	if _, fault := e.definition.Start(nil); fault.Kind == metering.None {
		e.modelStart = integers.leastStart
	}
	return e, nil
}

// allocatorFor returns a maker of streams with room for so many counters. The
// small sizes each fill one of the allocator's size classes.
func allocatorFor(counters int) func() *lockedStream {
	switch {
	case counters <= 3:
		return allocateWith[[3]int64]
	case counters <= 7:
		return allocateWith[[7]int64]
	case counters <= 11:
		return allocateWith[[11]int64]
	case counters <= 27:
		return allocateWith[[27]int64]
	case counters <= 59:
		return allocateWith[[59]int64]
	case counters <= 256:
		return allocateWith[[256]int64]
	case counters <= 1024:
		return allocateWith[[1024]int64]
	default:
		return allocateWith[[maxMeterCounters]int64]
	}
}

func (e *meterEngine) allocate() *lockedStream { return e.newStream() }

func (e *meterEngine) counters(s *lockedStream) []int64 { return countersOf(s, len(e.sys.Counters)) }

func (e *meterEngine) start(s *lockedStream, values startValues) outcome {
	counters := e.counters(s)
	if len(values) == 0 && e.modelStart != nil {
		copy(counters, e.modelStart)
		return outcome{verdict: e.verdict(s)}
	}
	reading, fault := e.definition.Start(values.byCounter())
	if fault.Kind != metering.None {
		return outcome{failure: kindOf(fault)}
	}
	for c, value := range reading.Counters {
		count, fits := e.integers.count(value, c)
		if !fits {
			return outcome{failure: Overflow}
		}
		counters[c] = count
	}
	return outcome{verdict: e.verdict(s)}
}

// verdict returns the verdict of a running stream.
func (e *meterEngine) verdict(s *lockedStream) cvasmon.Verdict {
	if e.sys.Control.Accept[s.status.state] && e.integers.atTarget(s) {
		return cvasmon.Accepted
	}
	return cvasmon.Pending
}

func (e *meterEngine) step(s *lockedStream, o occurrence) outcome {
	verdict := e.integers.apply(s, o)
	if verdict != cvasmon.Unknown {
		return outcome{verdict: verdict}
	}
	if fault := e.check(s, o); fault.Kind != metering.None {
		return outcome{failure: kindOf(fault)}
	}
	return outcome{failure: Overflow}
}

// check asks the definition about an event.
func (e *meterEngine) check(s *lockedStream, o occurrence) metering.Fault {
	return e.definition.Check(e.reading(s), int(o.event), e.amount(o))
}

// reading returns where s stands, as the model counts.
func (e *meterEngine) reading(s *lockedStream) metering.Reading {
	counters := make([]cvasmon.Rat, len(e.sys.Counters))
	for c, count := range e.counters(s) {
		counters[c] = e.integers.value(count, c)
	}
	return metering.Reading{Control: int32(s.status.state), Counters: counters}
}

// kindOf returns the kind of failure for a fault of a start or an event.
func kindOf(fault metering.Fault) Kind {
	if fault.Violates() {
		return Violated
	}
	return Misused
}

func (e *meterEngine) explainStart(values startValues, kind Kind) string {
	if kind == Overflow {
		return "the start puts a counter beyond 63 bits"
	}
	_, fault := e.definition.Start(values.byCounter())
	if fault.Kind == metering.StartMissing {
		return e.definition.Explain(fault) + "; call Begin with its value before the first event"
	}
	return e.definition.Explain(fault)
}

func (e *meterEngine) explainStep(s *lockedStream, o occurrence, kind Kind) string {
	if kind == Overflow {
		return "takes a counter beyond 63 bits"
	}
	fault := e.check(s, o)
	if fault.Kind == metering.AmountMissing {
		return e.definition.Explain(fault) + "; call ObserveAmount, or use a tracker"
	}
	return e.definition.Explain(fault)
}

func (e *meterEngine) describe(s *lockedStream) description {
	reading := e.reading(s)
	d := description{
		counters: make(map[string]cvasmon.Rat, len(reading.Counters)),
		lacks:    e.definition.Explain(e.definition.Unmet(reading)...),
	}
	for c, value := range reading.Counters {
		d.counters[e.sys.Counters[c]] = value
	}
	enabled := e.definition.Enabled(reading)
	for _, event := range enabled {
		d.expected = append(d.expected, cvasmon.Event(event))
	}
	if !e.sys.Control.Accept[reading.Control] { // the name of a state does not say the way out
		d.lacks += "; " + text.Expected(e.sys.Names(enabled))
	}
	return d
}

func (e *meterEngine) amount(o occurrence) *cvasmon.Rat {
	event := &e.sys.Events[o.event]
	switch {
	case o.given:
		return new(cvasmon.Int(o.amount))
	case event.Unbounded:
		return nil
	default:
		return new(event.Max)
	}
}

func (e *meterEngine) storage() (storage, error) {
	states := uint32(e.sys.Control.States())
	return storage{
		mode:          "meter",
		version:       1,
		amounts:       true,
		violatedState: states,
		unjudgedState: states + 1,
	}, nil
}

func (e *meterEngine) save(b []byte, s *lockedStream) []byte {
	for _, count := range e.counters(s) {
		b = binary.AppendUvarint(b, uint64(count))
	}
	return b
}

func (e *meterEngine) load(in *wire.Reader, s *lockedStream, running bool) cvasmon.Verdict {
	counters := e.counters(s)
	for c := range counters {
		counters[c] = int64(in.Uint("a counter", math.MaxInt64))
	}
	if !running {
		return cvasmon.Unknown
	}
	return e.verdict(s)
}
