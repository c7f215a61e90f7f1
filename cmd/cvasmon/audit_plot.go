package main

import (
	"context"
	"fmt"

	"example.com/cvasmon"
	"example.com/cvasmon/exact"
	"example.com/cvasmon/internal/format/plot"
)

// observed returns how many events of the stream the report's run follows.
func observed(r *exact.Report) int {
	if r.Verdict == cvasmon.Violated {
		return max(r.ViolatedAt-1, 0)
	}
	return r.Events
}

func (a *app) plot(ctx context.Context, m *cvasmon.Model, r *exact.Report, path string, inputs ...string) error {
	steps, failure := len(r.Amounts), r.ViolatedAt
	if r.Before != nil {
		steps = len(r.Before.Amounts)
	} else if r.Verdict == cvasmon.Pending {
		failure = r.Events
	}
	p := plot.New(m, fmt.Sprintf("%s: %v", streamName(r.Key), r.Verdict), r.Reason, steps, observed(r), failure)
	for step, err := range exact.Replay(ctx, m, r, a.exactOption()) {
		if err != nil {
			return err
		}
		p.Add(step.Position, step.Counters)
	}
	return a.write(path, p.SVG(), inputs...)
}
