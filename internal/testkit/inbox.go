package testkit

import (
	"runtime"
	"slices"
	"sync"
	"testing"
	"time"
)

// Inbox gathers values, such as a monitor's failures, from any goroutine. The
// zero value is empty.
type Inbox[T any] struct {
	mu     sync.Mutex
	values []T
}

// Put adds a value.
func (in *Inbox[T]) Put(value T) {
	in.mu.Lock()
	defer in.mu.Unlock()
	in.values = append(in.values, value)
}

// All returns the values so far.
func (in *Inbox[T]) All() []T {
	in.mu.Lock()
	defer in.mu.Unlock()
	return slices.Clone(in.values)
}

// Await returns the first value, and waits for it if there is none yet.
func (in *Inbox[T]) Await(t testing.TB) T {
	t.Helper()
	Eventually(t, "a report", func() bool { return len(in.All()) > 0 })
	return in.All()[0]
}

// Eventually waits until done reports true, and fails the test if that takes a
// minute. It runs the garbage collector meanwhile, so it can wait for a cleanup.
func Eventually(t testing.TB, what string, done func() bool) {
	t.Helper()
	deadline := time.Now().Add(time.Minute)
	for !done() {
		if time.Now().After(deadline) {
			t.Fatalf("gave up waiting for %s", what)
		}
		runtime.GC()
		time.Sleep(time.Millisecond)
	}
}
