package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"sync/atomic"

	"github.com/nats-io/nats.go/jetstream"
	"go.uber.org/zap"

	"example.com/cvasmon/monitor"
)

// checkpoint is a snapshot and the place in the log that it belongs to. They are
// stored as one object, so a worker that starts from any checkpoint and replays
// what follows applies each event just once.
type checkpoint struct {
	Position uint64 `json:"position"`
	Applied  uint64 `json:"applied"` // messages up to there
	Snapshot []byte `json:"snapshot"`
}

// worker judges one partition.
type worker struct {
	*cluster
	partition int
	every     uint64 // messages between checkpoints
	log       *zap.Logger

	meter             *monitor.Meter[string]
	position, applied atomic.Uint64
}

// newWorker resumes from the partition's checkpoint, if it has one.
func (c *cluster) newWorker(ctx context.Context, partition int, every uint64, log *zap.Logger) (*worker, error) {
	w := &worker{cluster: c, partition: partition, every: every, log: log}
	// No IdleTimeout: a replay must give the same verdicts, whatever the clock says.
	config := monitor.Config[string]{Logger: log}
	data, err := c.checkpoints.GetBytes(ctx, fmt.Sprint(partition))
	if errors.Is(err, jetstream.ErrObjectNotFound) {
		w.meter, err = monitor.NewMeter(c.model, config)
		return w, err
	} else if err != nil {
		return nil, err
	}
	var saved checkpoint
	if err := json.Unmarshal(data, &saved); err != nil {
		return nil, fmt.Errorf("the checkpoint of partition %d: %w", partition, err)
	}
	w.position.Store(saved.Position)
	w.applied.Store(saved.Applied)
	w.meter, err = monitor.RestoreMeter(c.model, config, saved.Snapshot)
	return w, err
}

// run follows the partition until ctx ends. It saves nothing on the way out, so
// stopping it is the same as a crash.
func (w *worker) run(ctx context.Context) error {
	consumer, err := w.js.OrderedConsumer(ctx, w.name, jetstream.OrderedConsumerConfig{
		FilterSubjects: []string{w.subject(w.partition)},
		DeliverPolicy:  jetstream.DeliverByStartSequencePolicy,
		OptStartSeq:    w.position.Load() + 1,
	})
	if err != nil {
		return err
	}
	messages, err := consumer.Messages()
	if err != nil {
		return err
	}
	defer messages.Stop()
	for {
		msg, err := messages.Next(jetstream.NextContext(ctx))
		if err == nil {
			err = w.handle(ctx, msg)
		}
		if ctx.Err() != nil {
			return ctx.Err()
		} else if err != nil {
			return err
		}
	}
}

func (w *worker) handle(ctx context.Context, msg jetstream.Msg) error {
	meta, err := msg.Metadata()
	if err != nil {
		return err
	}
	position := meta.Sequence.Stream
	var m message
	if err := json.Unmarshal(msg.Data(), &m); err != nil {
		w.log.Error("skipping a malformed message", zap.Uint64("position", position), zap.Error(err))
	} else if verdict := m.apply(w.meter, w.model); m.End {
		// The result is stored before any checkpoint that passes it, and a
		// replay stores the same one under the same name.
		if err := put(ctx, w.results.Put, position, result{m.Key, verdict}); err != nil {
			return err
		}
	}
	if applied := w.applied.Add(1); applied%w.every == 0 {
		snapshot, err := w.meter.Snapshot() // exact, since only this goroutine observes
		if err != nil {
			return err
		}
		if err := put(ctx, w.checkpoints.PutBytes, uint64(w.partition), checkpoint{position, applied, snapshot}); err != nil {
			return err
		}
	}
	w.position.Store(position)
	return nil
}

// put stores a value as JSON under a number.
func put[V result | checkpoint, R any](ctx context.Context, store func(context.Context, string, []byte) (R, error), name uint64, value V) error {
	data, err := json.Marshal(value)
	if err == nil {
		_, err = store(ctx, fmt.Sprint(name), data)
	}
	return err
}
