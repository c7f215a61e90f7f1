package main

import (
	"context"
	"encoding/json"
	"fmt"
	"maps"
	"sync/atomic"
	"time"

	"go.uber.org/zap"

	"example.com/cvasmon/monitor"
)

type workerConfig struct {
	partition int
	logger    *zap.Logger

	// A checkpoint is due after so many messages. It is also due after so much time
	// if the log has grown, which must be far less than the log keeps a message.
	saveEvery uint64
	saveAfter time.Duration

	// startOver forgets the live streams and begins at the end of the log. It is
	// the way on for a partition that has lost events.
	startOver bool
}

// worker judges one partition. Only the goroutine of [worker.run] changes it.
type worker struct {
	cluster     *cluster
	config      workerConfig
	reader      *reader
	checkpoints *checkpointLog

	meter     *monitor.Meter[string]
	producers map[string]uint64 // the highest number applied from each
	position  atomic.Uint64     // of the latest message applied
	applied   atomic.Uint64     // messages up to there, by this worker and those before it

	// Up to this position, a worker before this one may have applied messages that
	// it did not get to save.
	replayTo uint64

	// The latest checkpoint had this cursor, and was stored at this time.
	savedCursor cursor
	savedAt     time.Time
	unsaved     uint64 // messages since
}

// newWorker resumes from the partition's checkpoint, if it has one, and takes the
// partition over from any worker that is still running.
func (c *cluster) newWorker(ctx context.Context, config workerConfig) (*worker, error) {
	w := &worker{cluster: c, config: config, producers: map[string]uint64{}}
	if err := w.resume(ctx); err != nil {
		return nil, w.failure(err)
	}
	return w, nil
}

func (w *worker) failure(err error) error {
	return fmt.Errorf("partition %d: %w", w.config.partition, err)
}

func (w *worker) resume(ctx context.Context) error {
	reader, log, err := w.cluster.openReader(ctx, w.config.partition)
	if err != nil {
		return err
	}
	w.reader = reader
	saved, err := w.load(ctx, log.Created)
	if err != nil {
		return fmt.Errorf("reading its checkpoint: %w", err)
	}
	// No IdleTimeout: a replay must give the same verdicts, whatever the clock says.
	meterConfig := monitor.Config[string]{Logger: w.config.logger}
	if saved == nil || w.config.startOver {
		w.meter, err = monitor.NewMeter(w.cluster.model, meterConfig)
	} else {
		w.meter, err = monitor.RestoreMeter(w.cluster.model, meterConfig, saved.Snapshot)
	}
	if err != nil {
		return err
	}
	if saved != nil {
		w.reader.cursor = saved.Cursor
		w.position.Store(saved.Position)
		w.applied.Store(saved.Applied)
		maps.Copy(w.producers, saved.Producers)
	}
	if w.config.startOver {
		w.reader.cursor = endOf(log)
		w.position.Store(w.reader.cursor.ReadTo)
	}
	if err := w.reader.check(ctx); err != nil {
		return err
	}
	w.replayTo, err = w.reader.lastPosition(ctx)
	if err != nil {
		return err
	}
	return w.save(ctx, w.reader.cursor) // after which no other worker can
}

// load returns the partition's checkpoint, or nil.
func (w *worker) load(ctx context.Context, logCreated time.Time) (*checkpoint, error) {
	var err error
	w.checkpoints, err = w.cluster.openCheckpoints(ctx, w.config.partition)
	if err != nil {
		return nil, err
	}
	saved, err := w.checkpoints.load(ctx)
	if saved != nil || err != nil {
		return saved, err
	}
	return w.cluster.loadVersion1(ctx, w.config.partition, logCreated)
}

// run follows the partition until ctx ends or it cannot go on. It saves nothing on
// the way out, so stopping it is the same as a crash.
func (w *worker) run(ctx context.Context) error {
	err := w.follow(ctx)
	if ctx.Err() != nil {
		return ctx.Err()
	}
	return w.failure(err)
}

func (w *worker) follow(ctx context.Context) error {
	defer w.reader.unsubscribe()
	for {
		batch, err := w.reader.next(ctx)
		if err != nil {
			return err
		}
		for _, d := range batch {
			if err := w.handle(ctx, d); err != nil {
				return err
			}
		}
		cursor := w.reader.cursor
		if cursor.ReadTo > w.savedCursor.ReadTo && time.Since(w.savedAt) >= w.config.saveAfter {
			if err := w.save(ctx, cursor); err != nil {
				return err
			}
		}
	}
}

// handle applies one message, counts it, and stores a checkpoint if one is due.
func (w *worker) handle(ctx context.Context, d delivery) error {
	if err := w.apply(ctx, d); err != nil {
		return err
	}
	w.applied.Add(1)
	w.position.Store(d.position)
	w.unsaved++
	if w.unsaved < w.config.saveEvery {
		return nil
	}
	// The reader's own cursor is past the whole batch.
	return w.save(ctx, cursor{LogCreated: w.reader.cursor.LogCreated, ReadTo: d.position})
}

func (w *worker) apply(ctx context.Context, d delivery) error {
	var m message
	if err := json.Unmarshal(d.data, &m); err != nil {
		w.config.logger.Error("skipping a malformed message", zap.Uint64("position", d.position), zap.Error(err))
		return nil
	}
	if m.Producer != "" && m.Number > 0 {
		if m.Number <= w.producers[m.Producer] {
			return nil // a repeat
		}
		w.producers[m.Producer] = m.Number
	}
	verdict := m.apply(w.meter, w.cluster.model)
	if !m.End {
		return nil
	}
	// The result is stored before any checkpoint that passes it, and a replay
	// stores the same one under the same name.
	return w.cluster.storeResult(ctx, d.position, result{Key: m.Key, Verdict: verdict})
}

// save stores a checkpoint. Every message up to the cursor, and none after it, must
// have been applied.
func (w *worker) save(ctx context.Context, at cursor) error {
	snapshot, err := w.meter.Snapshot() // exact, since only this goroutine observes
	if err != nil {
		return err
	}
	err = w.checkpoints.save(ctx, checkpoint{
		Position:  w.position.Load(),
		Applied:   w.applied.Load(),
		Snapshot:  snapshot,
		Cursor:    at,
		Producers: w.producers,
	})
	if err != nil {
		return fmt.Errorf("storing a checkpoint: %w", err)
	}
	w.savedCursor = at
	w.savedAt = time.Now()
	w.unsaved = 0
	return nil
}
