// Package scheme builds a model's language as a union of path-schemes, by the
// construction of Balasubramanian, Hague, Majumdar, Thinniyam and Zetzsche.
//
// The paper's decomposition tree is far too wide to build, so only the
// branches that hold a word still missing from the union are followed.
package scheme

import (
	"cmp"
	"slices"
)

// Part is a [Letter] or a bubble: a [Star] or a [Gathering].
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
type Gathering struct{ First, Last []int }

// Scheme is a path-scheme: the concatenation of its parts.
type Scheme []Part

func (Letter) size() int      { return 0 }
func (s Star) size() int      { return len(s) }
func (g Gathering) size() int { return len(g.First) }

// Flatten returns the letter.
func (l Letter) Flatten() Scheme { return Scheme{l} }

// Flatten returns the star.
func (s Star) Flatten() Scheme { return Scheme{s} }

// Flatten leaves the centre free.
func (g Gathering) Flatten() Scheme { return g.around(Scheme{Star(g.First)}) }

// around returns the scheme of g's words whose centres match centre.
func (g Gathering) around(centre Scheme) Scheme {
	var s Scheme
	for i, a := range g.First {
		if i > 0 {
			s = append(s, Star(g.First[:i]))
		}
		s = append(s, Letter(a))
	}
	s = append(s, centre...)
	for i, b := range g.Last {
		if i > 0 {
			s = append(s, Star(g.Last[i:]))
		}
		s = append(s, Letter(b))
	}
	return s
}

// Weight counts the bubbles of each size: entry i is for size i+1. Its last
// entry is not 0.
type Weight []int

// Weight returns the measure that each complement step lowers.
func (s Scheme) Weight() Weight {
	var w Weight
	for _, p := range s {
		if n := p.size(); n > 0 {
			w = append(w, make(Weight, max(n-len(w), 0))...)
			w[n-1]++
		}
	}
	return w
}

// Less orders weights lexicographically, largest bubbles first. No sequence
// descends in it for ever.
func (w Weight) Less(v Weight) bool {
	order := len(w) - len(v)
	for i := len(w) - 1; order == 0 && i >= 0; i-- {
		order = cmp.Compare(w[i], v[i])
	}
	return order < 0
}

// PrePerfect reports whether every bubble is a gathering. A pre-perfect scheme
// that holds a word of the language is perfect.
func (s Scheme) PrePerfect() bool {
	return !slices.ContainsFunc(s, func(p Part) bool { _, star := p.(Star); return star })
}

// Centres has a word for each gathering of a scheme, by index of part.
type Centres [][]int

// UpwardClosure returns the words of a pre-perfect scheme in which each centre
// has the given one as a subword.
func (s Scheme) UpwardClosure(centres Centres) Scheme {
	var closure Scheme
	for i, p := range s {
		g, ok := p.(Gathering)
		if !ok {
			closure = append(closure, p)
			continue
		}
		above := Scheme{Star(g.First)}
		for _, c := range centres[i] {
			above = append(above, Letter(c), Star(g.First))
		}
		closure = append(closure, g.around(above)...)
	}
	return closure
}
