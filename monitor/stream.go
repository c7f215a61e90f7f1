package monitor

import (
	"math"
	"math/bits"
	"sync"
	"sync/atomic"

	"example.com/cvasmon"
)

// stream is one live stream. Its status is packed into word, unless it has more
// to keep than a word holds. Then it is in the ledger, and word looks closed so
// that the fast path passes it by.
type stream struct {
	word   atomic.Uint64
	ledger *ledger
}

// status is what every stream has.
type status struct {
	events uint64
	state  cvasmon.State
	idle   uint8 // sweeps since the last event
	closed bool  // ended or evicted; final
}

// ledger is a stream that is metered or recorded.
type ledger struct {
	head stream
	mu   sync.Mutex
	account
}

// account is what a ledger's mutex guards.
type account struct {
	status
	counters []int64
	outside  int // how many counters are outside the target
	recorded []occurrence
}

// occurrence is an event with its amount.
type occurrence struct {
	amount int64
	event  cvasmon.Event
	given  bool // if not, the amount is unknown to a DFA and max to a meter
}

// layout packs a status into a word. From the top: events, idle (two bits),
// closed, the state, and the zeros that make the state the offset of a row. So
// the row of a closed stream lies beyond every table.
//
// That leaves about 50 bits for the events, and 34 with the largest DFA. A count
// that wraps changes no verdict.
type layout struct{ width, shift uint8 }

const maxIdle = 3

func newLayout(greatest cvasmon.State, events int) layout {
	return layout{uint8(bits.Len32(uint32(greatest))), uint8(bits.Len(uint(max(events-1, verdictMask))))}
}

func (l *layout) pack(s status) uint64 {
	w := (s.events<<2 | uint64(s.idle)) << 1
	if s.closed {
		w |= 1
	}
	return (w<<l.width | uint64(s.state)) << l.shift
}

func (l *layout) unpack(w uint64) status {
	state, flags := w>>l.shift&(1<<l.width-1), w>>l.shift>>l.width
	return status{events: flags >> 3, idle: uint8(flags >> 1 & maxIdle), closed: flags&1 != 0, state: cvasmon.State(state)}
}

func (l *layout) plainStream(st status) *stream {
	s := new(stream)
	s.word.Store(l.pack(st))
	return s
}

func (l *ledger) stream() *stream {
	l.head.word.Store(math.MaxUint64)
	l.head.ledger = l
	return &l.head
}

// change replaces the status of s by edit's result, atomically, and returns the
// old one. It may call edit more than once, and never does on a closed stream.
func (l *layout) change(s *stream, edit func(status) status) (old status) {
	if s.ledger != nil {
		s.ledger.mu.Lock()
		defer s.ledger.mu.Unlock()
		if old = s.ledger.status; !old.closed {
			s.ledger.status = edit(old)
		}
		return old
	}
	for {
		w := s.word.Load()
		if old = l.unpack(w); old.closed || s.word.CompareAndSwap(w, l.pack(edit(old))) {
			return old
		}
	}
}

// read calls f with the status of s, if it has events and is not closed. The
// ledger does not change meanwhile.
func (l *layout) read(s *stream, f func(status)) {
	st := l.unpack(s.word.Load())
	if s.ledger != nil {
		s.ledger.mu.Lock()
		defer s.ledger.mu.Unlock()
		st = s.ledger.status
	}
	if st.events > 0 && !st.closed {
		f(st)
	}
}
