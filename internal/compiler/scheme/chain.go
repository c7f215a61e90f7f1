package scheme

import (
	"slices"

	"example.com/cvasmon/internal/automata"
	"example.com/cvasmon/internal/budget"
)

// Chain is a scheme in the form A0* t1 A1* ... tn An*: fixed letters, with a star
// in each gap before, between and after them.
type Chain struct {
	Letters []int
	Stars   []Star // by gap, so one more than Letters; any may be empty
}

// Chain flattens a scheme in which no two stars are neighbours.
func (s Scheme) Chain() Chain {
	c := Chain{Stars: []Star{nil}}
	for _, part := range s {
		for _, flat := range part.Flatten() {
			switch flat := flat.(type) {
			case Letter:
				c.Letters = append(c.Letters, int(flat))
				c.Stars = append(c.Stars, nil)
			case Star:
				c.Stars[len(c.Letters)] = flat
			}
		}
	}
	return c
}

// Determinise returns a DFA of the chain's words, by the subset construction.
//
// A state is the set of gaps in which the word so far can end. It is held as a
// string with a byte for each gap, so that it can be the key of a map.
func (c Chain) Determinise(letters int, tally *budget.Tally) *automata.Table {
	const (
		in      = 1  // the byte of a gap in the set
		mapWork = 16 // looking a set up
	)
	gaps := len(c.Stars)
	next := make([]byte, gaps)
	step := func(set string, letter int) string {
		tally.Tick(mapWork + gaps)
		clear(next)
		for gap := range gaps {
			if set[gap] != in {
				continue
			}
			if slices.Contains(c.Stars[gap], letter) {
				next[gap] = in
			}
			if gap < len(c.Letters) && c.Letters[gap] == letter {
				next[gap+1] = in
			}
		}
		return string(next)
	}
	states := 0
	visit := func(set string) bool {
		states++
		tally.Fit(int64(states) * int64(letters) * int64(gaps)) // each transition may have made a new set
		tally.Table(states, letters)
		return set[gaps-1] == in
	}

	start := make([]byte, gaps)
	start[0] = in
	return automata.Explore(letters, string(start), step, visit)
}
