package compile_test

import (
	"bytes"
	"errors"
	"fmt"
	"testing"

	"pgregory.net/rapid"

	"example.com/cvasmon"
	"example.com/cvasmon/compile"
	"example.com/cvasmon/exact"
	"example.com/cvasmon/internal/testkit"
)

func parse(t testkit.Failer, source string) *cvasmon.Model {
	t.Helper()
	return testkit.Must(cvasmon.ParseModel([]byte(source)))(t)
}

func TestUnboundedKnownAnswers(t *testing.T) {
	for _, c := range []struct {
		name     string
		model    string
		schemes  string
		word     string
		warnings int
	}{
		{
			name:    "one event moves any quantity",
			model:   "{counters: [n], events: {add: {give: {n: 1}, max: any}}, target: {n: 1e12}}",
			schemes: "[add* add add*]",
			word:    "[add]",
		},
		{
			name: "the other event still counts",
			model: `{counters: [a, b], target: {b: 2},
				events: {in: {give: {a: 1}, max: any}, out: {take: {a: 1}, give: {b: 1}}}}`,
			schemes: "[in* in (in|out)* out (in|out)* out out*]",
			word:    "[in out out]",
		},
		{
			name:    "an event takes no more than there is, so it at most doubles",
			model:   "{counters: [n], events: {grow: {take: {n: 1}, give: {n: 2}, max: any}}, start: {n: 1}, target: {n: 8}}",
			schemes: "[grow* grow grow* grow grow* grow grow*]",
			word:    "[grow grow grow]",
		},
		{
			name:     "an amount is still above zero",
			model:    "{counters: [n], events: {add: {give: {n: 1}, max: any}}, start: {n: 0..1}}",
			schemes:  "[(empty)]",
			word:     "[]",
			warnings: 1,
		},
	} {
		t.Run(c.name, func(t *testing.T) {
			m := parse(t, c.model)
			if got := fmt.Sprint(testkit.Must(compile.Schemes(t.Context(), m))(t)); got != c.schemes {
				t.Errorf("schemes: got %s, want %s", got, c.schemes)
			}
			word, found, err := compile.Find(t.Context(), m)
			if got := fmt.Sprint(m.EventNames(word...)); err != nil || !found || got != c.word {
				t.Errorf("find: got %s, %v, %v; want %s", got, found, err, c.word)
			}
			if got := compile.Warnings(testkit.Must(compile.Compile(t.Context(), m))(t)); len(got) != c.warnings {
				t.Errorf("got warnings %q, want %d", got, c.warnings)
			}
		})
	}
}

// The audit decides whether a word is accepted by a linear program, with no polyhedra.
func TestUnboundedAgreesWithAudit(t *testing.T) {
	bothRoutes := 0
	testkit.Check(t, func(rt *rapid.T) {
		m := testkit.RandomUnboundedModel(rt)
		d := testkit.Must(compile.Compile(t.Context(), m, compile.WithRoute(compile.RouteLearn)))(rt)

		words := testkit.Words(len(m.Events()), 40)
		r := testkit.Rand(rt)
		for length := range 12 {
			words = append(words, testkit.RandomWalk(r, d, 3+length))
		}
		for _, word := range words {
			report := testkit.Must(exact.Audit(t.Context(), m, cvasmon.Trace{Events: word}))(rt)
			if got, _ := testkit.Judge(d, word); got != report.Verdict {
				rt.Fatalf("%v is %v, but the audit says %v", m.EventNames(word...), got, report.Verdict)
			}
		}
		checkFind(t.Context(), rt, d)

		bySchemes, err := compile.Compile(t.Context(), m, compile.WithRoute(compile.RouteSchemes), compile.WithBudget(smallBudget))
		if _, over := errors.AsType[*cvasmon.BudgetError](err); over {
			return
		}
		bothRoutes++
		if got, want := table(rt, testkit.Must(bySchemes, err)(rt)), table(rt, d); !bytes.Equal(got, want) {
			rt.Fatalf("schemes: %s\nlearn:   %s", got, want)
		}
	})
	if bothRoutes < 50 {
		t.Errorf("both routes finished on only %d models", bothRoutes)
	}
}
