package scheme_test

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"example.com/cvasmon"
	"example.com/cvasmon/internal/automata"
	"example.com/cvasmon/internal/budget"
	"example.com/cvasmon/internal/compiler/scheme"
	"example.com/cvasmon/internal/testkit"
)

const letters = 4

func drawWord(t *rapid.T, most int) []int {
	r := testkit.Rand(t)
	word := make([]int, r.IntN(most+1))
	size := 1 + r.IntN(letters)
	for i := range word {
		word[i] = r.IntN(size)
	}
	return word
}

// language builds the DFA of any scheme from an NFA with empty moves, and owes
// nothing to Chain.Determinise. A state is a set of places in the flat scheme.
func language(s scheme.Scheme) *automata.Table {
	var flat scheme.Scheme
	for _, p := range s {
		flat = append(flat, p.Flatten()...)
	}
	skipStars := func(set []byte) string {
		for i, p := range flat {
			if _, star := p.(scheme.Star); star && set[i] == 1 {
				set[i+1] = 1
			}
		}
		return string(set)
	}
	return automata.Explore(letters, skipStars(append([]byte{1}, make([]byte, len(flat))...)),
		func(set string, a int) string {
			next := make([]byte, len(set))
			for i, p := range flat {
				if star, ok := p.(scheme.Star); ok && slices.Contains(star, a) {
					next[i] |= set[i]
				} else if l, ok := p.(scheme.Letter); ok && int(l) == a {
					next[i+1] |= set[i]
				}
			}
			return skipStars(next)
		},
		func(set string) bool { return set[len(flat)] == 1 })
}

func subset(inner, outer *automata.Table) bool {
	return !slices.Contains(automata.Product(inner, outer, func(p, q int32) bool { return inner.Accept[p] && !outer.Accept[q] }).Accept, true)
}

func checkPiece(t *rapid.T, piece, parent scheme.Piece, word []int) {
	for i, part := range piece.Scheme {
		if !language(scheme.Scheme{part}).Accepts(piece.Factors[i]) {
			t.Fatalf("part %d of %v does not hold its factor", i, piece)
		}
	}
	if !slices.Equal(slices.Concat(piece.Factors...), word) || !subset(language(piece.Scheme), language(parent.Scheme)) {
		t.Fatalf("%v is no piece of %v", piece, parent)
	}
}

// Follow a word down the decomposition tree, with centres drawn at random.
func TestDecomposition(t *testing.T) {
	complements := 0
	testkit.Check(t, func(t *rapid.T) {
		word := drawWord(t, 24)
		r := testkit.Rand(t)
		for piece := scheme.Root(letters, word); ; complements++ {
			perfect := piece.Decompose(func(int) {})
			checkPiece(t, perfect, piece, word)
			if !perfect.Scheme.PrePerfect() || piece.Scheme.Weight().Less(perfect.Scheme.Weight()) {
				t.Fatalf("%v decomposes into %v", piece.Scheme, perfect.Scheme)
			}
			centres := make(scheme.Centres, len(perfect.Scheme))
			for i, part := range perfect.Scheme {
				if g, ok := part.(scheme.Gathering); ok {
					for range r.IntN(5) {
						centres[i] = append(centres[i], g.First[r.IntN(len(g.First))])
					}
				}
			}
			closure := perfect.Scheme.UpwardClosure(centres)
			checkDeterminise(t, closure)
			if !subset(language(closure), language(perfect.Scheme)) {
				t.Fatalf("the closure %v leaves %v", closure, perfect.Scheme)
			}
			var outside bool
			piece, outside = perfect.Complement(centres)
			if !outside {
				if !language(closure).Accepts(word) {
					t.Fatalf("%v is neither in %v nor in its complement", word, closure)
				}
				return
			}
			checkPiece(t, piece, perfect, word)
			if !piece.Scheme.Weight().Less(perfect.Scheme.Weight()) {
				t.Fatalf("the complement %v weighs no less than %v", piece.Scheme, perfect.Scheme)
			}
		}
	})
	if complements < 30 {
		t.Errorf("only %d complement steps were taken", complements)
	}
}

func checkDeterminise(t *rapid.T, s scheme.Scheme) {
	err := budget.Run(t.Context(), cvasmon.Budget{}, "", func(tally *budget.Tally) {
		if got, want := s.Chain().Determinise(letters, tally), language(s); !subset(got, want) || !subset(want, got) {
			t.Fatalf("the subset construction is wrong on %v", s)
		}
	})
	testkit.Must(0, err)(t)
}

func TestGathering(t *testing.T) {
	g := language(scheme.Scheme{scheme.Gathering{First: []int{0, 1, 2}, Last: []int{0, 2, 1}}})
	want := regexp.MustCompile(`^0+1[01]*2[012]*0[12]*21+$`)
	for _, events := range testkit.Words(3, 10_000) {
		word := make([]int, len(events))
		var spelt strings.Builder
		for i, e := range events {
			word[i] = int(e)
			fmt.Fprint(&spelt, e)
		}
		if g.Accepts(word) != want.MatchString(spelt.String()) {
			t.Fatalf("%s: got %v", &spelt, g.Accepts(word))
		}
	}
}

func TestWeightOrder(t *testing.T) {
	rising := []scheme.Weight{{}, {1}, {9}, {0, 1}, {9, 1}, {0, 2}, {0, 0, 1}}
	for i, w := range rising {
		for j, v := range rising {
			if w.Less(v) != (i < j) {
				t.Errorf("%v < %v is %v", w, v, w.Less(v))
			}
		}
	}
}
