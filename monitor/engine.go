package monitor

import (
	"example.com/cvasmon"
	"example.com/cvasmon/internal/wire"
)

// engine is all that differs between the kinds of monitor. It decides verdicts
// and explains them, and knows nothing of keys, locks or options. Each has a file:
// engine_dfa.go, engine_meter.go and engine_tracker.go.
//
// An engine is shared by all streams. Its caller holds the lock of the stream
// that it is given, and gives it only events of the model.
type engine interface {
	// allocate returns a zero stream, with room for what the engine keeps: from
	// allocateWith, for the very type that the engine later passes to roomOf.
	allocate() *lockedStream
	// start puts a new stream before its first event. Without Begin, values is empty.
	start(s *lockedStream, values startValues) outcome
	// step applies an event. If that fails, it leaves the stream as it was.
	step(s *lockedStream, o occurrence) outcome

	// explainStart says why start failed, and explainStep why step did, in words
	// that follow "release at 3". They are called only for a report.
	explainStart(values startValues, kind Kind) string
	explainStep(s *lockedStream, o occurrence, kind Kind) string
	// describe says where a stream stands that was started without failure.
	describe(s *lockedStream) description
	// amount returns what the engine takes the amount of o to be, or nil if that is unknown.
	amount(o occurrence) *cvasmon.Rat

	// storage says how the engine's streams stand in a snapshot. For one stream,
	// save appends what its room holds, and load reads that back. If the stream
	// is running, load returns its verdict.
	storage() (storage, error)
	save(b []byte, s *lockedStream) []byte
	load(in *wire.Reader, s *lockedStream, running bool) cvasmon.Verdict
}

// outcome is what came of a start or a step: the verdict Accepted or Pending, or
// else a kind of failure.
type outcome struct {
	verdict cvasmon.Verdict
	failure Kind
}

// phase returns the phase that the outcome leaves a stream in.
func (o outcome) phase() phase {
	switch o.failure {
	case noFailure:
		return phase(o.verdict)
	case Violated:
		return violated
	default:
		return unjudged
	}
}

// description is where a stream stands, for people.
type description struct {
	expected []cvasmon.Event        // that may come next
	counters map[string]cvasmon.Rat // those that are known
	lacks    string                 // what keeps it from ending, if the engine can say more than expected does
}

// startValues are the counters that Begin gave. They are a slice so that the
// caller's map need not escape to the heap.
type startValues []startValue

type startValue struct {
	counter string
	value   int64
}

func newStartValues(start map[string]int64) startValues {
	values := make(startValues, 0, len(start))
	for counter, value := range start {
		values = append(values, startValue{counter: counter, value: value})
	}
	return values
}

// byCounter returns the values as the packages below take them, or nil if there
// are none.
func (values startValues) byCounter() map[string]cvasmon.Rat {
	if len(values) == 0 {
		return nil
	}
	given := map[string]cvasmon.Rat{}
	for _, v := range values {
		given[v.counter] = cvasmon.Int(v.value)
	}
	return given
}
