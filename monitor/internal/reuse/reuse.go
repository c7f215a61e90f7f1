// Package reuse lets one stream of a meter watch many short-lived things in turn.
//
// To begin a stream, tie it to an object and end it takes a quarter as long as the
// quickest real query, while two events on a live stream take next to nothing. So
// when a thing is closed, its stream stays live, and goes on to watch the next
// thing with the same subject, such as the next rows of the same query.
package reuse

import (
	"hash/maphash"
	"sync/atomic"

	"example.com/cvasmon"
	"example.com/cvasmon/monitor"
)

// Subject is all that a stream's key says of a thing, but for an ID.
type Subject[S any] interface {
	comparable
	// Clone returns an equal value that shares no memory with anything, so that
	// keeping it keeps no larger text alive.
	Clone() S
}

// Handle is a monitor's handle to a stream.
type Handle interface {
	Observe(cvasmon.Event) cvasmon.Verdict
	End() cvasmon.Verdict
}

// Stream is a live stream, and the object to which that is tied.
//
// It has one owner at a time: the thing that it watches, or else the pool. Nothing
// else may point to it, so that it is collected along with a thing that leaks.
type Stream[S Subject[S]] struct {
	ID      uint64 // from 1
	Subject S

	handle Handle
	bucket *bucket[S] // where it waits between uses, or nil if it is used just once
	uses   int
}

// maxUses ends every stream in time. Call sites are recorded in a sample of the
// streams, so a subject that kept its stream would have them always or never.
const maxUses = 32

// A pool keeps at most buckets*bucketSize streams. A bucket fills a cache line, and
// lets so many things with one subject be open at once and still find streams.
const (
	buckets    = 128
	bucketSize = 8
)

// bucket holds waiting streams whose subjects hash alike. Whoever swaps a stream
// out of its slot owns it. Until then, only its Subject may be read.
type bucket[S Subject[S]] [bucketSize]atomic.Pointer[Stream[S]]

// Pool hands out streams, and holds those that are accepted and not in use. It is
// safe for concurrent use, and takes no lock.
type Pool[S Subject[S]] struct {
	begin  func(*Stream[S], cvasmon.Event) Handle
	keeps  bool
	seed   maphash.Seed
	lastID atomic.Uint64

	waiting [buckets]bucket[S]

	// seen has the hashes of recent subjects. A stream waits only if its subject has
	// come before. Otherwise paths that never repeat would fill the pool with
	// streams that nobody takes, and each would be pushed out with its memory cold.
	seen [buckets * bucketSize]atomic.Uint64
}

// Suits reports whether streams can wait between uses under a configuration. A
// limit on keys that the user chose is meant for what is open, and a stream that
// was evicted while it waited would have lost its tie.
func Suits[K comparable](c monitor.Config[K]) bool {
	return c.MaxKeys <= 0 && c.IdleTimeout <= 0
}

// NewPool returns an empty pool. For each new Stream it calls begin, which must
// observe the first event under a key of the stream's ID and Subject, tie that key
// to the Stream, and return its handle. Unless keeps is set, every stream is used
// just once.
func NewPool[S Subject[S]](keeps bool, begin func(s *Stream[S], first cvasmon.Event) Handle) *Pool[S] {
	return &Pool[S]{begin: begin, keeps: keeps, seed: maphash.MakeSeed()}
}

// Open observes the event that opens a thing, and returns the stream that took it.
func (p *Pool[S]) Open(subject S, first cvasmon.Event) *Stream[S] {
	hash := maphash.Comparable(p.seed, subject)
	b := &p.waiting[hash%buckets]
	s := b.take(subject)
	if s != nil {
		s.Observe(first)
		return s
	}
	s = &Stream[S]{ID: p.lastID.Add(1), Subject: subject.Clone()}
	if p.keeps && p.comesAgain(hash) {
		s.bucket = b
	}
	s.handle = p.begin(s, first)
	return s
}

// comesAgain notes a subject's hash, and reports whether it was noted already.
func (p *Pool[S]) comesAgain(hash uint64) bool {
	return p.seen[hash%uint64(len(p.seen))].Swap(hash) == hash
}

// Observe adds an event to the stream. Only its owner may call it.
func (s *Stream[S]) Observe(e cvasmon.Event) { s.handle.Observe(e) }

// Release takes back a stream that has observed the closing of its thing. The
// caller must drop its pointer to s, which may now watch another.
func (p *Pool[S]) Release(s *Stream[S]) {
	s.uses++
	if s.bucket != nil && s.uses < maxUses {
		s = s.bucket.put(s)
	}
	if s != nil {
		s.handle.End()
	}
}

// Clear ends the streams that are not in use.
func (p *Pool[S]) Clear() {
	for i := range p.waiting {
		for slot := range bucketSize {
			s := p.waiting[i][slot].Swap(nil)
			if s != nil {
				s.handle.End()
			}
		}
	}
}

// take removes and returns a stream of the subject, or returns nil.
func (b *bucket[S]) take(subject S) *Stream[S] {
	for slot := range b {
		s := b[slot].Load()
		if s != nil && s.Subject == subject && b[slot].CompareAndSwap(s, nil) {
			return s
		}
	}
	return nil
}

// put adds s. If that pushes another stream out, it returns that one.
func (b *bucket[S]) put(s *Stream[S]) (pushedOut *Stream[S]) {
	for slot := range b {
		if b[slot].Load() == nil && b[slot].CompareAndSwap(nil, s) {
			return nil
		}
	}
	return b[s.ID%bucketSize].Swap(s)
}
