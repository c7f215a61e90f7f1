// Package background counts the reports that monitors are making on goroutines of
// their own, so that package monitortest can wait for them.
//
// A monitor's Close cannot wait itself, since a handler may call it. A stream that
// was abandoned just before a test ends would then be reported too late to fail it.
package background

import (
	"sync/atomic"
	"time"
)

var running atomic.Int64

// Run calls work, which may end streams and report them.
func Run(work func()) {
	running.Add(1)
	defer running.Add(-1)
	work()
}

// Wait returns at a moment when no call of Run is under way. The count is for the
// whole process, in which some other monitor's handler may be stuck, so it also
// returns after the given time.
func Wait(atMost time.Duration) {
	deadline := time.Now().Add(atMost)
	for running.Load() > 0 && time.Now().Before(deadline) {
		time.Sleep(time.Millisecond)
	}
}
