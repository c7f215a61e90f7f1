package monitor

import (
	"runtime"
	"sync"
	"sync/atomic"

	"github.com/puzpuzpuz/xsync/v3"

	"example.com/cvasmon/monitor/internal/background"
)

// Keyed is a [*Monitor], a [*Meter] or a [*Tracker].
type Keyed[K comparable] interface {
	keyed() *keyed[K]
}

// Tie ends the live stream of key when the garbage collector takes object. If
// the stream is pending then, it fails as [Abandoned]: nobody has the object any
// more, so nobody can release it. That needs no timeout, but comes only after a
// collection, and from another goroutine.
//
// Call Tie after the stream's first event or Begin. It reports false, and does
// nothing, if key has no stream, or object is nil or is the key. The tie lasts
// until the stream ends or is tied to another object.
//
// The monitor keeps the key, so a key that points to object keeps it from ever
// being collected. The limits of [runtime.AddCleanup] apply too: object must be
// in memory that Go allocated, and may never be collected if it is smaller than
// 16 bytes and holds no pointer.
func Tie[K comparable, T any](m Keyed[K], key K, object *T) bool {
	if m == nil || m.keyed() == nil || object == nil || any(key) == any(object) {
		return false
	}
	k := m.keyed()
	s := k.lookUp(key)
	if s == nil {
		return false
	}
	k.ties.set(s, runtime.AddCleanup(object, abandon[K], tiedStream[K]{streams: k, key: key, stream: s}))
	runtime.KeepAlive(object)

	// Whoever closed the stream meanwhile may have looked for its tie too soon.
	if k.rules.statusOf(s).phase == closed {
		k.ties.cancel(s)
	}
	return true
}

// tiedStream is what a cleanup knows. It names the stream as well as the key,
// which may have another by then.
type tiedStream[K comparable] struct {
	streams *keyed[K]
	key     K
	stream  *stream
}

// ties is what a monitor keeps for Tie.
type ties[K comparable] struct {
	// cleanups has the cleanup of each stream that is tied, so that ending the
	// stream can cancel it. Otherwise an object that outlives many streams would
	// keep them all. It stands beside the streams since a packed one has no room,
	// and is nil until the first Tie.
	cleanups atomic.Pointer[xsync.MapOf[*stream, runtime.Cleanup]]

	mu        sync.Mutex      // guards what follows
	abandoned []tiedStream[K] // their objects are gone, and they wait to be ended
	draining  bool            // a goroutine is ending them
}

func (t *ties[K]) set(s *stream, cleanup runtime.Cleanup) {
	if t.cleanups.Load() == nil {
		t.cleanups.CompareAndSwap(nil, xsync.NewMapOf[*stream, runtime.Cleanup]())
	}
	earlier, replaced := t.cleanups.Load().LoadAndStore(s, cleanup)
	if replaced {
		earlier.Stop()
	}
}

// cancel stops the cleanup of a closed stream, if it has one.
func (t *ties[K]) cancel(s *stream) {
	cleanups := t.cleanups.Load()
	if cleanups == nil {
		return
	}
	cleanup, tied := cleanups.LoadAndDelete(s)
	if tied {
		cleanup.Stop()
	}
}

// abandon is the cleanup. The handler may be slow, and must not hold up the
// process's other cleanups, so the stream is left to one goroutine of the monitor's.
func abandon[K comparable](s tiedStream[K]) {
	t := &s.streams.ties
	t.mu.Lock()
	defer t.mu.Unlock()
	t.abandoned = append(t.abandoned, s)
	if !t.draining {
		t.draining = true
		go t.drain()
	}
}

// drain ends the abandoned streams, until there are none.
func (t *ties[K]) drain() {
	done := false
	defer func() {
		if !done { // a handler has ended this goroutine, as t.Fatal does
			go t.drain()
		}
	}()
	for s, ok := t.next(); ok; s, ok = t.next() {
		background.Run(func() { s.streams.retire(s.key, s.stream, Abandoned) })
	}
	done = true
}

// next takes an abandoned stream. If there is none, the draining is over.
func (t *ties[K]) next() (s tiedStream[K], ok bool) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if len(t.abandoned) == 0 {
		t.abandoned = nil
		t.draining = false
		return s, false
	}
	s = t.abandoned[0]
	t.abandoned[0] = tiedStream[K]{}
	t.abandoned = t.abandoned[1:]
	return s, true
}
