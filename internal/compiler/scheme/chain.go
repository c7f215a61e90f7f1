package scheme

import (
	"slices"

	"example.com/cvasmon/internal/automata"
	"example.com/cvasmon/internal/budget"
)

// Chain is a scheme in the form A0* t1 A1* ... tn An*.
type Chain struct {
	Letters []int
	Stars   []Star // one more than Letters; any may be empty
}

// Chain flattens a scheme in which no two stars are neighbours.
func (s Scheme) Chain() Chain {
	c := Chain{Stars: []Star{nil}}
	for _, p := range s {
		for _, flat := range p.Flatten() {
			switch flat := flat.(type) {
			case Letter:
				c.Letters, c.Stars = append(c.Letters, int(flat)), append(c.Stars, nil)
			case Star:
				c.Stars[len(c.Letters)] = flat
			}
		}
	}
	return c
}

// Determinise is the subset construction. A subset is a string with a byte for
// each gap: 1 if the word so far can end in that gap's star.
func (c Chain) Determinise(letters int, tally *budget.Tally) *automata.Table {
	gaps := len(c.Stars)
	next, states := make([]byte, gaps), 0
	next[0] = 1
	return automata.Explore(letters, string(next),
		func(subset string, a int) string {
			tally.Tick(16 + gaps)
			clear(next)
			for i, in := range []byte(subset) {
				if in == 1 && slices.Contains(c.Stars[i], a) {
					next[i] = 1
				}
				if in == 1 && i < len(c.Letters) && c.Letters[i] == a {
					next[i+1] = 1
				}
			}
			return string(next)
		},
		func(subset string) bool {
			states++
			tally.Fit(int64(states) * int64(letters) * int64(gaps))
			tally.Table(states, letters)
			return subset[gaps-1] == 1
		})
}
