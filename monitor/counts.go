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

// totals counts what the quotas and the live streams do not. A live stream counts
// its own events in its status, which costs an event nothing more.
type totals struct {
	events    atomic.Uint64 // of the streams that are not in the map
	forgotten atomic.Uint64 // refused streams that were never in the map

	// mostEvents is the most that Counts has returned. A stream that is ending is
	// for a moment in neither the map nor the totals, and the count must not fall
	// for that.
	mostEvents atomic.Uint64
}

func (k *keyed[K]) counts() Counts {
	n := Counts{Failures: map[Kind]uint64{}}
	for kind := Violated; int(kind) < len(kindNames); kind++ {
		n.Failures[kind] = 0
	}
	if k == nil {
		return n
	}
	// Reading the totals first misses a stream that ends meanwhile, where the
	// other order would count it twice.
	events := k.totals.events.Load()
	for _, s := range k.byKey.Range {
		if st := k.rules.statusOf(s); st.phase != closed {
			events += st.events
			n.Live++
		}
	}
	n.Events = raise(&k.totals.mostEvents, events)
	n.Accepted = k.judged.accepted.Load()
	n.Streams = k.judged.begun.Load() + k.refused.begun.Load() + k.totals.forgotten.Load()
	for kind := range n.Failures {
		n.Failures[kind] = k.reporter.failures[kind].Load()
	}
	n.Panics = k.reporter.panics.Load()
	return n
}

// raise makes most at least n, and returns it.
func raise(most *atomic.Uint64, n uint64) uint64 {
	for {
		old := most.Load()
		if old >= n {
			return old
		}
		if most.CompareAndSwap(old, n) {
			return n
		}
	}
}
