package reuse

import (
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"example.com/cvasmon"
)

type name string

func (n name) Clone() name { return name(strings.Clone(string(n))) }

const (
	eventOpen cvasmon.Event = iota
	eventClose
)

// strictHandle fails the test unless its events alternate and it ends once, while
// closed. It has no lock, so the race detector sees a stream with two owners.
type strictHandle struct {
	t     *testing.T
	live  *atomic.Int64
	open  bool
	ended bool
}

func (h *strictHandle) Observe(e cvasmon.Event) cvasmon.Verdict {
	if h.ended || h.open == (e == eventOpen) {
		h.t.Errorf("event %d on %+v", e, *h)
	}
	h.open = e == eventOpen
	return cvasmon.Unknown
}

func (h *strictHandle) End() cvasmon.Verdict {
	if h.ended || h.open {
		h.t.Errorf("End on %+v", *h)
	}
	h.ended = true
	h.live.Add(-1)
	return cvasmon.Unknown
}

func newStrictPool(t *testing.T, keeps bool) (p *Pool[name], live *atomic.Int64) {
	live = new(atomic.Int64)
	return NewPool(keeps, func(_ *Stream[name], first cvasmon.Event) Handle {
		live.Add(1)
		h := &strictHandle{t: t, live: live}
		h.Observe(first)
		return h
	}), live
}

func finish(p *Pool[name], s *Stream[name]) {
	s.Observe(eventClose)
	p.Release(s)
}

func TestStreamsNeeded(t *testing.T) {
	const things = 1 + 3*maxUses // the first of a subject keeps no stream
	for keeps, want := range map[bool]uint64{true: 1 + 3, false: things} {
		p, live := newStrictPool(t, keeps)
		for range things {
			finish(p, p.Open("same", eventOpen))
		}
		if got := p.lastID.Load(); got != want || live.Load() != 0 {
			t.Errorf("keeps %v: %d streams of which %d live, want %d and 0", keeps, got, live.Load(), want)
		}
	}
}

func TestWaitingStreamsAreBounded(t *testing.T) {
	p, live := newStrictPool(t, true)
	for i := range 50_000 {
		subject := name(strconv.Itoa(i))
		s := p.Open(subject, eventOpen)
		if s.Subject != subject {
			t.Fatalf("%s got the stream of %s", subject, s.Subject)
		}
		finish(p, s)
		finish(p, p.Open(subject, eventOpen))
	}
	if got := live.Load(); got != buckets*bucketSize {
		t.Errorf("%d streams are live", got)
	}
}

func TestSubjectsThatNeverRepeatKeepNoStream(t *testing.T) {
	p, live := newStrictPool(t, true)
	for i := range 1000 {
		finish(p, p.Open(name(strconv.Itoa(i)), eventOpen))
	}
	if got := live.Load(); got != 0 {
		t.Errorf("%d streams are live", got)
	}
}

func TestEachStreamHasOneOwner(t *testing.T) {
	p, live := newStrictPool(t, true)
	var wg sync.WaitGroup
	for range 4 * bucketSize {
		wg.Go(func() {
			for i := range 1000 {
				first := p.Open("shared", eventOpen)
				second := p.Open(name(strconv.Itoa(i)), eventOpen)
				finish(p, first)
				finish(p, second)
				if i%100 == 0 {
					p.Clear()
				}
			}
		})
	}
	wg.Wait()
	p.Clear()
	if got := live.Load(); got != 0 {
		t.Errorf("%d streams are left", got)
	}
}
