package main

import (
	"context"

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

// plot draws a report's run, and writes it to path, which must be none of the inputs.
func (a *app) plot(ctx context.Context, m *cvasmon.Model, r *exact.Report, path string, inputs ...string) error {
	stream := plot.Stream{
		Name:       streamName(r.Key),
		Verdict:    r.Verdict,
		Reason:     r.Reason,
		Observed:   observed(r),
		ViolatedAt: r.ViolatedAt,
	}
	// The run of a violated stream has a completion too, but in place of the event
	// that failed. Drawn, it would seem to pass through that event.
	if r.Verdict == cvasmon.Pending {
		stream.Completion = len(r.Completion)
	}
	p := plot.New(m, stream)
	for step, err := range exact.Replay(ctx, m, r, a.exactOption()) {
		if err != nil {
			return err
		}
		more := p.Add(step.Position, step.Counters)
		if !more {
			break
		}
	}
	return a.write(path, p.SVG(), inputs...)
}
