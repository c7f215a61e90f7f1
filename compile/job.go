package compile

import (
	"context"
	"errors"
	"time"

	"example.com/cvasmon"
	"example.com/cvasmon/internal/budget"
	"example.com/cvasmon/internal/compiler/quick"
	"example.com/cvasmon/internal/system"
)

const progressEvery = 100 * time.Millisecond

// job is one call of Compile, Schemes or Find.
type job struct {
	options options
	tally   *budget.Tally // nil until the work begins
	stats   Stats         // all but what the tally knows

	progressDue time.Duration // on the tally's clock
}

func newJob(opts []Option) *job {
	j := &job{options: options{route: RouteAuto}, progressDue: progressEvery}
	for _, opt := range opts {
		if opt != nil {
			opt(&j.options)
		}
	}
	return j
}

// run calls work within the budget. Work does not return if it is stopped; run
// then returns why, with advice if the budget ran out. If ctx comes from
// quick.Limit, work is also stopped after about a second's worth.
func (j *job) run(ctx context.Context, m *cvasmon.Model, advice string, work func(*system.System)) error {
	if m == nil || len(m.Events()) == 0 {
		return errors.New("there is no model")
	}
	err := budget.Run(ctx, j.options.budget, advice, func(tally *budget.Tally) {
		j.tally = tally
		if j.options.progress != nil {
			tally.Poll = j.reportProgress
		}
		sys := system.Of(m)
		if !quick.Limited(ctx) {
			work(sys)
			return
		}
		finished := tally.Try(quick.Work, func() { work(sys) })
		if !finished {
			tally.Fail(quick.ErrTooLarge)
		}
	})
	if j.options.stats != nil {
		*j.options.stats = j.statsSoFar()
	}
	return err
}

// reportProgress calls the caller's function, if that is due.
func (j *job) reportProgress() {
	stats := j.statsSoFar()
	if stats.Time >= j.progressDue {
		j.progressDue = stats.Time + progressEvery
		j.options.progress(stats)
	}
}

func (j *job) statsSoFar() Stats {
	stats := j.stats
	if j.tally != nil {
		used := j.tally.Used()
		stats.States = used.States
		stats.Memory = used.Memory
		stats.Time = used.Time
	}
	return stats
}
