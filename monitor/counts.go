package monitor

import "sync/atomic"

// Counts says what a monitor has seen. Restored streams count with all their
// events, but not with failures from before the snapshot.
type Counts struct {
	Events   uint64
	Streams  uint64          // begun
	Live     uint64          // begun and not yet ended
	Accepted uint64          // ended, evicted or closed with that verdict
	Failures map[Kind]uint64 // with an entry for every kind
	Panics   uint64          // in the handler or the logger
}

// totals counts the streams that are no longer in the map. A live stream counts
// its own events in its status, which costs an event nothing more.
type totals struct {
	events, streams, accepted, panics atomic.Uint64
	failures                          [len(kindNames)]atomic.Uint64

	mostEvents, mostStreams atomic.Uint64 // that Counts has returned
}

func (t *totals) add(events uint64) {
	t.events.Add(events)
	t.streams.Add(1)
}

// Counts visits every live stream, so call it at the pace of a metrics scrape.
// The counts are exact at rest. Under load they may lag, and only Live falls.
func (c *streams[K]) Counts() Counts {
	// Reading the totals first misses a stream that ends meanwhile, where the
	// other order would count it twice.
	t := c.totals
	n := Counts{Events: t.events.Load(), Streams: t.streams.Load(), Accepted: t.accepted.Load(), Panics: t.panics.Load(), Failures: map[Kind]uint64{}}
	for _, s := range c.byKey.Range {
		c.read(s, func(st status) { n.Events, n.Live = n.Events+st.events, n.Live+1 })
	}
	n.Events, n.Streams = raise(&t.mostEvents, n.Events), raise(&t.mostStreams, n.Streams+n.Live)
	for k := Violated; int(k) < len(kindNames); k++ {
		n.Failures[k] = t.failures[k].Load()
	}
	return n
}

// raise makes most at least n, and returns it.
func raise(most *atomic.Uint64, n uint64) uint64 {
	for {
		if old := most.Load(); old >= n || most.CompareAndSwap(old, n) {
			return max(old, n)
		}
	}
}
