package compile

import (
	"context"
	"errors"
	"fmt"
	"time"

	"example.com/cvasmon"
	"example.com/cvasmon/internal/automata"
	"example.com/cvasmon/internal/budget"
	"example.com/cvasmon/internal/compiler/learn"
	"example.com/cvasmon/internal/compiler/quick"
	"example.com/cvasmon/internal/compiler/scheme"
	"example.com/cvasmon/internal/compiler/search"
	"example.com/cvasmon/internal/solver/completion"
	"example.com/cvasmon/internal/system"
)

const (
	compileAdvice = "use a tracker (monitor.NewTracker, or cvasmon check --track), which needs no DFA and serves any size; " +
		"or raise the budget, coarsen max, or split the model"
	schemesAdvice = "the union of path-schemes can be huge where the DFA is small, so take the learning route; or " + compileAdvice

	// schemesWork is what RouteAuto spends on path-schemes: about 10 ms.
	schemesWork = 1 << 20

	progressEvery = 100 * time.Millisecond
)

// Compile returns the minimal DFA of m's language. If it passes its budget it
// returns a [*cvasmon.BudgetError], and if ctx ends, ctx's error.
func Compile(ctx context.Context, m *cvasmon.Model, opts ...Option) (*cvasmon.DFA, error) {
	c := newJob(opts)
	advice := compileAdvice
	switch c.route {
	case RouteAuto, RouteLearn:
	case RouteSchemes:
		advice = schemesAdvice
	default:
		return nil, fmt.Errorf("unknown route %q: choose auto, schemes or learn", c.route)
	}
	var table *automata.Table
	if err := c.run(ctx, m, advice, func(sys *system.System) { table = c.table(sys) }); err != nil {
		return nil, err
	}
	next := make([][]int, table.States())
	for s := range next {
		next[s] = make([]int, table.Letters)
		for e, to := range table.Row(int32(s)) {
			next[s][e] = int(to)
		}
	}
	return cvasmon.NewDFA(m, next, table.Accept)
}

// job is one call of Compile, Schemes or Find.
type job struct {
	options
	tally *budget.Tally
	stats Stats
}

func newJob(opts []Option) *job {
	c := &job{options: options{route: RouteAuto}}
	for _, opt := range opts {
		if opt != nil {
			opt(&c.options)
		}
	}
	return c
}

func (c *job) run(ctx context.Context, m *cvasmon.Model, advice string, work func(*system.System)) error {
	if m == nil || len(m.Events()) == 0 {
		return errors.New("there is no model")
	}
	err := budget.Run(ctx, c.budget, advice, func(tally *budget.Tally) {
		c.tally = tally
		if due := progressEvery; c.progress != nil {
			tally.Poll = func() {
				if stats := c.snapshot(); stats.Time >= due {
					due = stats.Time + progressEvery
					c.progress(stats)
				}
			}
		}
		sys := system.Of(m)
		if !quick.Limited(ctx) {
			work(sys)
			return
		}
		finished := false
		tally.Try(quick.Work, func() {
			work(sys)
			finished = true
		})
		if !finished {
			tally.Fail(quick.ErrTooLarge)
		}
	})
	if c.result != nil {
		*c.result = c.snapshot()
	}
	return err
}

func (c *job) snapshot() Stats {
	stats := c.stats
	if c.tally != nil {
		used := c.tally.Used()
		stats.States, stats.Memory, stats.Time = used.States, used.Memory, used.Time
	}
	return stats
}

// nets returns a maker of fresh nets. They leave out the events that no run can
// use, which would loosen the clipping.
func (c *job) nets(sys *system.System) func() *search.Explorer {
	opts := search.Options{Usable: completion.New(sys, c.tally).Usable().Used}
	return func() *search.Explorer { return search.New(sys, c.tally, opts) }
}

func (c *job) table(sys *system.System) (table *automata.Table) {
	newNet := c.nets(sys)
	switch c.route {
	case RouteSchemes:
		table = c.union(newNet).DFA
	case RouteAuto:
		c.tally.Scope(func() { c.tally.Try(schemesWork, func() { table = c.union(newNet).DFA }) })
	case RouteLearn:
	}
	if table == nil {
		c.stats.Route = RouteLearn
		table, c.stats.Rounds = learn.DFA(newNet())
	}
	c.tally.States(table.States())
	return table
}

func (c *job) union(newNet func() *search.Explorer) scheme.Union {
	c.stats.Route = RouteSchemes
	u := scheme.Build(newNet())
	c.stats.Schemes = len(u.Chains)
	return u
}
