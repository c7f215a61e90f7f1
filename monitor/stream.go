package monitor

import (
	"sync"
	"sync/atomic"
	"unsafe"

	"example.com/cvasmon"
)

// stream is one live stream, in one of two forms.
//
// A packed stream is this word and nothing else: the word holds its whole
// status, as packed.go draws, and is never zero. Only a DFA's streams are so
// small. If the word is zero, it is the head of a lockedStream.
type stream struct {
	word atomic.Uint64
}

// lockedStream is a stream that holds more than a word does. What its engine
// keeps for it follows in the same allocation; see [withRoom].
type lockedStream struct {
	head stream // first, so that the two have one address

	mu     sync.Mutex // guards all that follows, and the engine's room
	status status
	notes  *notes // nil unless an option needs them
}

// status is what every stream has. The compiler keeps a struct in registers only
// if it has at most four fields, and a fifth makes a stream's life a tenth longer.
type status struct {
	events uint64 // all of them, those after a failure too
	state  uint32 // of the DFA, or of a meter's control
	phase  phase
	idle   uint8 // sweeps since the last event
}

// phase is where a stream is in its life. The first four are its verdict. A
// stream moves between accepted and pending, and from the others only to closed.
type phase uint8

const (
	unjudged = phase(cvasmon.Unknown)
	accepted = phase(cvasmon.Accepted)
	pending  = phase(cvasmon.Pending)
	violated = phase(cvasmon.Violated)
	refused  = violated + 1 // it began beyond MaxKeys
	closed   = refused + 1  // it has ended, and no event can reach it
)

// running reports whether events still move the stream.
func (p phase) running() bool { return p == accepted || p == pending }

func (p phase) verdict() cvasmon.Verdict {
	if p > violated {
		return cvasmon.Unknown
	}
	return cvasmon.Verdict(p)
}

// occurrence is an event with its amount.
type occurrence struct {
	amount int64
	event  cvasmon.Event
	given  bool // if not, the amount is max to a meter, and otherwise unknown
}

// newPacked returns a packed stream with the given word.
func newPacked(word uint64) *stream {
	// The map allocates the stream's entry next. With a key of one word, that is two
	// words and has a pointer. If this is too, the allocator puts them side by side,
	// which spares each event a cache miss: a fifth of its cost at a million keys.
	box := new(struct {
		stream stream
		_      *byte
	})
	s := &box.stream
	// Nobody else has the stream yet, and an atomic store would cost as much as an event.
	*(*uint64)(unsafe.Pointer(&s.word)) = word
	return s
}

// locked returns s in its locked form, or nil if s is packed.
func (s *stream) locked() *lockedStream {
	if s.word.Load() != 0 {
		return nil
	}
	return s.asLocked()
}

// asLocked is locked for a stream that is known not to be packed.
func (s *stream) asLocked() *lockedStream { return (*lockedStream)(unsafe.Pointer(s)) }

// withRoom is a stream and what its engine keeps for it. With many streams, the
// cost of an event is its cache misses, so the two are one allocation: a meter's
// stream of three counters is 64 bytes, which is one cache line.
type withRoom[Room any] struct {
	stream lockedStream
	room   Room
}

// allocateWith returns a stream that is followed by a zero Room.
func allocateWith[Room any]() *lockedStream {
	return &new(withRoom[Room]).stream
}

// roomOf returns the room of a stream from [allocateWith]. Room must be the type
// that was allocated or, if that was an array, the type of its elements.
func roomOf[Room any](s *lockedStream) *Room {
	return &(*withRoom[Room])(unsafe.Pointer(s)).room
}

// countersOf returns the first n values of a stream whose room is an array of at
// least n int64s, and at least one.
func countersOf(s *lockedStream, n int) []int64 {
	return unsafe.Slice(roomOf[int64](s), n)
}

// counterOf returns the address of countersOf(s, n)[i], for an i below n.
func counterOf(s *lockedStream, i int) *int64 {
	const size = 8
	return (*int64)(unsafe.Add(unsafe.Pointer(roomOf[int64](s)), i*size))
}
