package monitor

import (
	"go.uber.org/zap"

	"example.com/cvasmon"
)

// judge applies rules, and tells the user what came of it.
type judge[K comparable] struct {
	rules
	empty     cvasmon.Verdict // of a stream with no events
	onFailure func(Failure[K])
	logger    *zap.Logger
	totals    *totals
}

func (j *judge[K]) init(r rules, c Config[K]) {
	r.layout = newLayout(r.refused(), len(r.model.Events()))
	r.record, r.quiet = uint64(max(c.Record, 0)), c.OnFailure == nil && c.Logger == nil
	*j = judge[K]{r, r.verdict(0, r.newStream().ledger), c.OnFailure, c.Logger, new(totals)}
	if j.logger == nil {
		j.logger = zap.NewNop()
	}
}

// conclude judges a stream that no event can reach any more, and reports it as
// kind if it is pending.
func (j *judge[K]) conclude(key K, kind Kind, st status, l *ledger) cvasmon.Verdict {
	if st.events == 0 && (st.state == 0 || st.state == j.refused()) {
		return j.empty // its first event is still to come, and will begin another
	}
	j.totals.add(st.events)
	v := j.verdict(st.state, l)
	switch v {
	case cvasmon.Accepted:
		j.totals.accepted.Add(1)
	case cvasmon.Pending:
		j.report(key, j.endFault(kind, st, l))
	}
	return v
}

// report counts a failure and passes it on. No lock may be held.
func (j *judge[K]) report(key K, found *fault) {
	j.totals.failures[found.Kind].Add(1)
	f := Failure[K]{key, found.Kind, found.Position, found.Event, found.Expected, found.Reason, found.Trace, found.Cut}
	j.guard(func() {
		if entry := j.logger.Check(zap.WarnLevel, "stream failed"); entry != nil {
			entry.Write(zap.String("model", j.model.Name()), zap.Any("key", key), zap.Stringer("kind", f.Kind),
				zap.Uint64("position", f.Position), zap.String("reason", f.Reason))
		}
	})
	if j.onFailure != nil {
		j.guard(func() { j.onFailure(f) })
	}
}

// guard runs the user's code.
func (j *judge[K]) guard(call func()) {
	defer func() {
		if r := recover(); r != nil {
			j.totals.panics.Add(1)
			defer func() { _ = recover() }() // the logger may be what panics
			j.logger.Error("failure handler panicked", zap.Any("panic", r), zap.Stack("stack"))
		}
	}()
	call()
}
