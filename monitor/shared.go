package monitor

import (
	"errors"

	"example.com/cvasmon"
	"example.com/cvasmon/internal/metering"
)

// NoKey is the key of a shared stream.
type NoKey struct{}

// Shared is one stream with no key, judged by a DFA, for goroutines to share.
// It is never evicted and needs no Close. To inspect, count or save such a
// stream, take a [Stream] from a [Monitor] instead.
type Shared struct {
	fast stepper

	// In general the stream is the one key of a private monitor. If it can be
	// packed, it is own instead, which saves each event a load. Otherwise own is
	// zero, and the fast path passes it by.
	stream *Stream[NoKey]
	packed bool

	_   [cacheLine]byte // keeps what events write apart from what they only read
	own stream
	_   [cacheLine]byte
}

// NewShared returns an empty stream. MaxKeys and IdleTimeout do not apply.
func NewShared(d *cvasmon.DFA, c Config[NoKey]) *Shared {
	m := newMonitor(d, c) // with its timers not started, so nothing is evicted
	r := m.streams.rules
	s := &Shared{fast: m.fast, stream: m.Stream(NoKey{})}
	s.packed = r.packing.inUse() && r.options.stacks == 0 && phase(r.empty).running()
	if s.packed {
		s.own.word.Store(r.packing.start)
	}
	return s
}

// Observe adds e to the stream and returns the verdict so far.
func (s *Shared) Observe(e cvasmon.Event) cvasmon.Verdict {
	if s == nil {
		return cvasmon.Unknown
	}
	if verdict := s.fast.try(&s.own, e); verdict != cvasmon.Unknown {
		return verdict
	}
	return s.observeSlowly(e)
}

func (s *Shared) observeSlowly(e cvasmon.Event) cvasmon.Verdict {
	if !s.packed {
		return s.stream.Observe(e)
	}
	k := s.stream.handle.streams
	return k.deliver(NoKey{}, k.rules.stepPacked(&s.own, occurrence{event: e}))
}

// End judges the stream and begins a new one. If it has events and is still
// pending, it fails as [Unfinished].
func (s *Shared) End() cvasmon.Verdict {
	if s == nil {
		return cvasmon.Unknown
	}
	if !s.packed {
		return s.stream.End()
	}
	k := s.stream.handle.streams
	packing := &k.rules.packing
	last := packing.unpack(s.own.word.Swap(packing.start))
	if last.events > 0 && last.phase == pending {
		k.reportLeak(NoKey{}, nil, last, Unfinished)
	}
	return last.phase.verdict()
}

// SharedMeter is to a [Meter] what [Shared] is to a [Monitor].
type SharedMeter struct {
	stream *MeterStream[NoKey] // the one key of a private meter
}

// NewSharedMeter returns an empty stream. Errors are those of [NewMeter], and
// the model must start at a single point.
func NewSharedMeter(model *cvasmon.Model, c Config[NoKey]) (*SharedMeter, error) {
	e, err := newMeterEngine(model)
	if err != nil {
		return nil, err
	}
	if _, fault := e.definition.Start(nil); fault.Kind != metering.None {
		return nil, errors.New(e.definition.Explain(fault))
	}
	m := newMeter(model, e, c) // with its timers not started, so nothing is evicted
	return &SharedMeter{stream: m.Stream(NoKey{})}, nil
}

// Observe adds e, with its greatest amount, and returns the verdict so far.
func (s *SharedMeter) Observe(e cvasmon.Event) cvasmon.Verdict {
	return s.handle().Observe(e)
}

// ObserveAmount is like Observe, with the given amount.
func (s *SharedMeter) ObserveAmount(e cvasmon.Event, amount int64) cvasmon.Verdict {
	return s.handle().ObserveAmount(e, amount)
}

// End judges the stream and begins a new one, as [Shared.End] does.
func (s *SharedMeter) End() cvasmon.Verdict { return s.handle().End() }

func (s *SharedMeter) handle() *MeterStream[NoKey] {
	if s == nil {
		return nil
	}
	return s.stream
}
