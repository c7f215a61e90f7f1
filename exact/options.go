package exact

import (
	"context"

	"example.com/cvasmon"
	"example.com/cvasmon/internal/budget"
)

// Option adjusts [Audit], [Bounds], [Replay] or [Verify].
type Option func(*options)

type options struct{ budget cvasmon.Budget }

// WithBudget replaces the default budget.
func WithBudget(b cvasmon.Budget) Option { return func(o *options) { o.budget = b } }

// budgeted prepares a model, and does work within the options' budget.
func budgeted(ctx context.Context, m *cvasmon.Model, opts []Option, work func(*prepared, *budget.Tally) error) error {
	model, err := prepare(m)
	if err != nil {
		return err
	}
	var o options
	for _, opt := range opts {
		if opt != nil {
			opt(&o)
		}
	}
	const advice = "raise the budget, take a shorter prefix, coarsen max, or split the model"
	return budget.Run(ctx, o.budget, advice, func(tally *budget.Tally) {
		if err := work(model, tally); err != nil {
			tally.Fail(err)
		}
	})
}
