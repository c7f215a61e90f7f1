package amounts

import "example.com/cvasmon"

// Word is a sequence of events, some with their amounts. Positions count from 0.
type Word struct {
	Events   []int
	Given    []*cvasmon.Rat // by position; may be short, and nil means blank
	Optional []bool         // by position, if set: the amount may be zero
}

// Amount returns the amount given at position i, or nil.
func (w Word) Amount(i int) *cvasmon.Rat {
	if i < len(w.Given) {
		return w.Given[i]
	}
	return nil
}

// Prefix returns the first n events, none of them optional.
func (w Word) Prefix(n int) Word {
	return Word{Events: w.Events[:n:n], Given: w.Given[:min(n, len(w.Given))]}
}

// maySkip reports whether the amount at position i may be zero.
func (w Word) maySkip(i int) bool { return i < len(w.Optional) && w.Optional[i] }

// Place names a counter at a position, once the event there has taken from it
// and before that event gives. The position after the last is the word's end.
// No run has a counter below zero at any place.
type Place struct{ Position, Counter int }
