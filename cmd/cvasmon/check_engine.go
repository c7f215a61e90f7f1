package main

import (
	"context"
	"errors"
	"fmt"

	"example.com/cvasmon"
	"example.com/cvasmon/internal/check"
	"example.com/cvasmon/internal/compiler/quick"
	"example.com/cvasmon/internal/format/trace"
)

// chooseEngine picks what judges the streams. The DFA is nil if the user gave a model.
func (a *app) chooseEngine(ctx context.Context, m *cvasmon.Model, d *cvasmon.DFA, starts []trace.StartColumn, f *checkFlags) (check.Engine, error) {
	switch {
	case f.metered:
		var started []string
		for _, start := range starts {
			started = append(started, start.Counter)
		}
		return check.ByMeter(m, started)
	case f.track:
		return check.ByTracker(m, true)
	case len(starts) > 0: // a DFA has one start for all its streams
		return check.ByTracker(m, false)
	case d != nil:
		return check.ByDFA(d), nil
	case check.TrackerMatchesDFA(m):
		return a.dfaIfQuick(ctx, m)
	default:
		return a.dfaIfAffordable(ctx, m)
	}
}

// dfaIfQuick is for a model on which the two engines agree, so that the user
// need not hear which of them ran.
func (a *app) dfaIfQuick(ctx context.Context, m *cvasmon.Model) (check.Engine, error) {
	d, err := a.compile(quick.Limit(ctx), m)
	if err == nil {
		return check.ByDFA(d), nil
	}
	if _, over := errors.AsType[*cvasmon.BudgetError](err); !over && !errors.Is(err, quick.ErrTooLarge) {
		return nil, err
	}
	return check.ByTracker(m, false)
}

// dfaIfAffordable is for a model on which the tracker may see a violation later
// than a DFA, so it spends the whole budget first.
func (a *app) dfaIfAffordable(ctx context.Context, m *cvasmon.Model) (check.Engine, error) {
	d, err := a.compile(ctx, m)
	if err == nil {
		return check.ByDFA(d), nil
	}
	over, ok := errors.AsType[*cvasmon.BudgetError](err)
	if !ok {
		return nil, err
	}
	engine, err := check.ByTracker(m, false)
	if err != nil {
		return nil, fmt.Errorf("%w; and %w", over, err)
	}
	a.note("the model is too large for a DFA within --max-%s, so the tracker judges the streams. It accepts the same ones, but may find a violation later, or call such a stream pending", over.Resource)
	return engine, nil
}
