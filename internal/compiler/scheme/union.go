package scheme

import (
	"errors"
	"fmt"
	"slices"

	"example.com/cvasmon/internal/automata"
	"example.com/cvasmon/internal/compiler/search"
)

// Union is a model's language: those words of the chains that control accepts.
type Union struct {
	Chains []Chain
	DFA    *automata.Table // minimal
}

type builder struct {
	Union // until the end, without regard to control
	net   *search.Explorer
	free  coverer
	lifts map[string]Centres // of each perfect scheme met so far
}

// Build adds chains until the search proves that no word is missing.
func Build(n *search.Explorer) Union {
	b := &builder{net: n, free: coverer{n.WithoutControl()}, lifts: map[string]Centres{}}
	b.DFA = automata.Empty(len(n.Events))
	for {
		missing := n.Missing(b.DFA, true)
		if len(missing) == 0 {
			b.combine(n.Control.Table, func(union, control bool) bool { return union && control })
			return b.Union
		}
		b.cover(b.shorten(missing[0]))
	}
}

// shorten deletes letters from a missing word while it stays missing.
func (b *builder) shorten(word []int) []int {
	for {
		var kept []int
		before, after := b.free.First, b.free.suffixes(word)
		for i, a := range word {
			b.net.Tally.Tick(2 * len(word))
			without := slices.Concat(kept, word[i+1:])
			if b.DFA.Accepts(without) || !b.net.Control.Accepts(without) || !b.free.Space.Meets(before, after[i+1]) {
				kept, before = append(kept, a), b.free.Forward(before, 0, a)
			}
		}
		if len(kept) == len(word) {
			return word
		}
		word = kept
	}
}

// cover walks down the decomposition tree along a word of the language, until
// the union holds it. Each piece is perfect, because it holds that word.
func (b *builder) cover(word []int) {
	tally := b.net.Tally
	piece := Root(len(b.net.Events), word)
	for {
		perfect := piece.Decompose(tally.Tick)
		centres := b.lift(perfect.Scheme)
		if b.DFA.Accepts(word) {
			return
		}
		var outside bool
		piece, outside = perfect.Complement(centres)
		if !outside || !perfect.Scheme.PrePerfect() || !piece.Scheme.Weight().Less(perfect.Scheme.Weight()) {
			tally.Fail(errors.New("internal error: the decomposition does not descend"))
		}
	}
}

// lift returns the centres of a perfect scheme, whose upward closure is then
// in the union.
func (b *builder) lift(s Scheme) Centres {
	key := fmt.Sprint(s)
	b.net.Tally.Tick(16 * len(key))
	centres, ok := b.lifts[key]
	if !ok {
		centres = b.free.lift(s)
		chain := b.free.widen(s.UpwardClosure(centres).Chain().Letters)
		b.net.Tally.Hold(128 + 16*len(key) + len(chain.Stars)*(40+8*b.DFA.Letters))
		b.lifts[key] = centres
		b.add(chain)
	}
	return centres
}

func (b *builder) add(c Chain) {
	old := b.DFA
	b.combine(c.Determinise(old.Letters, b.net.Tally), func(p, q bool) bool { return p || q })
	if !slices.Equal(old.Next, b.DFA.Next) || !slices.Equal(old.Accept, b.DFA.Accept) {
		b.Chains = append(b.Chains, c)
	}
}

func (b *builder) combine(t *automata.Table, accept func(p, q bool) bool) {
	states, tally := 0, b.net.Tally
	b.DFA = automata.Product(b.DFA, t, func(p, q int32) bool {
		states++
		tally.Table(states, t.Letters)
		return accept(b.DFA.Accept[p], t.Accept[q])
	}).Minimise(tally.Tick)
}
