package monitor

import "sync/atomic"

// quota bounds the streams in the map, whose own Size is exact only at rest.
//
// It counts the streams that have come and those that have gone, rather than their
// difference. [Counts] wants those numbers anyway, and so a stream's beginning and
// its end each take one atomic operation for both purposes.
type quota struct {
	limit uint64

	// These only grow.
	begun       atomic.Uint64
	accepted    atomic.Uint64
	notAccepted atomic.Uint64
}

// take counts one more stream, or reports false if there is no room.
func (q *quota) take() bool {
	for {
		begun := q.begun.Load()
		if q.fullWith(begun) {
			return false
		}
		if q.begun.CompareAndSwap(begun, begun+1) {
			return true
		}
	}
}

// giveBack counts a stream that has ended in the given phase.
func (q *quota) giveBack(last phase) {
	if last == accepted {
		q.accepted.Add(1)
	} else {
		q.notAccepted.Add(1)
	}
}

func (q *quota) full() bool { return q.fullWith(q.begun.Load()) }

// fullWith is full for a value of begun that was read before the call. The streams
// that have ended are read later, so a quota that it calls full really was.
func (q *quota) fullWith(begun uint64) bool {
	ended := q.accepted.Load() + q.notAccepted.Load()
	return begun >= ended+q.limit
}
