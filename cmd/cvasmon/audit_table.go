package main

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"math/big"
	"strings"
	"text/tabwriter"

	"example.com/cvasmon"
	"example.com/cvasmon/exact"
	"example.com/cvasmon/internal/text"
)

const (
	rowsAtEachEnd = 5  // of the stream, and of the completion
	mostColumns   = 8  // of counters; with more, a row lists its changes
	mostDigits    = 16 // before a number is shown rounded
)

var unprovedText = map[exact.Claim]string{
	exact.ClaimCompletion: "that a completion exists (it is too long to write out)",
	exact.ClaimDeadEnd:    "that no continuation exists (only a search with the control states shows it)",
}

// auditTable lays out one report for people.
type auditTable struct {
	*tabwriter.Writer
	report   *exact.Report
	counters []string
	all      bool
}

func (a *app) printAudit(ctx context.Context, m *cvasmon.Model, s *recorded, r *exact.Report, all bool) error {
	a.printf("%s: %v", streamName(r.Key), r.Verdict)
	if r.ViolatedAt > 0 {
		a.printf(" at event %d of %d, line %d\n", r.ViolatedAt, r.Events, s.lines[r.ViolatedAt-1])
	} else {
		a.printf(" after %s\n", text.Count(r.Events, "event"))
	}
	if r.Reason != "" {
		a.printf("  %s\n", r.Reason)
	}
	for _, claim := range r.Unproved {
		a.printf("  decided exactly, but without evidence: %s\n", unprovedText[claim])
	}
	if r.Start == nil && r.Before == nil {
		return nil
	}
	t := &auditTable{tabwriter.NewWriter(a.out, 0, 0, 2, ' ', 0), r, m.Spec().Counters, all}
	if err := t.run(exact.Replay(ctx, m, r, a.exactOption())); err != nil {
		return err
	}
	if r.Verdict != cvasmon.Accepted && len(t.counters) > 0 {
		n := observed(r)
		bounds, err := exact.Bounds(ctx, m, cvasmon.Trace{Events: s.Events[:n], Amounts: s.Amounts[:n], Start: s.Start}, a.exactOption())
		if _, ok := errors.AsType[*cvasmon.BudgetError](err); ok {
			a.note("warning: no bounds on the counters: %v", err)
		} else if err != nil {
			return err
		} else {
			t.bounds(m, bounds)
		}
	}
	return t.Flush()
}

func (t *auditTable) row(cells ...string) {
	fmt.Fprintln(t, "  "+strings.TrimRight(strings.Join(cells, "\t"), "\t"))
}

func (t *auditTable) number(x cvasmon.Rat) string {
	s := x.String()
	if t.all || len(s) <= mostDigits {
		return s
	}
	value, _ := new(big.Rat).SetString(s)
	return "~" + new(big.Float).SetRat(value).Text('g', 8)
}

// run prints the run, but not the completion of a violated stream.
func (t *auditTable) run(steps iter.Seq2[exact.Step, error]) error {
	r, n := t.report, observed(t.report)
	header := []string{"#", "event", "amount", "changes"}
	if len(t.counters) <= mostColumns {
		header = header[:3]
		for _, c := range t.counters {
			header = append(header, text.Name(c))
		}
	}
	title := "One possible run"
	if r.Verdict == cvasmon.Pending {
		title += "; + marks a completion"
	}
	fmt.Fprintf(t, "\n  %s:\n", title)
	t.row(header...)
	before, gap := make([]cvasmon.Rat, len(t.counters)), false
	for step, err := range steps {
		if err != nil {
			return err
		}
		at, from, to := step.Position, 0, n
		if at > n && r.Verdict == cvasmon.Violated {
			break
		} else if at > n {
			from, to = n, n+len(r.Completion)
		}
		if t.all || at <= from+rowsAtEachEnd || at > to-rowsAtEachEnd || to-from <= 2*rowsAtEachEnd+1 {
			gap = false
			t.step(step, before, at > n)
		} else if !gap {
			gap = true
			t.filler(len(header), "...", fmt.Sprintf("(%d more)", to-from-2*rowsAtEachEnd))
		}
		before = step.Counters
	}
	if r.Verdict == cvasmon.Violated {
		t.row(fmt.Sprint(r.ViolatedAt), text.Name(r.Stream[n]), "fails")
	}
	return nil
}

// filler prints a row that is short of cells, and keeps the columns aligned across it.
func (t *auditTable) filler(width int, cells ...string) {
	fmt.Fprintln(t, "  "+strings.Join(cells, "\t")+strings.Repeat("\t", width-len(cells)))
}

func (t *auditTable) step(step exact.Step, before []cvasmon.Rat, completion bool) {
	cells := []string{fmt.Sprint(step.Position), text.Name(step.Event), t.number(step.Amount)}
	if step.Position == 0 {
		cells[1], cells[2] = "(start)", ""
	} else if completion {
		cells[0] = "+" + cells[0]
	}
	var changes []string
	for c, x := range step.Counters {
		if len(t.counters) <= mostColumns {
			cells = append(cells, t.number(x))
		} else if x.Cmp(before[c]) != 0 {
			changes = append(changes, text.Name(t.counters[c])+"="+t.number(x))
		}
	}
	t.row(append(cells, strings.Join(changes, " "))...)
}

func (t *auditTable) bounds(m *cvasmon.Model, bounds []exact.Interval) {
	fmt.Fprintf(t, "\n  Over all runs, after %s:\n", text.Count(observed(t.report), "event"))
	t.row("counter", "can hold", "target")
	target := m.Spec().Target
	for _, v := range bounds {
		t.row(text.Name(v.Counter), v.String(), target[v.Counter].String())
	}
}
