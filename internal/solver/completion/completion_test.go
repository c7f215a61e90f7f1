package completion_test

import (
	"strings"
	"testing"

	"example.com/cvasmon/internal/budget"
	"example.com/cvasmon/internal/solver/amounts"
	"example.com/cvasmon/internal/solver/completion"
	"example.com/cvasmon/internal/system"
	"example.com/cvasmon/internal/testkit"
)

func TestCompletions(t *testing.T) {
	// Only the search finds the way here, since the loop is through two states.
	const alternating = `{counters: [n], events: {add: {give: {n: 1}}, turn: {}, stop: {}}, target: {n: 3},
		control: {start: p, accept: [p, r], states: {p: {add: q, stop: r}, q: {turn: p}, r: {}}}}`
	for _, c := range []struct{ name, model, word, want string }{
		{"at the max", `{counters: [n], events: {add: {give: {n: 1}, max: 2}}, target: {n: 7}}`, "add", "add add add"},
		{"with no max", `{counters: [n], events: {add: {give: {n: 1}, max: any}}, target: {n: 1e30}}`, "", "add"},
		{"too long", `{counters: [n], events: {add: {give: {n: 1}}}, target: {n: 1e30}}`, "", "(too long)"},
		{"already there", `{counters: [n], events: {add: {give: {n: 1}}}, target: {n: 1}}`, "add", ""},
		{"past the target", `{counters: [n], events: {add: {give: {n: 1}}}}`, "add", "(none)"},
		{"through control", alternating, "add", "turn add turn add turn"},
		{"stopped by control", alternating, "add turn stop", "(none)"},
	} {
		m := testkit.Parse(t, c.model)
		sys := system.Of(m)
		var w amounts.Word
		for _, e := range testkit.Word(t, m, c.word) {
			w.Events = append(w.Events, int(e))
		}
		got := "(none)"
		testkit.WithTally(t, func(tally *budget.Tally) {
			future := completion.New(sys, tally).Future(w)
			if !future.Exists {
				return
			}
			got = "(too long)"
			if run := future.Complete(); run != nil {
				got = strings.Join(sys.Names(run.Events[len(w.Events):]), " ")
			}
		})
		if got != c.want {
			t.Errorf("%s: got %q, want %q", c.name, got, c.want)
		}
	}
}
