package main

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"go.uber.org/zap"

	"example.com/cvasmon"
	"example.com/cvasmon/monitor"
)

// traffic interleaves the streams of 200 keys. Some release twice and some leak.
func traffic() []message {
	const (
		keys       = 200
		liveAtOnce = 40
	)
	r := rand.New(rand.NewPCG(1, 2))
	var streams [][]message
	for i := range keys {
		key := fmt.Sprint("job-", i)
		acquire := message{Key: key, Event: "acquire"}
		release := message{Key: key, Event: "release"}
		s := slices.Repeat([]message{acquire, acquire, release, release}, 1+r.IntN(4))
		switch r.IntN(10) {
		case 0:
			s = append(s, acquire)
		case 1:
			s = append(s, release)
		}
		streams = append(streams, append(s, message{Key: key, End: true}))
	}
	var all []message
	for len(streams) > 0 {
		i := r.IntN(min(len(streams), liveAtOnce))
		all = append(all, streams[i][0])
		streams[i] = streams[i][1:]
		if len(streams[i]) == 0 {
			streams = slices.Delete(streams, i, i+1)
		}
	}
	return all
}

// running is a worker on a goroutine of its own.
type running struct {
	worker *worker
	cancel context.CancelFunc
	done   chan struct{}
	err    error // why it ended, once done is closed
}

func start(ctx context.Context, w *worker) *running {
	ctx, cancel := context.WithCancel(ctx)
	r := &running{worker: w, cancel: cancel, done: make(chan struct{})}
	go func() {
		defer close(r.done)
		r.err = w.run(ctx)
	}()
	return r
}

func (r *running) stop() {
	r.cancel()
	<-r.done
}

// await returns when the worker has applied the message at a position, or has ended.
func (r *running) await(position uint64) error {
	for r.worker.position.Load() < position {
		select {
		case <-r.done:
			return r.err
		case <-time.After(time.Millisecond):
		}
	}
	return nil
}

// outcome is what the demonstration saw.
type outcome struct {
	published, applied uint64
	replayed           uint64 // messages between the checkpoint and the crash
	resumed            uint64 // streams that were live in the checkpoint
	got, want          map[string]cvasmon.Verdict
}

func (o outcome) check() error {
	if !maps.Equal(o.got, o.want) || o.applied != o.published {
		return errors.New("the cluster disagrees with a single meter")
	}
	return nil
}

// demo is a demonstration under way.
type demo struct {
	cluster  *cluster
	registry *prometheus.Registry
	workers  []*running // by partition
	latest   []uint64   // the position of the latest message of each partition
	outcome  outcome
}

// runDemo publishes traffic to the workers and to a single meter. Halfway, it stops
// a worker without warning and starts another. It calls inspect before the end.
func (c *cluster) runDemo(ctx context.Context, registry *prometheus.Registry, inspect func(outcome) error) error {
	d := &demo{cluster: c, registry: registry, latest: make([]uint64, c.partitions)}
	defer func() {
		for _, r := range d.workers {
			r.stop()
		}
	}()
	for partition := range c.partitions {
		w, err := d.newWorker(ctx, partition)
		if err != nil {
			return err
		}
		d.workers = append(d.workers, start(ctx, w))
	}
	if err := d.publishTraffic(ctx); err != nil {
		return err
	}
	for partition, r := range d.workers {
		if err := r.await(d.latest[partition]); err != nil {
			return err
		}
		d.outcome.applied += r.worker.applied.Load()
	}
	var err error
	d.outcome.got, err = c.verdicts(ctx)
	if err != nil {
		return err
	}
	return inspect(d.outcome)
}

func (d *demo) newWorker(ctx context.Context, partition int) (*worker, error) {
	w, err := d.cluster.newWorker(ctx, workerConfig{partition: partition, logger: zap.NewNop(), saveEvery: 100, saveAfter: time.Hour})
	if err != nil {
		return nil, err
	}
	return w, d.registry.Register(newMetrics(w))
}

func (d *demo) publishTraffic(ctx context.Context) error {
	c := d.cluster
	single, err := monitor.NewMeter(c.model, monitor.Config[string]{})
	if err != nil {
		return err
	}
	d.outcome.want = map[string]cvasmon.Verdict{}
	sender := newProducer()
	messages := traffic()
	for i, m := range messages {
		d.outcome.want[m.Key] = m.apply(single, c.model)
		position, err := c.publish(ctx, sender.number(m))
		if err != nil {
			return err
		}
		d.latest[c.partition(m.Key)] = position
		d.outcome.published++
		if i == len(messages)/2 {
			if err := d.replaceWorker(ctx, 0); err != nil {
				return err
			}
		}
	}
	return nil
}

func (d *demo) replaceWorker(ctx context.Context, partition int) error {
	crashed := d.workers[partition]
	if err := crashed.await(d.latest[partition]); err != nil {
		return err
	}
	crashed.stop()
	d.registry.Unregister(newMetrics(crashed.worker)) // any collector of the same metrics names it
	w, err := d.newWorker(ctx, partition)
	if err != nil {
		return err
	}
	d.outcome.replayed = crashed.worker.applied.Load() - w.applied.Load()
	d.outcome.resumed = w.meter.Counts().Live
	d.workers[partition] = start(ctx, w)
	return nil
}
