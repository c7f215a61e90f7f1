package monitor

import (
	"sync/atomic"

	"github.com/puzpuzpuz/xsync/v3"

	"example.com/cvasmon"
)

// keyed is the life of streams that are found by key, for every kind of monitor.
// A nil *keyed belongs to a nil monitor, and does nothing.
//
// Looking up a stream takes no lock. A stream enters and leaves the map under
// the lock of its bucket, and three things follow from that:
//
//   - It enters with its start and its first event already applied, and only if
//     the monitor is not closed. Close sets its flag and then locks each bucket
//     in turn, so it finds every stream that got in.
//   - It is closed and removed in one hold of the lock, so exactly one caller
//     ends it, and under that lock no stream in the map is closed.
//   - An event that finds its stream closed has lost a race with that caller. It
//     takes the lock, and begins the key's next stream or joins it.
//
// A bucket's lock is taken before a stream's, and the user's code runs under neither.
type keyed[K comparable] struct {
	byKey  *xsync.MapOf[K, *stream]
	rules  *rules
	closed atomic.Bool
	ties   ties[K]
	timers timers

	_        [cacheLine]byte // what follows changes often, and what precedes is read by every event
	judged   quota           // the streams that are not refused
	refused  quota
	totals   totals
	reporter reporter[K]
}

const cacheLine = 64

func (k *keyed[K]) quotaFor(p phase) *quota {
	if p == refused {
		return &k.refused
	}
	return &k.judged
}

// init prepares k. Its timers wait for startTimers, so that a restore that fails
// leaves none behind.
func (k *keyed[K]) init(r *rules, c Config[K]) {
	k.byKey = newStreamMap[K]()
	k.rules = r
	k.reporter.modelName = r.model.Name()
	k.reporter.onFailure = c.OnFailure
	k.reporter.logger = c.Logger
	k.timers.idleTimeout = c.IdleTimeout
	k.judged.limit = uint64(c.MaxKeys)
	if c.MaxKeys <= 0 {
		k.judged.limit = DefaultMaxKeys
	}
	k.refused.limit = 1024 + k.judged.limit/8
}

// lookUp returns the stream of key, or nil.
func (k *keyed[K]) lookUp(key K) *stream {
	s, _ := k.byKey.Load(key)
	return s
}

// observe applies o to the stream of key, for which a lookup gave s. It returns
// the verdict, and the stream that took the event if that is in the map.
func (k *keyed[K]) observe(key K, s *stream, o occurrence) (cvasmon.Verdict, *stream) {
	for {
		if s != nil {
			if res := k.rules.step(s, o); !res.stale {
				return k.deliver(key, res), s
			}
		}
		if k.rules.options.skips(o) {
			return k.verdictWithNoStream(), nil
		}
		fresh, res := k.rules.firstEvent(o)
		var how admission
		s, how = k.admit(key, fresh)
		if how != keyTaken {
			return k.deliver(key, k.resultOf(how, res, &o)), s
		}
	}
}

// begin starts a stream of key with no events, and first ends any that it has.
func (k *keyed[K]) begin(key K, start map[string]int64) cvasmon.Verdict {
	if k == nil {
		return cvasmon.Unknown
	}
	fresh, res := k.rules.begin(newStartValues(start))
	var earlier *stream
	var last status
	var how admission
	k.byKey.Compute(key, func(current *stream, taken bool) (s *stream, leaveEmpty bool) {
		if taken {
			earlier = current
			last = k.rules.close(earlier)
			k.quotaFor(last.phase).giveBack(last.phase)
		}
		s, how = k.findRoom(key, fresh, 0)
		return s, s == nil
	})
	if earlier != nil {
		k.conclude(key, earlier, last, Unfinished)
	}
	return k.deliver(key, k.resultOf(how, res, nil))
}

// deliver reports the failure of a result, if it has one, and returns its verdict.
func (k *keyed[K]) deliver(key K, res result) cvasmon.Verdict {
	if k.rules.options.overdueAfter > 0 {
		k.watchForOverdue()
	}
	if res.failure != nil {
		k.reporter.report(key, res.failure)
	}
	return res.verdict
}

