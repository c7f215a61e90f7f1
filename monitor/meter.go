package monitor

import "example.com/cvasmon"

// Meter judges keyed streams on their real counters, from amounts that it is
// told. It needs no DFA, and whatever it accepts, the DFA accepts.
//
// It does not look ahead. A stream is violated by an amount outside (0, max], a
// counter below zero or a forbidden control move, and is otherwise pending until
// it is at the target.
type Meter[K comparable] struct {
	fast meterStepper
	streams[K]
}

// NewMeter returns a meter with no streams. The model must start at a single
// point, and its numbers must fit 63 bits once its fractions are scaled away.
func NewMeter[K comparable](model *cvasmon.Model, c Config[K]) (*Meter[K], error) {
	m, err := newMeter(model, c)
	if err == nil {
		m.evictAfter(c.IdleTimeout)
	}
	return m, err
}

func newMeter[K comparable](model *cvasmon.Model, c Config[K]) (*Meter[K], error) {
	r, err := meterRules(model)
	if err != nil {
		return nil, err
	}
	m := new(Meter[K])
	m.init(r, c)
	m.fast = m.newMeterStepper()
	return m, nil
}

// Observe adds e, with its greatest amount, to the stream of key, and returns
// the verdict so far.
func (m *Meter[K]) Observe(key K, e cvasmon.Event) cvasmon.Verdict {
	return m.lookUp(key, e, 0, false)
}

// ObserveAmount is like Observe, with the given amount.
func (m *Meter[K]) ObserveAmount(key K, e cvasmon.Event, amount int64) cvasmon.Verdict {
	return m.lookUp(key, e, amount, true)
}

func (m *Meter[K]) lookUp(key K, e cvasmon.Event, amount int64, given bool) cvasmon.Verdict {
	s, _ := m.byKey.Load(key)
	v := m.fast.try(s, e, amount, given)
	if v == cvasmon.Unknown {
		v, _ = m.observe(key, s, &occurrence{amount, e, given})
	}
	return v
}

// MeterStream is to a [Meter] what a [Stream] is to a [Monitor].
type MeterStream[K comparable] struct {
	fast meterStepper
	handle[K]
}

// Stream returns a handle to the stream of key. That does not begin the stream.
func (m *Meter[K]) Stream(key K) *MeterStream[K] {
	return &MeterStream[K]{m.fast, handle[K]{streams: &m.streams, key: key}}
}

// Observe is [Meter.Observe] for this stream.
func (h *MeterStream[K]) Observe(e cvasmon.Event) cvasmon.Verdict {
	if v := h.fast.try(h.cached.Load(), e, 0, false); v != cvasmon.Unknown {
		return v
	}
	return h.observe(&occurrence{event: e})
}

// ObserveAmount is [Meter.ObserveAmount] for this stream.
func (h *MeterStream[K]) ObserveAmount(e cvasmon.Event, amount int64) cvasmon.Verdict {
	if v := h.fast.try(h.cached.Load(), e, amount, true); v != cvasmon.Unknown {
		return v
	}
	return h.observe(&occurrence{amount, e, true})
}
