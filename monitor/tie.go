package monitor

import (
	"runtime"

	"github.com/puzpuzpuz/xsync/v3"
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
// nothing, if key has no stream or object is nil. The tie lasts until the stream
// ends or is tied to another object.
//
// The monitor keeps the key, so a key that points to object keeps it from ever
// being collected. The limits of [runtime.AddCleanup] apply too: object must be
// in memory that Go allocated, and may never be collected if it is smaller than
// 16 bytes and holds no pointer.
func Tie[K comparable, T any](m Keyed[K], key K, object *T) bool {
	if m == nil || m.keyed() == nil || object == nil {
		return false
	}
	k := m.keyed()
	s := k.lookUp(key)
	if s == nil {
		return false
	}
	k.tie(s, runtime.AddCleanup(object, abandon[K], tiedStream[K]{streams: k, key: key, stream: s}))
	runtime.KeepAlive(object)
	return true
}

// tieMap has the cleanup of each stream that is tied, so that ending the stream
// can cancel it. Otherwise an object that outlives many streams would keep them
// all. It stands beside the streams since a packed one has no room.
type tieMap = xsync.MapOf[*stream, runtime.Cleanup]

// tiedStream is what a cleanup knows. It names the stream as well as the key,
// which may have another by then.
type tiedStream[K comparable] struct {
	streams *keyed[K]
	key     K
	stream  *stream
}

func abandon[K comparable](t tiedStream[K]) {
	// The handler may be slow, and must not hold up the process's other cleanups.
	go t.streams.retire(t.key, t.stream, Abandoned)
}

func (k *keyed[K]) tie(s *stream, cleanup runtime.Cleanup) {
	if k.ties.Load() == nil {
		k.ties.CompareAndSwap(nil, xsync.NewMapOf[*stream, runtime.Cleanup]())
	}
	if earlier, replaced := k.ties.Load().LoadAndStore(s, cleanup); replaced {
		earlier.Stop()
	}
	// Whoever closed the stream meanwhile may have looked for its tie too soon.
	if k.rules.statusOf(s).phase == closed {
		k.untie(s)
	}
}

// untie cancels the cleanup of a closed stream, if it has one.
func (k *keyed[K]) untie(s *stream) {
	ties := k.ties.Load()
	if ties == nil {
		return
	}
	if cleanup, tied := ties.LoadAndDelete(s); tied {
		cleanup.Stop()
	}
}
