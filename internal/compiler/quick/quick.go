// Package quick lets a caller inside this module give a compile about a second
// to finish, because it has another way to its answer.
//
//	d, err := compile.Compile(quick.Limit(ctx), m)
//	if errors.Is(err, quick.ErrTooLarge) {
//		// Use a tracker.
//	}
//
// The second is counted in work and not by the clock, so a model is either
// always too large or never, on any machine and under any load. The limit
// travels in the context so that the unit of work stays out of the public API.
package quick

import (
	"context"
	"errors"
)

// Work is what a limited compile may spend, in the units of budget.Tally.Tick.
// BenchmarkQuickRefusal in package compile shows how long that takes on models
// that are hard in different ways.
const Work = 80_000_000

// ErrTooLarge is the error of a limited compile that needs more than [Work], or
// more states or memory than its budget allows. If the budget's time runs out
// first, the error is a *cvasmon.BudgetError, as it is without a limit.
var ErrTooLarge = errors.New("the model is too large to compile quickly")

type limitKey struct{}

// Limit returns a context under which a compile stops after [Work].
func Limit(ctx context.Context) context.Context {
	return context.WithValue(ctx, limitKey{}, true)
}

// Limited reports whether ctx comes from [Limit].
func Limited(ctx context.Context) bool { return ctx.Value(limitKey{}) != nil }
