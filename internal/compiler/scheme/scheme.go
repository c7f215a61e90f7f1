// Package scheme builds a model's language as a union of path-schemes, by the
// construction of Balasubramanian, Hague, Majumdar, Thinniyam and Zetzsche.
//
// A path-scheme is a simple regular expression, such as a (a|b)* c. The paper starts
// from the scheme of all words and cuts it into ever simpler ones, which makes a
// tree. Each scheme that holds a word of the language also holds a whole family of
// them, which lifting finds, and the rest of it is cut again.
//
// That tree is far too wide to build, so [Build] follows only the branches that
// hold a word still missing from the union. docs/compiler.md has the terms, with
// examples.
package scheme

import "slices"

// Part is a [Letter] or a bubble. A bubble stands for words of any length, and is
// a [Star] or a [Gathering].
type Part interface {
	// Flatten returns letters and stars with the same language.
	Flatten() Scheme
	// size is the number of distinct letters in a bubble, and 0 for a letter.
	size() int
}

// Letter stands for itself.
type Letter int

// Star stands for every word over its letters.
type Star []int

// Gathering stands for the words in which letters first appear in the order
// First and last appear in the order Last, and all have come before any leaves.
// What lies between the last to come and the first to leave is the centre.
//
// With First a, b and Last a, b, those are the words of a a* b (a|b)* a b* b.
type Gathering struct {
	First []int
	Last  []int
}

// Scheme is a path-scheme: the concatenation of its parts.
type Scheme []Part

func (Letter) size() int      { return 0 }
func (s Star) size() int      { return len(s) }
func (g Gathering) size() int { return len(g.First) }

// Flatten returns the letter.
func (l Letter) Flatten() Scheme { return Scheme{l} }

// Flatten returns the star.
func (s Star) Flatten() Scheme { return Scheme{s} }

// Flatten spells the gathering out, with any word for its centre.
func (g Gathering) Flatten() Scheme { return g.around(Scheme{Star(g.First)}) }

// around returns the scheme of g's words whose centres match centre.
func (g Gathering) around(centre Scheme) Scheme {
	var s Scheme
	for i, comes := range g.First {
		if i > 0 {
			s = append(s, Star(g.First[:i])) // those that have come
		}
		s = append(s, Letter(comes))
	}
	s = append(s, centre...)
	for i, leaves := range g.Last {
		if i > 0 {
			s = append(s, Star(g.Last[i:])) // those that have not left
		}
		s = append(s, Letter(leaves))
	}
	return s
}

// Weight counts the bubbles of each size: entry i is for size i+1. Its last
// entry is not 0.
type Weight []int

// Weight returns the measure that each complement step lowers.
func (s Scheme) Weight() Weight {
	var w Weight
	for _, part := range s {
		size := part.size()
		for len(w) < size {
			w = append(w, 0)
		}
		if size > 0 {
			w[size-1]++
		}
	}
	return w
}

// Less orders weights lexicographically, largest bubbles first. No sequence
// descends in it for ever.
func (w Weight) Less(v Weight) bool {
	if len(w) != len(v) {
		return len(w) < len(v)
	}
	for i := range slices.Backward(w) {
		if w[i] != v[i] {
			return w[i] < v[i]
		}
	}
	return false
}

// PrePerfect reports whether every bubble is a gathering. A pre-perfect scheme
// that holds a word of the language is perfect.
func (s Scheme) PrePerfect() bool {
	for _, part := range s {
		if _, isStar := part.(Star); isStar {
			return false
		}
	}
	return true
}

// Centres has a word for each gathering of a scheme, by index of part.
type Centres [][]int

// UpwardClosure returns the words of a pre-perfect scheme in which each centre
// has the given one as a subword: its letters in order, with any between them.
func (s Scheme) UpwardClosure(centres Centres) Scheme {
	var closure Scheme
	for i, part := range s {
		g, ok := part.(Gathering)
		if !ok {
			closure = append(closure, part)
			continue
		}
		above := Scheme{Star(g.First)}
		for _, letter := range centres[i] {
			above = append(above, Letter(letter), Star(g.First))
		}
		closure = append(closure, g.around(above)...)
	}
	return closure
}
