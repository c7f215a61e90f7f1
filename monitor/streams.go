package monitor

import (
	"sync"
	"sync/atomic"
	"time"

	"github.com/puzpuzpuz/xsync/v3"

	"example.com/cvasmon"
)

// streams is the life of keyed streams, which a Monitor and a Meter share.
//
// A stream is closed first and removed from the map after. Whoever closes it
// judges it, and whoever finds it closed helps to remove it and tries again.
type streams[K comparable] struct {
	judge[K]
	byKey  *xsync.MapOf[K, *stream]
	closed atomic.Bool

	mu      sync.Mutex // guards sweeper
	sweeper *time.Timer

	_                [64]byte // what follows changes often, and what precedes is read by every event
	judged, rejected quota
}

// quota counts the streams in the map, whose own Size is exact only at rest.
type quota struct {
	used  atomic.Int64
	limit int64
}

func (q *quota) take() bool {
	for {
		n := q.used.Load()
		if n >= q.limit || q.used.CompareAndSwap(n, n+1) {
			return n < q.limit
		}
	}
}

func (c *streams[K]) init(r rules, config Config[K]) {
	c.judge.init(r, config)
	if c.judged.limit = int64(config.MaxKeys); config.MaxKeys <= 0 {
		c.judged.limit = DefaultMaxKeys
	}
	c.rejected.limit = 1024 + c.judged.limit/8
	c.byKey = newStreamMap[K]()
}

func (c *streams[K]) quota(state cvasmon.State) *quota {
	if state == c.refused() {
		return &c.rejected
	}
	return &c.judged
}

// observe applies o to the stream of key, which is s unless s is nil or closed.
// It returns the stream that took the event.
func (c *streams[K]) observe(key K, s *stream, o *occurrence) (cvasmon.Verdict, *stream) {
	for ; ; s = nil {
		mapped := true
		if s == nil {
			if s, mapped = c.open(key); s == nil {
				return cvasmon.Unknown, nil
			}
		}
		v, f, ok := c.step(s, o)
		if !ok {
			c.remove(key, s, c.change(s, nil).state)
			continue
		}
		if !mapped {
			c.totals.add(1)
			s = nil
		}
		if f != nil {
			c.report(key, f)
		}
		return v, s
	}
}

// open returns the stream of key, and makes it if need be. Beyond every limit
// it returns a refused stream that is not in the map, and after Close, nil.
func (c *streams[K]) open(key K) (s *stream, mapped bool) {
	if c.closed.Load() {
		return nil, false
	}
	if again := key; again != key { // a NaN, which could never be found or removed
		return c.plainStream(status{state: c.refused()}), false
	}
	mapped = true
	found, loaded := c.byKey.LoadOrTryCompute(key, func() (*stream, bool) {
		if c.judged.take() {
			s = c.newStream()
		} else {
			s, mapped = c.plainStream(status{state: c.refused()}), c.rejected.take()
		}
		return s, !mapped
	})
	if loaded {
		s = found
	}
	if c.closed.Load() { // Close may have missed it
		if mapped {
			c.finish(key, s, Interrupted, closing)
		}
		return nil, false
	}
	return s, mapped
}

// remove takes a closed stream out of the map, if it is still there.
func (c *streams[K]) remove(key K, s *stream, state cvasmon.State) {
	c.byKey.Compute(key, func(old *stream, loaded bool) (_ *stream, remove bool) {
		if old == s {
			c.quota(state).used.Add(-1)
		}
		return old, old == s || !loaded
	})
}

func closing(st status) status {
	st.closed = true
	return st
}

// finish changes s by edit. If that closes it, finish judges it, and reports it
// as kind if it is pending.
func (c *streams[K]) finish(key K, s *stream, kind Kind, edit func(status) status) (v cvasmon.Verdict, finished bool) {
	st := c.change(s, edit)
	if st.closed || !edit(st).closed {
		return v, false
	}
	c.remove(key, s, st.state)
	return c.conclude(key, kind, st, s.ledger), true
}

// End says that the stream of key is over: it judges the stream and forgets it.
// A stream that is still pending fails as [Unfinished].
//
// If key has no stream, End reports nothing and returns the verdict of an empty
// one, or Unknown if its events may have been ignored: after Close, or while
// refused keys are too many to remember.
func (c *streams[K]) End(key K) cvasmon.Verdict {
	if s, ok := c.byKey.Load(key); ok {
		if v, finished := c.finish(key, s, Unfinished, closing); finished {
			return v
		}
	}
	if c.closed.Load() || c.rejected.used.Load() >= c.rejected.limit {
		return cvasmon.Unknown
	}
	return c.empty
}

// Close ends every stream, and those still pending fail as [Interrupted]. It
// stops eviction, and does not wait for handlers that other goroutines are
// running. Afterwards events are ignored and their verdict is Unknown.
func (c *streams[K]) Close() {
	c.mu.Lock()
	if c.closed.Store(true); c.sweeper != nil {
		c.sweeper.Stop()
	}
	c.mu.Unlock()
	for key, s := range c.byKey.Range {
		c.finish(key, s, Interrupted, closing)
	}
}

// evictAfter schedules the next sweep. Each sweep ages every stream, and an
// event resets the age, so the hot path needs no clock.
func (c *streams[K]) evictAfter(timeout time.Duration) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if timeout <= 0 || c.closed.Load() {
		return
	}
	c.sweeper = time.AfterFunc(timeout/maxIdle+1, func() {
		defer c.evictAfter(timeout)
		for key, s := range c.byKey.Range {
			c.finish(key, s, Evicted, ageing)
		}
	})
}

func ageing(st status) status {
	if st.idle == maxIdle {
		return closing(st)
	}
	st.idle++
	return st
}