// admission is what came of offering a new stream to the map.
type admission uint8

const (
	admitted      admission = iota
	keyTaken                // the key has a stream already
	overLimit               // there is no room to judge it
	monitorClosed           // Close has been called
)

// admit offers the map a fresh stream with one event. It returns the stream that
// the key then has, if any: an earlier one, or what findRoom gave.
func (k *keyed[K]) admit(key K, fresh *stream) (s *stream, how admission) {
	k.byKey.Compute(key, func(earlier *stream, taken bool) (_ *stream, leaveEmpty bool) {
		if taken {
			s, how = earlier, keyTaken
		} else {
			s, how = k.findRoom(key, fresh, 1)
		}
		return s, s == nil
	})
	return s, how
}

// findRoom counts a fresh stream with so many events, and returns what to put in the
// map: that stream, a refused one in its place, or nil. The lock of the key's
// bucket is held.
func (k *keyed[K]) findRoom(key K, fresh *stream, events uint64) (*stream, admission) {
	sameKey := key
	findable := sameKey == key // a NaN is not, and could never be removed
	switch {
	case k.closed.Load():
		return nil, monitorClosed
	case findable && k.judged.take():
		return fresh, admitted
	case findable && k.refused.take():
		return k.rules.newRefused(events), overLimit
	default:
		k.totals.forgotten.Add(1)
		k.totals.events.Add(events)
		return nil, overLimit
	}
}

// resultOf returns the result of the call that made a stream, given what it would
// have been had the stream been admitted. If the call was Begin, first is nil.
func (k *keyed[K]) resultOf(how admission, ifAdmitted result, first *occurrence) result {
	switch how {
	case admitted:
		return ifAdmitted
	case overLimit:
		return result{failure: k.rules.refusal(first)}
	default:
		return result{}
	}
}

func (k *keyed[K]) end(key K) cvasmon.Verdict {
	if k == nil {
		return cvasmon.Unknown
	}
	if verdict, ended := k.retire(key, nil, Unfinished); ended {
		return verdict
	}
	return k.verdictWithNoStream()
}

// verdictWithNoStream is that of an empty stream, unless the key may have had
// events that were not remembered.
func (k *keyed[K]) verdictWithNoStream() cvasmon.Verdict {
	if k.closed.Load() || k.refused.full() {
		return cvasmon.Unknown
	}
	return k.rules.empty
}

func (k *keyed[K]) close() {
	if k == nil {
		return
	}
	k.closed.Store(true)
	k.timers.stop()
	for key, s := range k.byKey.Range {
		k.retire(key, s, Interrupted)
	}
}

// retire ends the stream of key, and reports it as kind if it is pending. If
// only is not nil, it ends no other stream than that. Eviction ends a stream only
// if it is still idle.
func (k *keyed[K]) retire(key K, only *stream, kind Kind) (_ cvasmon.Verdict, ended bool) {
	var s *stream
	var last status
	k.byKey.Compute(key, func(current *stream, found bool) (_ *stream, remove bool) {
		s = current
		switch {
		case !found:
			return nil, true
		case only != nil && current != only:
		case kind == Evicted:
			last, ended = k.rules.age(current, true)
		default:
			last, ended = k.rules.close(current), true
		}
		if ended {
			k.quotaFor(last.phase).giveBack(last.phase)
		}
		return current, ended
	})
	if !ended {
		return cvasmon.Unknown, false
	}
	k.conclude(key, s, last, kind)
	return last.phase.verdict(), true
}

// conclude does what is left for a stream that has been closed and has left the
// map, and reports it as kind if it was pending. No lock may be held.
func (k *keyed[K]) conclude(key K, s *stream, last status, kind Kind) {
	k.ties.cancel(s)
	k.totals.events.Add(last.events)
	if last.phase == pending {
		k.reportLeak(key, s.locked(), last, kind)
	}
}

// reportLeak reports a stream that was closed while it was pending. If it was
// packed, s is nil.
func (k *keyed[K]) reportLeak(key K, s *lockedStream, last status, kind Kind) {
	if s == nil {
		s = &lockedStream{status: last}
	}
	k.reporter.report(key, k.rules.leftPending(s, kind))
}
