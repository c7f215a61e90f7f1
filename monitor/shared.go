package monitor

import "example.com/cvasmon"

// NoKey is the key of a shared stream.
type NoKey struct{}

// Shared is one stream with no key, judged by a DFA, for goroutines to share.
// It is never evicted and needs no Close. For counts or snapshots of such a
// stream, take a [Stream] from a [Monitor] instead.
type Shared struct {
	fast stepper
	single
}

// NewShared returns an empty stream. MaxKeys and IdleTimeout do not apply.
func NewShared(d *cvasmon.DFA, c Config[NoKey]) *Shared {
	s := new(Shared)
	s.init(dfaRules(d), c)
	s.fast = s.newStepper()
	return s
}

// Observe adds e to the stream and returns the verdict so far.
func (s *Shared) Observe(e cvasmon.Event) cvasmon.Verdict {
	if v := s.fast.try(&s.own, e); v != cvasmon.Unknown {
		return v
	}
	return s.observe(occurrence{event: e})
}

// SharedMeter is to a [Meter] what [Shared] is to a [Monitor].
type SharedMeter struct {
	fast meterStepper
	single
}

// NewSharedMeter returns an empty stream. Errors are those of [NewMeter].
func NewSharedMeter(model *cvasmon.Model, c Config[NoKey]) (*SharedMeter, error) {
	r, err := meterRules(model)
	if err != nil {
		return nil, err
	}
	s := new(SharedMeter)
	s.init(r, c)
	s.fast = s.newMeterStepper()
	return s, nil
}

// Observe adds e, with its greatest amount, and returns the verdict so far.
func (s *SharedMeter) Observe(e cvasmon.Event) cvasmon.Verdict {
	if v := s.fast.try(&s.own, e, 0, false); v != cvasmon.Unknown {
		return v
	}
	return s.observe(occurrence{event: e})
}

// ObserveAmount is like Observe, with the given amount.
func (s *SharedMeter) ObserveAmount(e cvasmon.Event, amount int64) cvasmon.Verdict {
	if v := s.fast.try(&s.own, e, amount, true); v != cvasmon.Unknown {
		return v
	}
	return s.observe(occurrence{amount, e, true})
}

// single is the life of a stream that is never closed, only begun again.
type single struct {
	_   [64]byte // keeps what events write apart from what they only read
	own stream
	_   [64]byte
	judge[NoKey]
}

func (s *single) init(r rules, c Config[NoKey]) {
	s.judge.init(r, c)
	fresh := s.newStream()
	s.own.word.Store(fresh.word.Load())
	s.own.ledger = fresh.ledger
}

func (s *single) observe(o occurrence) cvasmon.Verdict {
	v, f, _ := s.step(&s.own, &o)
	if f != nil {
		s.report(NoKey{}, f)
	}
	return v
}

// End judges the stream and begins a new one. If it has events and is still
// pending, it fails as [Unfinished].
func (s *single) End() cvasmon.Verdict {
	l := s.own.ledger
	if l == nil {
		return s.conclude(NoKey{}, Unfinished, s.unpack(s.own.word.Swap(0)), nil)
	}
	old := s.newStream().ledger
	l.mu.Lock()
	l.account, old.account = old.account, l.account
	l.mu.Unlock()
	return s.conclude(NoKey{}, Unfinished, old.status, old)
}
