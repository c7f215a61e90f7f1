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
	r := rand.New(rand.NewPCG(1, 2))
	var streams [][]message
	for i := range 200 {
		key := fmt.Sprint("job-", i)
		acquire, release := message{Key: key, Event: "acquire"}, message{Key: key, Event: "release"}
		s := slices.Repeat([]message{acquire, acquire, release, release}, 1+r.IntN(4))
		if fault := r.IntN(10); fault < 2 {
			s = append(s, []message{acquire, release}[fault])
		}
		streams = append(streams, append(s, message{Key: key, End: true}))
	}
	var all []message
	for len(streams) > 0 {
		i := r.IntN(min(len(streams), 40))
		if all, streams[i] = append(all, streams[i][0]), streams[i][1:]; len(streams[i]) == 0 {
			streams = slices.Delete(streams, i, i+1)
		}
	}
	return all
}

// running is a worker on a goroutine of its own.
type running struct {
	*worker
	ctx  context.Context // ends when the worker does
	stop func()
}

func (c *cluster) start(ctx context.Context, partition int, registry *prometheus.Registry) (*running, error) {
	w, err := c.newWorker(ctx, partition, 100, zap.NewNop())
	if err != nil {
		return nil, err
	}
	ctx, cancel := context.WithCancelCause(ctx)
	done := make(chan struct{})
	go func() {
		defer close(done)
		cancel(w.run(ctx))
	}()
	return &running{w, ctx, func() {
		cancel(nil)
		<-done
		registry.Unregister(metrics{w})
	}}, registry.Register(metrics{w})
}

func (r *running) await(position uint64) error {
	for r.position.Load() < position {
		select {
		case <-r.ctx.Done():
			return context.Cause(r.ctx)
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

// demo publishes traffic to the workers and to a single meter. Halfway, it stops
// a worker without warning and starts another. It calls inspect before the end.
func (c *cluster) demo(ctx context.Context, registry *prometheus.Registry, inspect func(outcome) error) error {
	workers := make([]*running, c.partitions)
	single, err := monitor.NewMeter(c.model, monitor.Config[string]{})
	for p := 0; p < c.partitions && err == nil; p++ {
		if workers[p], err = c.start(ctx, p, registry); err == nil {
			defer func() { workers[p].stop() }()
		}
	}
	if err != nil {
		return err
	}
	messages, last := traffic(), make([]uint64, c.partitions)
	o := outcome{published: uint64(len(messages)), want: map[string]cvasmon.Verdict{}}
	for i, m := range messages {
		o.want[m.Key] = m.apply(single, c.model)
		if last[c.partition(m.Key)], err = c.publish(ctx, fmt.Sprint(i), m); err != nil {
			return err
		}
		if i != len(messages)/2 {
			continue
		}
		crashed := workers[0]
		if err := crashed.await(last[0]); err != nil {
			return err
		}
		crashed.stop()
		saved, err := c.newWorker(ctx, 0, 1, zap.NewNop()) // only to look at the checkpoint
		if err != nil {
			return err
		}
		o.replayed, o.resumed = crashed.applied.Load()-saved.applied.Load(), saved.meter.Counts().Live
		replacement, err := c.start(ctx, 0, registry)
		if err != nil {
			return err
		}
		workers[0] = replacement
	}
	for p, w := range workers {
		if err := w.await(last[p]); err != nil {
			return err
		}
		o.applied += w.applied.Load()
	}
	if o.got, err = c.verdicts(ctx); err != nil {
		return err
	}
	return inspect(o)
}
