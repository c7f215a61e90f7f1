package exact

import (
	"context"
	"errors"

	"example.com/cvasmon"
	"example.com/cvasmon/internal/budget"
)

// Option adjusts [Audit], [Bounds], [Replay] or [Verify].
type Option func(*options)

type options struct{ budget cvasmon.Budget }

// WithBudget replaces the default budget.
func WithBudget(b cvasmon.Budget) Option { return func(o *options) { o.budget = b } }

// budgeted checks that there is a model, and does work within the options' budget.
func budgeted(ctx context.Context, m *cvasmon.Model, opts []Option, work func(*budget.Tally) error) error {
	if m == nil || len(m.Events()) == 0 {
		return errors.New("there is no model")
	}
	var o options
	for _, opt := range opts {
		if opt != nil {
			opt(&o)
		}
	}
	const advice = "raise the budget, take a shorter prefix, coarsen max, or split the model"
	return budget.Run(ctx, o.budget, advice, func(tally *budget.Tally) {
		if err := work(tally); err != nil {
			tally.Fail(err)
		}
	})
}
