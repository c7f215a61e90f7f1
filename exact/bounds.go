package exact

import (
	"context"
	"errors"
	"fmt"

	"example.com/cvasmon"
	"example.com/cvasmon/internal/budget"
	"example.com/cvasmon/internal/solver/amounts"
	"example.com/cvasmon/internal/system"
)

// Interval holds the values that a counter can have.
type Interval struct {
	Counter                  string
	Min, Max                 cvasmon.Rat
	MinAttained, MaxAttained bool // some run has just that value
	Unbounded                bool // there is no Max
}

// String writes the interval as "(0, 4]", where a square bracket is a bound
// that is attained.
func (v Interval) String() string {
	open, end := "(", v.Max.String()+")"
	if v.MinAttained {
		open = "["
	}
	if v.Unbounded {
		end = "inf)"
	} else if v.MaxAttained {
		end = v.Max.String() + "]"
	}
	return fmt.Sprintf("%s%v, %s", open, v.Min, end)
}

// ErrNoRun is what [Bounds] returns for a trace that cannot occur at all.
var ErrNoRun = errors.New("no amounts let these events occur")

// Bounds returns the least and the greatest value of each counter after a trace,
// in the model's order. They range over every run with the trace's start and
// amounts, whether or not it can go on to the target, and ignore control states.
func Bounds(ctx context.Context, m *cvasmon.Model, t cvasmon.Trace, opts ...Option) ([]Interval, error) {
	var intervals []Interval
	err := budgeted(ctx, m, opts, func(tally *budget.Tally) error {
		sys := system.Of(m)
		w, solver := wordOf(t, sys, tally), amounts.Solver{System: sys.StartingAt(t.Start), Tally: tally}
		if checkStart(t, sys, tally).Violates() {
			tally.Fail(ErrNoRun)
		}
		for i, e := range w.Events {
			if tally.Tick(8); !sys.Events[e].Allows(w.Amount(i)) {
				tally.Fail(ErrNoRun)
			}
		}
		bound := solver.Bounds(w)
		if bound == nil {
			tally.Fail(ErrNoRun)
		}
		for c, name := range sys.Counters {
			least, most := bound(c, -1), bound(c, 1)
			intervals = append(intervals, Interval{name, least.Value, most.Value, least.Attained, most.Attained, most.Unbounded})
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	return intervals, nil
}
