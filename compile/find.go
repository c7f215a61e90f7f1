package compile

import (
	"context"
	"fmt"

	"example.com/cvasmon"
	"example.com/cvasmon/internal/solver/amounts"
	"example.com/cvasmon/internal/solver/completion"
	"example.com/cvasmon/internal/system"
)

// Find returns a word of m's language, or false if the language is empty. The
// word is short, but need not be the shortest.
//
// It builds no DFA, and without control states it decides in polynomial time.
// Errors are those of [Compile], and one for a target that can be reached but
// only by a word too long to write out.
func Find(ctx context.Context, m *cvasmon.Model, opts ...Option) (word []cvasmon.Event, found bool, err error) {
	j := newJob(opts)
	err = j.run(ctx, m, findAdvice, func(sys *system.System) {
		future := completion.New(sys, j.tally).Future(amounts.Word{})
		if !future.Exists {
			return
		}
		run := future.Complete()
		if run == nil {
			j.tally.Fail(fmt.Errorf("the target can be reached, but no word within the limit of %d events was found: coarsen max", completion.MaxLength))
		}
		word = events(run.Events)
		found = true
	})
	return word, found, err
}
