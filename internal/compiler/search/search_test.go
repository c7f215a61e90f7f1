package search_test

import (
	"slices"
	"testing"

	"pgregory.net/rapid"

	"example.com/cvasmon"
	"example.com/cvasmon/internal/automata"
	"example.com/cvasmon/internal/budget"
	"example.com/cvasmon/internal/compiler/learn"
	"example.com/cvasmon/internal/compiler/search"
	"example.com/cvasmon/internal/system"
	"example.com/cvasmon/internal/testkit"
)

func budgeted(t *rapid.T, f func(*budget.Tally)) {
	testkit.Must(0, budget.Run(t.Context(), cvasmon.Budget{}, "", f))(t)
}

func TestConeFormEqualsPlain(t *testing.T) {
	interesting := 0
	testkit.Check(t, func(t *rapid.T) {
		sys := system.Of(testkit.RandomModel(t))
		for c, r := range sys.Start {
			sys.Start[c] = cvasmon.Exactly(r.Min)
			sys.Target[c] = sys.Start[c]
		}
		budgeted(t, func(tally *budget.Tally) {
			cone, _ := learn.DFA(search.New(sys, tally, search.Options{}))
			plain, _ := learn.DFA(search.New(sys, tally, search.Options{Plain: true}))
			if !cone.Equal(plain) {
				t.Fatalf("cone:  %v\nplain: %v", cone, plain)
			}
			if cone.States() > 3 {
				interesting++
			}
		})
	})
	if interesting < 10 {
		t.Errorf("only %d languages had more than three states", interesting)
	}
}

// Each search finds a fault planted in the right DFA, just when there is one.
func TestSearchesFindFaults(t *testing.T) {
	testkit.Check(t, func(t *rapid.T) {
		sys := system.Of(testkit.RandomModel(t)).WithoutControl()
		r := testkit.Rand(t)
		budgeted(t, func(tally *budget.Tally) {
			x := search.New(sys, tally, search.Options{})
			right, _ := learn.DFA(x)
			wrong := &automata.Table{Letters: right.Letters, Next: slices.Clone(right.Next), Accept: right.Accept}
			wrong.Next[r.IntN(len(wrong.Next))] = int32(r.IntN(wrong.States()))
			wrong = wrong.Minimise(nil)
			for member, words := range map[bool][][]int{true: x.Missing(wrong), false: x.Spurious(wrong)} {
				faults := automata.Product(right, wrong, func(p, q int32) bool { return right.Accept[p] == member && wrong.Accept[q] != member })
				if (len(words) > 0) != slices.Contains(faults.Accept, true) || slices.ContainsFunc(words, func(w []int) bool { return !faults.Accepts(w) }) {
					t.Fatalf("%v in place of %v: found %v", wrong, right, words)
				}
			}
		})
	})
}
