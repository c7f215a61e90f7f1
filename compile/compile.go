package compile

import (
	"context"
	"fmt"

	"example.com/cvasmon"
	"example.com/cvasmon/internal/automata"
	"example.com/cvasmon/internal/compiler/learn"
	"example.com/cvasmon/internal/compiler/scheme"
	"example.com/cvasmon/internal/compiler/search"
	"example.com/cvasmon/internal/solver/completion"
	"example.com/cvasmon/internal/system"
)

// What a [*cvasmon.BudgetError] advises.
const (
	findAdvice    = "raise the budget, coarsen max, or split the model"
	compileAdvice = "use a tracker (monitor.NewTracker, or cvasmon check --track), which needs no DFA and serves any size; or " + findAdvice
	schemesAdvice = "the union of path-schemes can be huge where the DFA is small, so take the learning route; or " + compileAdvice
)

// schemesWork is what RouteAuto spends on path-schemes: a few milliseconds.
const schemesWork = 1 << 20

// Compile returns the minimal DFA of m's language. If it passes its budget it
// returns a [*cvasmon.BudgetError], and if ctx ends, ctx's error.
func Compile(ctx context.Context, m *cvasmon.Model, opts ...Option) (*cvasmon.DFA, error) {
	j := newJob(opts)
	var advice string
	switch j.options.route {
	case RouteAuto, RouteLearn:
		advice = compileAdvice
	case RouteSchemes:
		advice = schemesAdvice
	default:
		return nil, fmt.Errorf("unknown route %q: choose auto, schemes or learn", j.options.route)
	}

	var table *automata.Table
	err := j.run(ctx, m, advice, func(sys *system.System) {
		table = j.takeRoute(sys)
		j.tally.States(table.States())
	})
	if err != nil {
		return nil, err
	}
	return cvasmon.NewDFA(m, rows(table), table.Accept)
}

// takeRoute builds the minimal DFA by the route that was asked for.
func (j *job) takeRoute(sys *system.System) *automata.Table {
	opts := j.searchOptions(sys)
	switch j.options.route {
	case RouteSchemes:
		return j.bySchemes(sys, opts).DFA
	case RouteLearn:
		return j.byLearning(sys, opts)
	default:
		// Each route makes its own sets, so nothing of a failed try stays live.
		var table *automata.Table
		j.tally.Scope(func() {
			j.tally.Try(schemesWork, func() { table = j.bySchemes(sys, opts).DFA })
		})
		if table != nil {
			return table
		}
		return j.byLearning(sys, opts)
	}
}

// searchOptions leaves out the events that no accepted word can use, since they
// would only make the sets larger.
func (j *job) searchOptions(sys *system.System) search.Options {
	return search.Options{Usable: completion.New(sys, j.tally).Usable().Used}
}

func (j *job) bySchemes(sys *system.System, opts search.Options) scheme.Union {
	j.stats.Route = RouteSchemes
	union := scheme.Build(search.New(sys, j.tally, opts))
	j.stats.Schemes = len(union.Chains)
	return union
}

func (j *job) byLearning(sys *system.System, opts search.Options) *automata.Table {
	j.stats.Route = RouteLearn
	table, rounds := learn.DFA(search.New(sys, j.tally, opts))
	j.stats.Rounds = rounds
	return table
}

// rows returns a table's transitions as [cvasmon.NewDFA] takes them.
func rows(table *automata.Table) [][]int {
	next := make([][]int, table.States())
	for s := range next {
		next[s] = make([]int, table.Letters)
		for e, to := range table.Row(int32(s)) {
			next[s][e] = int(to)
		}
	}
	return next
}
