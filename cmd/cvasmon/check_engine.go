package main

import (
	"context"
	"errors"

	"example.com/cvasmon"
	"example.com/cvasmon/internal/check"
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
	case len(starts) > 0:
		return nil, errors.New("a DFA has one start for all streams, so --start needs --metered")
	case d != nil:
		return check.ByDFA(d), nil
	}
	d, err := a.compile(ctx, m)
	if err != nil {
		return nil, err
	}
	return check.ByDFA(d), nil
}
