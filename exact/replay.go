package exact

import (
	"context"
	"iter"
	"slices"

	"example.com/cvasmon"
	"example.com/cvasmon/internal/budget"
	"example.com/cvasmon/internal/proof"
)

// Step is the state of a run after an event, or at its start.
type Step struct {
	Position int           // from 1; 0 for the start
	Event    string        // "" for the start
	Amount   cvasmon.Rat   // 0 for the start
	Counters []cvasmon.Rat // in the model's order
}

// Replay yields the start of a report's run and the counters after each step:
// through the stream, or the part of it before a violation, and then through
// the completion. It checks the run as [Verify] does, and ends with an error if
// that fails. It yields nothing if the report has no run.
func Replay(ctx context.Context, m *cvasmon.Model, r *Report, opts ...Option) iter.Seq2[Step, error] {
	return func(yield func(Step, error) bool) {
		err := budgeted(ctx, m, opts, func(model *prepared, tally *budget.Tally) error {
			return proof.Replay(model.forChecker(), r.forChecker(), tally, func(s proof.Step) (more bool) {
				s.Counters = slices.Clone(s.Counters)
				// The caller's time is not the budget's.
				tally.Pause(func() { more = yield(Step(s), nil) })
				return more
			})
		})
		if err != nil {
			yield(Step{}, err)
		}
	}
}
