package exact

import (
	"context"
	"errors"
	"fmt"

	"example.com/cvasmon"
	"example.com/cvasmon/internal/budget"
	"example.com/cvasmon/internal/metering"
	"example.com/cvasmon/internal/solver/amounts"
	"example.com/cvasmon/internal/system"
)

// Option adjusts [Audit], [Bounds] or [Verify].
type Option func(*options)

type options struct{ budget cvasmon.Budget }

// WithBudget replaces the default budget.
func WithBudget(b cvasmon.Budget) Option { return func(o *options) { o.budget = b } }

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

// checkStart stops the work if t's start names a counter that sys lacks, and
// otherwise returns the fault of a value outside its range, if there is one.
func checkStart(t cvasmon.Trace, sys *system.System, tally *budget.Tally) metering.Fault {
	rule := metering.NewRule(sys)
	fault := rule.CheckStart(t.Start)
	if fault.Kind == metering.UnknownCounter {
		tally.Fail(errors.New(rule.Explain(fault)))
	}
	return fault
}

// wordOf checks that t is a trace of sys.
func wordOf(t cvasmon.Trace, sys *system.System, tally *budget.Tally) amounts.Word {
	if len(t.Amounts) != 0 && len(t.Amounts) != len(t.Events) {
		tally.Fail(fmt.Errorf("the trace has %d events but %d amounts", len(t.Events), len(t.Amounts)))
	}
	tally.Fit(96 * int64(len(t.Events)))
	tally.Hold(96 * len(t.Events)) // the word, its names and its amounts
	w := amounts.Word{Events: make([]int, len(t.Events)), Given: t.Amounts}
	for i, e := range t.Events {
		if int(e) >= len(sys.Events) {
			tally.Fail(fmt.Errorf("event %d of the trace is number %d, but the model has %d events", i+1, e, len(sys.Events)))
		}
		w.Events[i] = int(e)
	}
	return w
}
