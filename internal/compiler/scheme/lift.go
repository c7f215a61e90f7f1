package scheme

import (
	"slices"

	"example.com/cvasmon/internal/compiler/search"
	"example.com/cvasmon/internal/polyhedra"
)

// coverer decides which chains lie inside the language of a net without control.
//
// If amounts may be zero, the runs along a word form a convex set, so a word is
// in the language when each of its positions is above zero in some run. Hence a
// chain is inside just when its letters are, alone and with any one letter of
// any star put in.
type coverer struct{ *search.Explorer }

// suffixes returns B of each suffix of word, by where it begins.
func (n coverer) suffixes(word []int) []*polyhedra.Set {
	sets := make([]*polyhedra.Set, len(word)+1)
	sets[len(word)] = n.Last
	for i, a := range slices.Backward(word) {
		sets[i] = n.Backward(sets[i+1], 0, a)
	}
	return sets
}

// gaps visits each gap of a word of the language, with a test of whether a
// letter may be put there, until visit returns false.
func (n coverer) gaps(word []int, visit func(gap int, allows func(a int) bool) bool) bool {
	before, after := n.First, n.suffixes(word)
	for i := range after {
		if i > 0 {
			before = n.Forward(before, 0, word[i-1])
		}
		if !visit(i, func(a int) bool { return n.Space.Meets(n.Forward(before, 0, a), after[i]) }) {
			return false
		}
	}
	return true
}

func (n coverer) inside(c Chain) bool {
	n.Tally.Tick(32 * len(c.Stars))
	return n.Accepts(c.Letters) && n.gaps(c.Letters, func(gap int, allows func(int) bool) bool {
		return !slices.ContainsFunc(c.Stars[gap], func(a int) bool { return !allows(a) })
	})
}

// widen returns the largest chain inside the language with these letters.
func (n coverer) widen(letters []int) Chain {
	c := Chain{letters, make([]Star, len(letters)+1)}
	n.gaps(letters, func(gap int, allows func(int) bool) bool {
		for a := range n.Events {
			if allows(a) {
				c.Stars[gap] = append(c.Stars[gap], a)
			}
		}
		return true
	})
	return c
}

// lift returns centres whose upward closure in a perfect scheme lies inside the
// language. The Lifting Runs Theorem says that some do, and enough rounds of a
// gathering's letters hold any centre as a subword.
func (n coverer) lift(s Scheme) Centres {
	centres := make(Centres, len(s))
	lifted := func() bool { return n.inside(s.UpwardClosure(centres).Chain()) }
	for rounds := 1; !lifted(); rounds *= 2 {
		size := int64(0)
		for i, p := range s {
			if g, ok := p.(Gathering); ok {
				size += int64(rounds) * int64(len(g.First))
				n.Tally.Fit(256 * size)
				centres[i] = slices.Repeat(g.First, rounds)
			}
		}
	}
	for i := range centres {
		for at := range slices.Backward(centres[i]) {
			long := centres[i]
			if centres[i] = slices.Concat(long[:at], long[at+1:]); !lifted() {
				centres[i] = long
			}
		}
	}
	return centres
}
