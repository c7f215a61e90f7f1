package sqlmon

import (
	_ "embed" // for the model
	"sync"

	"example.com/cvasmon"
	"example.com/cvasmon/monitor"
	"example.com/cvasmon/monitor/internal/reuse"
)

//go:embed model.yaml
var modelFile []byte

var loadModel = sync.OnceValue(func() *cvasmon.Model {
	model, err := cvasmon.ParseModel(modelFile)
	if err != nil {
		panic(err) // no input can cause it: the file is part of the package
	}
	return model
})

// The events of model.yaml, which numbers them by their order.
const (
	eventQuery cvasmon.Event = iota
	eventClose
	eventBegin
	eventCommit
	eventRollback
)

type stream = reuse.Stream[subject]

// watcher tells a meter of the rows and transactions of one database.
type watcher struct {
	meter        *monitor.Meter[Key]
	streams      *reuse.Pool[subject]
	cancellables cancellables
}

func newWatcher(c monitor.Config[Key]) *watcher {
	meter, err := monitor.NewMeter(loadModel(), c)
	if err != nil {
		panic(err) // no input can cause it: only a model is ever refused
	}
	w := &watcher{meter: meter}
	w.streams = reuse.NewPool(reuse.Suits(c), w.beginStream)
	return w
}

func (w *watcher) beginStream(s *stream, first cvasmon.Event) reuse.Handle {
	handle := w.meter.Stream(keyOf(s))
	handle.Observe(first)
	monitor.Tie(w.meter, keyOf(s), s)
	return handle
}

// watch is the watch on some rows or a transaction, from open until finish.
type watch struct {
	watcher     *watcher
	stream      *stream // nil once it is finished
	cancellable bool
}

// open observes the first event of some rows or a transaction.
func (w *watcher) open(what subject, first cvasmon.Event, c cancellation) watch {
	s := w.streams.Open(what, first)
	if c.possible() {
		w.cancellables.add(keyOf(s), c)
	}
	return watch{watcher: w, stream: s, cancellable: c.possible()}
}

// finish observes the last event. A second call does nothing.
func (w *watch) finish(last cvasmon.Event) {
	s := w.stream
	if s == nil {
		return
	}
	w.stream = nil
	s.Observe(last)
	if w.cancellable {
		// Any sooner, close could find the stream pending and not know why. Any
		// later, the stream's next owner could have added the same ID.
		w.watcher.cancellables.remove(s.ID)
	}
	w.watcher.streams.Release(s)
}

// counts first ends the streams that are not in use, so that Live is what is open.
func (w *watcher) counts() monitor.Counts {
	w.streams.Clear()
	return w.meter.Counts()
}

// close closes the meter, which reports what is still open.
//
// Package sql ends what has been cancelled on a goroutine of its own, and neither
// Rollback nor DB.Close waits for that one. That is no leak, however late the
// goroutine runs, so close first observes those ends itself. The model lets both
// of them do so.
func (w *watcher) close() {
	for _, key := range w.cancellables.cancelled() {
		if key.Transaction {
			w.meter.Observe(key, eventRollback)
		} else {
			w.meter.Observe(key, eventClose)
		}
	}
	w.meter.Close()
}
