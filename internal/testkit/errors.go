package testkit

import (
	"fmt"
	"slices"
	"testing"
)

// Errors runs a test and its cleanups, and returns the errors that it reported
// in place of failing t.
func Errors(t testing.TB, test func(testing.TB)) []string {
	r := &recorder{TB: t}
	test(r)
	for _, cleanup := range slices.Backward(r.cleanups) {
		cleanup()
	}
	return r.errors
}

type recorder struct {
	testing.TB
	cleanups []func()
	errors   []string
}

func (r *recorder) Cleanup(f func())                  { r.cleanups = append(r.cleanups, f) }
func (r *recorder) Error(args ...any)                 { r.errors = append(r.errors, fmt.Sprint(args...)) }
func (r *recorder) Errorf(format string, args ...any) { r.Error(fmt.Sprintf(format, args...)) }
