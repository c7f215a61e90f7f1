package scheme

import (
	"errors"
	"fmt"
	"slices"

	"example.com/cvasmon/internal/automata"
	"example.com/cvasmon/internal/budget"
	"example.com/cvasmon/internal/compiler/search"
)

// Union is a model's language: those words of the chains that control accepts.
type Union struct {
	Chains []Chain
	DFA    *automata.Table // minimal
}

// builder grows a union. Its chains pay no regard to control, which is applied
// once at the end.
type builder struct {
	x       *search.Explorer
	tally   *budget.Tally
	coverer coverer

	chains []Chain
	dfa    *automata.Table    // of chains; minimal
	lifts  map[string]Centres // of each perfect scheme met so far
}

// Build adds chains until the search proves that no word is missing. Each chain
// lies inside the language, so the union is then exact.
func Build(x *search.Explorer) Union {
	b := &builder{
		x:       x,
		tally:   x.Tally,
		coverer: coverer{x: x.WithoutControl()},
		dfa:     automata.Empty(x.Letters()),
		lifts:   map[string]Centres{},
	}
	for {
		word, found := x.FirstMissing(b.dfa)
		if !found {
			break
		}
		b.cover(b.shorten(word))
	}
	both := func(inUnion, inControl bool) bool { return inUnion && inControl }
	return Union{Chains: b.chains, DFA: b.product(x.System.Control.Table, both)}
}

// shorten deletes letters from a missing word while it stays missing. A shorter
// word gives a simpler scheme, which covers more.
func (b *builder) shorten(word []int) []int {
	for {
		shorter := b.shortenOnce(word)
		if len(shorter) == len(word) {
			return word
		}
		word = shorter
	}
}

// shortenOnce tries deleting each letter, from left to right.
func (b *builder) shortenOnce(word []int) (kept []int) {
	const automataRun = 2 // the union's, and control's
	free := b.coverer.x
	before := free.Start // R(kept)
	after := b.coverer.suffixes(word)
	for i, letter := range word {
		b.tally.Tick(automataRun * len(word))
		without := slices.Concat(kept, word[i+1:])
		stillMissing := !b.dfa.Accepts(without) &&
			b.x.System.Control.Accepts(without) &&
			free.Space.Meets(before, after[i+1])
		if !stillMissing {
			kept = append(kept, letter)
			before = free.Forward(before, onlyState, letter)
		}
	}
	return kept
}

// cover walks down the decomposition tree along a word of the language, until the
// union holds it. Each piece is perfect, because it holds that word. The walk ends,
// because each step lowers the weight.
func (b *builder) cover(word []int) {
	piece := Root(b.x.Letters(), word)
	for {
		perfect := piece.Decompose(b.tally.Tick)
		centres := b.addLifted(perfect.Scheme)
		if b.dfa.Accepts(word) {
			return
		}
		next, outside := perfect.Complement(centres)
		descends := outside && perfect.Scheme.PrePerfect() && next.Scheme.Weight().Less(perfect.Scheme.Weight())
		if !descends {
			b.tally.Fail(errors.New("internal error: the decomposition does not descend"))
		}
		piece = next
	}
}

// addLifted lifts a perfect scheme, makes sure that the union holds the upward
// closure of its centres, and returns them.
func (b *builder) addLifted(s Scheme) Centres {
	const (
		keyByteWork  = 16  // printing is slow
		entryBytes   = 128 // in lifts and in chains
		keyByteBytes = 16  // the key, and centres of about its length
		starBytes    = 40  // a star and the letter after it, beside the star's own letters
		letterBytes  = 8
	)
	key := fmt.Sprint(s)
	b.tally.Tick(keyByteWork * len(key))
	if centres, known := b.lifts[key]; known {
		return centres
	}
	centres := b.coverer.lift(s)
	chain := b.coverer.widen(s.UpwardClosure(centres).Chain().Letters)
	b.tally.Hold(entryBytes + keyByteBytes*len(key) + len(chain.Stars)*(starBytes+letterBytes*b.x.Letters()))
	b.lifts[key] = centres
	b.add(chain)
	return centres
}

// add puts a chain in the union, unless that holds all its words already.
func (b *builder) add(c Chain) {
	either := func(inUnion, inChain bool) bool { return inUnion || inChain }
	larger := b.product(c.Determinise(b.x.Letters(), b.tally), either)
	if !larger.Equal(b.dfa) {
		b.chains = append(b.chains, c)
		b.dfa = larger
	}
}

// product returns the minimal DFA that combines the answers of the union and other.
func (b *builder) product(other *automata.Table, combine func(inUnion, inOther bool) bool) *automata.Table {
	states := 0
	visit := func(p, q int32) bool {
		states++
		b.tally.Table(states, other.Letters)
		return combine(b.dfa.Accept[p], other.Accept[q])
	}
	return automata.Product(b.dfa, other, visit).Minimise(b.tally.Tick)
}
