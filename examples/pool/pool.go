package main

import (
	"sync"

	"example.com/cvasmon"
)

//go:generate go run example.com/cvasmon/cmd/cvasmon compile pool.yaml -o pool_dfa.go

// observer is a stream of any kind: shared or keyed, metered or not.
type observer interface {
	Observe(cvasmon.Event) cvasmon.Verdict
}

// pool lets two jobs run at a time.
type pool struct {
	slots  chan struct{}
	stream observer
}

func newPool(stream observer) *pool {
	return &pool{slots: make(chan struct{}, 2), stream: stream}
}

// acquire observes after taking the slot, and release before giving it back. So
// the stream never shows more slots busy than there really are.
func (p *pool) acquire() {
	p.slots <- struct{}{}
	p.stream.Observe(PoolAcquire)
}

// release forgives a slot that is not held, as real pools often do.
func (p *pool) release() {
	p.stream.Observe(PoolRelease)
	select {
	case <-p.slots:
	default:
	}
}

// A worker runs one job in a slot.
type worker func(p *pool, job func() error)

func correct(p *pool, job func() error) {
	p.acquire()
	defer p.release()
	_ = job()
}

func releasesTwice(p *pool, job func() error) {
	p.acquire()
	defer p.release()
	if job() != nil {
		p.release()
	}
}

func leaks(p *pool, job func() error) {
	p.acquire()
	if job() != nil {
		return
	}
	p.release()
}

// runAll runs the jobs concurrently.
func (p *pool) runAll(work worker, jobs []func() error) {
	var wg sync.WaitGroup
	for _, job := range jobs {
		wg.Go(func() { work(p, job) })
	}
	wg.Wait()
}
