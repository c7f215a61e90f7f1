package monitor

import (
	"sync/atomic"

	"example.com/cvasmon"
)

// Monitor judges keyed streams by a DFA. Keys are compared as in a Go map.
type Monitor[K comparable] struct {
	fast stepper
	streams[K]
}

// New returns a monitor with no streams. It makes a copy of d's table.
func New[K comparable](d *cvasmon.DFA, c Config[K]) *Monitor[K] {
	m := newMonitor(d, c)
	m.evictAfter(c.IdleTimeout)
	return m
}

func newMonitor[K comparable](d *cvasmon.DFA, c Config[K]) *Monitor[K] {
	m := new(Monitor[K])
	m.init(dfaRules(d), c)
	m.fast = m.newStepper()
	return m
}

// Observe adds e to the stream of key, which begins with its first event, and
// returns the verdict so far.
func (m *Monitor[K]) Observe(key K, e cvasmon.Event) cvasmon.Verdict {
	s, ok := m.byKey.Load(key)
	if ok {
		if v := m.fast.try(s, e); v != cvasmon.Unknown {
			return v
		}
	}
	v, _ := m.observe(key, s, &occurrence{event: e})
	return v
}

// Stream is a handle to one key of a [Monitor]. It does what the monitor would
// with that key, without the lookup, and stays good after End or eviction.
type Stream[K comparable] struct {
	fast stepper
	handle[K]
}

// Stream returns a handle to the stream of key. That does not begin the stream.
func (m *Monitor[K]) Stream(key K) *Stream[K] {
	return &Stream[K]{m.fast, handle[K]{streams: &m.streams, key: key}}
}

// Observe is [Monitor.Observe] for this stream.
func (h *Stream[K]) Observe(e cvasmon.Event) cvasmon.Verdict {
	if s := h.cached.Load(); s != nil {
		if v := h.fast.try(s, e); v != cvasmon.Unknown {
			return v
		}
	}
	return h.observe(&occurrence{event: e})
}

// handle remembers the stream of a key. A stream is the key's until it is
// closed, so what the handle holds is either right or seen to be stale.
type handle[K comparable] struct {
	cached  atomic.Pointer[stream]
	streams *streams[K]
	key     K
}

func (h *handle[K]) observe(o *occurrence) cvasmon.Verdict {
	cached := h.cached.Load()
	v, s := h.streams.observe(h.key, cached, o)
	if s != cached {
		h.cached.Store(s)
	}
	return v
}

// End judges the stream and forgets it. The next event begins another.
func (h *handle[K]) End() cvasmon.Verdict { return h.streams.End(h.key) }
