package bugs

import (
	"context"
	"testing"

	"example.com/cvasmon"
	"example.com/cvasmon/monitor"
	"example.com/cvasmon/monitor/monitortest"
)

// A slot is released after an acquire that failed, as in elastic/beats#16397.
//
// Each job has a stream of its own. In one stream for the whole semaphore, the
// faulty release would pass for that of the job which holds the slot, and that
// job would be blamed for its own release later.

const slotModel = `
counters: [held]
events:
  acquire: {give: {held: 1}}
  release: {take: {held: 1}}
`

const (
	eventAcquire cvasmon.Event = iota
	eventRelease
)

type semaphore struct {
	taken chan struct{}
	meter *monitor.Meter[string]
}

func (s *semaphore) acquire(ctx context.Context, job string) error {
	select {
	case s.taken <- struct{}{}:
		s.meter.Observe(job, eventAcquire)
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}

func (s *semaphore) release(job string) {
	s.meter.Observe(job, eventRelease)
	s.meter.End(job)
	<-s.taken
}

func runJob(ctx context.Context, s *semaphore, job string) error {
	err := s.acquire(ctx, job)
	defer s.release(job) // the bug
	return err
}

func runJobFixed(ctx context.Context, s *semaphore, job string) error {
	if err := s.acquire(ctx, job); err != nil {
		return err
	}
	defer s.release(job)
	return nil
}

func cancelAWaitingJob(t *testing.T, c monitor.Config[string], run func(context.Context, *semaphore, string) error) *semaphore {
	s := &semaphore{taken: make(chan struct{}, 1), meter: newMeter(t, slotModel, c)}
	if err := s.acquire(t.Context(), "backup"); err != nil {
		t.Fatal(err)
	}
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	if run(cancelled, s, "ping") == nil {
		t.Fatal("two jobs had the one slot")
	}
	return s
}

func TestReleaseWithoutAcquire(t *testing.T) {
	var r reports[string]
	cancelAWaitingJob(t, r.config(), runJob)
	r.want(t, monitor.Violated, "stream ping", "runJob")
}

func TestReleaseWithoutAcquireFixed(t *testing.T) {
	s := cancelAWaitingJob(t, monitortest.Config[string](t), runJobFixed)
	s.release("backup")
}
