package main

import (
	"context"
	"fmt"

	"github.com/spf13/cobra"

	"example.com/cvasmon"
	"example.com/cvasmon/internal/check"
	"example.com/cvasmon/internal/format/trace"
	"example.com/cvasmon/internal/text"
)

type checkFlags struct {
	traceFlags
	metered, json, allowPending bool
	maxKeys                     int
}

func (a *app) checkCommand() *cobra.Command {
	var f checkFlags
	cmd := &cobra.Command{
		Use:   "check MODEL|DFA TRACE",
		Short: "Judge every stream of a trace",
		Long: `Judge every stream of a trace.

A stream fails only if no amounts at all explain it. With --metered, it fails if
its own amounts break a counter, and a blank amount is the event's max.
` + traceHelp,
		Example: `  cvasmon check upload.yaml requests.csv
  cvasmon check pool.yaml log.csv --event 1 --key 2 --unknown skip --json
  tail -f events.jsonl | cvasmon check pool.dfa - --metered`,
		Args: operands,
		RunE: func(cmd *cobra.Command, args []string) error { return a.runCheck(cmd.Context(), args[0], args[1], &f) },
	}
	cmd.Flags().BoolVar(&f.metered, "metered", false, "follow the real counters; needs no DFA")
	cmd.Flags().BoolVar(&f.json, "json", false, "print a line of JSON for each stream")
	cmd.Flags().BoolVar(&f.allowPending, "allow-pending", false, "let streams be unfinished")
	cmd.Flags().IntVar(&f.maxKeys, "max-keys", 10_000_000, "limit on distinct keys")
	f.register(cmd)
	a.budget.register(cmd, true)
	return cmd
}

func (a *app) runCheck(ctx context.Context, modelPath, tracePath string, f *checkFlags) error {
	m, d, err := a.load(modelPath)
	if err != nil {
		return err
	}
	return a.readTrace(tracePath, m, f.options(f.metered), func(r *trace.Reader, live bool) error {
		judge, err := a.judge(ctx, m, d, f.metered)
		if err != nil {
			return err
		}
		streams, err := check.Run(r, judge, f.maxKeys, func(s *check.Stream, reason string) {
			if !f.json {
				a.printf("%s: violated: %s\n", place(s), reason)
			} else if live { // its line of JSON must wait for the count of its events
				a.note("%s: violated: %s", place(s), reason)
			}
		})
		if err != nil {
			return err
		}
		if err := a.printStreams(streams, judge, f); err != nil {
			return err
		}
		switch {
		case len(streams) == 0:
			a.note("warning: the trace has no events")
		case f.json:
		case r.HasAmounts && !f.metered:
			a.note("the trace has amounts; --metered checks those too")
		case !r.HasAmounts && f.metered:
			a.note("the trace has no amounts, so each event took its max")
		}
		return nil
	})
}

func (a *app) judge(ctx context.Context, m *cvasmon.Model, d *cvasmon.DFA, metered bool) (_ check.Judge, err error) {
	if metered {
		return check.Metered(m)
	}
	if d == nil {
		d, err = a.compile(ctx, m)
	}
	return check.ByDFA(d), err
}

func place(s *check.Stream) string {
	if s.Line == 0 {
		return streamName(s.Key)
	}
	return fmt.Sprintf("%s, line %d", streamName(s.Key), s.Line)
}

type checkLine struct {
	Key        string          `json:"key"`
	Events     int64           `json:"events"`
	Verdict    cvasmon.Verdict `json:"verdict"`
	ViolatedAt *int64          `json:"violated_at,omitempty"`
}

func (a *app) printStreams(streams []*check.Stream, judge check.Judge, f *checkFlags) error {
	enc, counts, events := a.jsonEncoder(), map[cvasmon.Verdict]int{}, int64(0)
	for _, s := range streams {
		line := checkLine{Key: s.Key, Events: s.Events, Verdict: judge.Verdict(s)}
		counts[line.Verdict]++
		if events += s.Events; s.Violated {
			line.ViolatedAt = &s.ViolatedAt
		}
		if f.json {
			if err := enc.Encode(&line); err != nil {
				return err
			}
		} else if line.Verdict == cvasmon.Pending && !f.allowPending {
			a.printf("%s: pending after %s: %s\n", place(s), text.Count(s.Events, "event"), judge.WhyPending(s))
		}
	}
	if !f.json {
		a.printf("%s, %s: %d accepted, %d pending, %d violated\n", text.Count(len(streams), "stream"), text.Count(events, "event"),
			counts[cvasmon.Accepted], counts[cvasmon.Pending], counts[cvasmon.Violated])
	}
	a.negative = counts[cvasmon.Violated] > 0 || counts[cvasmon.Pending] > 0 && !f.allowPending
	return nil
}
