package monitor

import (
	"sync"
	"sync/atomic"
	"time"

	"example.com/cvasmon/monitor/internal/background"
)

// timers holds the next sweep of each sort. A sweep visits every stream, on the
// goroutine of its timer.
type timers struct {
	idleTimeout time.Duration

	// Sweeps for overdue streams run one at a time, and only while they are wanted.
	overdueWanted    atomic.Bool // a stream may be pending that the last sweep has not dealt with
	overdueScheduled atomic.Bool // a sweep is scheduled or running

	mu       sync.Mutex // guards what follows
	stopped  bool
	eviction *time.Timer
	overdue  *time.Timer
}

// schedule sets one of the timers, unless they have been stopped.
func (t *timers) schedule(timer **time.Timer, after time.Duration, sweep func()) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if !t.stopped {
		*timer = time.AfterFunc(after, func() { background.Run(sweep) })
	}
}

func (t *timers) stop() {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.stopped = true
	for _, timer := range []*time.Timer{t.eviction, t.overdue} {
		if timer != nil {
			timer.Stop()
		}
	}
}

// startTimers starts the sweeps that the options call for.
func (k *keyed[K]) startTimers() {
	if k.timers.idleTimeout > 0 {
		k.scheduleEviction()
	}
	if k.rules.options.overdueAfter > 0 && k.judged.begun.Load() > 0 {
		k.watchForOverdue()
	}
}

// scheduleEviction schedules the next sweep for idle streams. Each sweep ages
// every stream and each event resets its age, so an event needs no clock. A
// stream goes in the sweep that finds its age full, which is at least maxIdle
// periods after its last event.
func (k *keyed[K]) scheduleEviction() {
	period := k.timers.idleTimeout/maxIdle + 1
	k.timers.schedule(&k.timers.eviction, period, func() {
		defer k.scheduleEviction() // even if a handler ends the goroutine
		for key, s := range k.byKey.Range {
			k.ageOrEvict(key, s)
		}
	})
}

func (k *keyed[K]) ageOrEvict(key K, s *stream) {
	// Closing needs the bucket's lock, which most streams can be spared.
	if _, due := k.rules.age(s, false); due {
		k.retire(key, s, Evicted)
	}
}

// watchForOverdue makes sure that another sweep for overdue streams will begin. It
// is called after each event, and by a sweep that leaves a stream waiting. So the
// timer stops when nothing is pending, and a monitor that is dropped without Close
// can be collected.
func (k *keyed[K]) watchForOverdue() {
	if !k.timers.overdueWanted.Load() {
		k.timers.overdueWanted.Store(true)
		k.scheduleOverdue()
	}
}

// scheduleOverdue schedules a sweep, unless there is one. That one then sees to it.
func (k *keyed[K]) scheduleOverdue() {
	const sweepsPerWait, shortestPeriod = 4, time.Millisecond

	alreadyScheduled := k.timers.overdueScheduled.Swap(true)
	if !alreadyScheduled {
		period := max(k.rules.options.overdueAfter/sweepsPerWait, shortestPeriod)
		k.timers.schedule(&k.timers.overdue, period, k.reportOverdue)
	}
}

func (k *keyed[K]) reportOverdue() {
	// This flag falls first, so a stream that becomes pending behind the sweep
	// raises it again.
	k.timers.overdueWanted.Store(false)
	finished := false
	defer func() {
		if !finished { // a handler has ended this goroutine, as t.Fatal does
			k.watchForOverdue()
		}
		k.timers.overdueScheduled.Store(false)
		if k.timers.overdueWanted.Load() {
			k.scheduleOverdue()
		}
	}()

	now := time.Now()
	for key, s := range k.byKey.Range {
		failure, waiting := k.rules.checkOverdue(s, now)
		if waiting {
			k.watchForOverdue()
		}
		if failure != nil {
			k.reporter.report(key, failure)
		}
	}
	finished = true
}

// checkOverdue returns a failure if s has become overdue, and otherwise reports
// whether it will if it stays as it is.
func (r *rules) checkOverdue(s *stream, now time.Time) (failure *finding, waiting bool) {
	r.view(s, func(s *lockedStream) {
		switch {
		case s.status.phase != pending || s.notes.overdue:
		case now.Sub(s.notes.since) < r.options.overdueAfter:
			waiting = true
		default:
			s.notes.overdue = true
			failure = r.leftPending(s, Overdue)
		}
	})
	return failure, waiting
}
