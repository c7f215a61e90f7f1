// Package monitortest makes a test fail when a stream does.
//
// Each function returns a monitor that is closed when the test ends. Every
// stream that failed, or is still pending then, becomes an error of the test
// that gives the reason and the stream's events.
package monitortest

import (
	"fmt"
	"strings"
	"sync"
	"testing"

	"example.com/cvasmon"
	"example.com/cvasmon/internal/text"
	"example.com/cvasmon/monitor"
)

const (
	recorded = 1000 // events of a stream
	shown    = 20   // events in an error, and errors in a test
)

// New returns a monitor whose failures fail the test.
func New[K comparable](t testing.TB, d *cvasmon.DFA) *monitor.Monitor[K] {
	t.Helper()
	if d == nil || d.Model() == nil {
		t.Fatal("monitortest: there is no DFA")
	}
	m := monitor.New(d, config[K](t, d.Model()))
	t.Cleanup(m.Close)
	return m
}

// NewMeter returns a meter whose failures fail the test.
func NewMeter[K comparable](t testing.TB, model *cvasmon.Model) *monitor.Meter[K] {
	t.Helper()
	m, err := monitor.NewMeter(model, config[K](t, model))
	if err != nil {
		t.Fatalf("monitortest: %v", err)
	}
	t.Cleanup(m.Close)
	return m
}

// config collects failures until the test's cleanup, since a goroutine that
// outlives a test must not call it.
func config[K comparable](t testing.TB, model *cvasmon.Model) monitor.Config[K] {
	t.Helper()
	var (
		mu       sync.Mutex
		failures int
		first    []string
	)
	t.Cleanup(func() {
		t.Helper()
		mu.Lock()
		defer mu.Unlock()
		for _, f := range first {
			t.Error(f)
		}
		if failures > shown {
			t.Errorf("and %s", text.Count(failures-shown, "more failed stream"))
		}
	})
	return monitor.Config[K]{Record: recorded, OnFailure: func(f monitor.Failure[K]) {
		mu.Lock()
		defer mu.Unlock()
		if failures++; failures <= shown {
			first = append(first, f.String()+"\nevents:"+events(model, f.Trace, f.Cut))
		}
	}}
}

func events(model *cvasmon.Model, t cvasmon.Trace, cut bool) string {
	var b strings.Builder
	from := max(len(t.Events)-shown, 0)
	if from > 0 {
		fmt.Fprintf(&b, " (%d earlier)", from)
	}
	for i := from; i < len(t.Events); i++ {
		b.WriteString(" " + text.Name(model.EventName(t.Events[i])))
		if t.Amounts != nil {
			fmt.Fprintf(&b, "(%v)", t.Amounts[i])
		}
	}
	if cut {
		b.WriteString(" (the rest was not recorded)")
	}
	return b.String()
}
