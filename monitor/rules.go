package monitor

import (
	"time"

	"example.com/cvasmon"
	"example.com/cvasmon/monitor/internal/callsite"
)

// options is the part of a Config that bears on a single stream.
type options struct {
	record       int
	recordLast   int
	stacks       int
	overdueAfter time.Duration
	skipZero     bool
	goOn         bool // Config.Continue
	quiet        bool // nothing hears of failures, so they need only a kind
}

func optionsOf[K comparable](c Config[K]) options {
	return options{
		record:       max(c.Record, 0),
		recordLast:   max(c.RecordLast, 0),
		stacks:       max(c.Stacks, 0),
		overdueAfter: max(c.OverdueAfter, 0),
		skipZero:     c.SkipZero,
		goOn:         c.Continue,
		quiet:        c.OnFailure == nil && c.Logger == nil,
	}
}

func (o *options) records() bool { return o.record > 0 || o.recordLast > 0 }

// notesEveryStream reports whether all streams have notes, and not just those
// that are sampled.
func (o *options) notesEveryStream() bool { return o.records() || o.overdueAfter > 0 }

// skips reports whether an occurrence is no event at all.
func (o *options) skips(occ occurrence) bool { return o.skipZero && occ.given && occ.amount == 0 }

// rules take a single stream through its events: they ask the engine, and apply
// the options to its answer. They know nothing of keys, and run no code of the
// user's, so a failure is returned for the caller to report.
type rules struct {
	model   *cvasmon.Model
	events  int // how many the model has
	engine  engine
	options options
	packing packing         // the zero value, unless streams may be packed
	empty   cvasmon.Verdict // of a stream with no events and no Begin
	sampler sampler
}

func newRules(model *cvasmon.Model, e engine, opts options) *rules {
	return &rules{
		model:   model,
		events:  len(model.Events()),
		engine:  e,
		options: opts,
		empty:   e.start(e.allocate(), nil).phase().verdict(),
		sampler: sampler{every: uint64(opts.stacks)},
	}
}

// result is what came of a call on a stream.
type result struct {
	verdict cvasmon.Verdict
	failure *finding // or nil
	stale   bool     // the stream had been closed, and nothing was done
}

// newLocked returns a stream that is not yet started.
func (r *rules) newLocked(sampled bool) *lockedStream {
	s := r.engine.allocate()
	if sampled || r.options.notesEveryStream() {
		s.notes = &notes{sampled: sampled}
	}
	if r.options.records() {
		s.notes.recording = new(recording)
	}
	return s
}

// begin returns a new stream with no events.
func (r *rules) begin(values startValues) (*stream, result) {
	s := r.newLocked(r.sampler.next())
	return &s.head, r.start(s, values)
}

// firstEvent returns a new stream whose one event is o. Nobody else has the
// stream yet, so it takes no lock.
func (r *rules) firstEvent(o occurrence) (*stream, result) {
	sampled := r.sampler.next()
	if !sampled {
		if packed, verdict := r.packing.first(o.event); packed != nil {
			return packed, result{verdict: verdict}
		}
	}
	s := r.newLocked(sampled)
	started := r.start(s, nil)
	stepped := r.advance(s, o)
	if started.failure != nil {
		started.failure.event = o.event
		return &s.head, started
	}
	return &s.head, stepped
}

// newRefused returns a stream that stands for one beyond MaxKeys, and is never judged.
func (r *rules) newRefused(events uint64) *stream {
	s := r.engine.allocate()
	s.status = status{events: events, phase: refused}
	return &s.head
}

func (r *rules) start(s *lockedStream, values startValues) result {
	if r.options.records() {
		s.notes.recording.start = values
	}
	out := r.engine.start(s, values)
	r.enter(s, out.phase())
	res := result{verdict: s.status.phase.verdict()}
	if out.failure != noFailure {
		res.failure = r.failedStart(s, values, out.failure)
	}
	return res
}

// step applies o to a stream of either form.
func (r *rules) step(s *stream, o occurrence) result {
	locked := s.locked()
	if locked == nil {
		return r.stepPacked(s, o)
	}
	locked.mu.Lock()
	defer locked.mu.Unlock()
	return r.advance(locked, o)
}

// stepPacked does to a packed stream what advance does. For an event that fails,
// it runs advance on a copy and stores the copy's status.
func (r *rules) stepPacked(s *stream, o occurrence) result {
	if verdict := r.packing.stepper.try(s, o.event); verdict != cvasmon.Unknown {
		return result{verdict: verdict}
	}
	for {
		word := s.word.Load()
		st := r.packing.unpack(word)
		var res result
		if st.phase.running() {
			unpacked := &lockedStream{status: st}
			res = r.advance(unpacked, o)
			st = unpacked.status
		} else {
			res = st.pass() // as advance would, but with no allocation
		}
		if res.stale || s.word.CompareAndSwap(word, r.packing.pack(st)) {
			return res
		}
	}
}

// advance applies o to s, whose lock is held. It asks the engine for the
// verdict of every event that no fast path has served.
func (r *rules) advance(s *lockedStream, o occurrence) result {
	if r.options.skips(o) && s.status.phase != closed {
		return result{verdict: s.status.phase.verdict()}
	}
	if !s.status.phase.running() {
		return s.status.pass()
	}

	out := outcome{failure: ForeignEvent}
	if int(o.event) < r.events {
		out = r.engine.step(s, o)
	}
	leaveOut := out.failure == Violated && r.options.goOn
	if r.options.records() {
		s.notes.recording.addLatest(o, r.options.recordLast)
	}
	res := result{verdict: out.phase().verdict()}
	if out.failure != noFailure {
		res.failure = r.failedStep(s, o, out.failure)
	}

	switch {
	case !r.options.records():
	case leaveOut:
		s.notes.recording.leftOut++
	case r.hasRoomToRecord(s):
		s.notes.recording.first = append(s.notes.recording.first, o)
	}
	if !leaveOut {
		r.enter(s, out.phase())
	}
	s.status.countEvent()
	return res
}

// hasRoomToRecord reports whether the next event of s follows on from its recording.
func (r *rules) hasRoomToRecord(s *lockedStream) bool {
	recording := s.notes.recording
	return len(recording.first) < r.options.record && recording.complete(s.status.events)
}

// enter sets the phase of s, and notes the time and the call if that makes it pending.
func (r *rules) enter(s *lockedStream, next phase) {
	becomesPending := next == pending && s.status.phase != pending
	s.status.phase = next
	if !becomesPending || s.notes == nil {
		return
	}
	if s.notes.sampled {
		s.notes.began = callsite.Record()
	}
	if s.notes.sampled || r.options.overdueAfter > 0 {
		s.notes.since = time.Now()
		s.notes.overdue = false
	}
}

func (st *status) countEvent() {
	st.events++
	st.idle = 0
}

// pass takes an event of a stream that is not running.
func (st *status) pass() result {
	if st.phase == closed {
		return result{stale: true}
	}
	st.countEvent()
	return result{verdict: st.phase.verdict()}
}
