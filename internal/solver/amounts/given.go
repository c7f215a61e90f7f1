package amounts

import (
	"slices"

	"example.com/cvasmon"
	"example.com/cvasmon/internal/budget"
	"example.com/cvasmon/internal/num"
	"example.com/cvasmon/internal/system"
)

// givenEffects is what the given amounts of a word do to the counters. Working
// that out is the costly part of a question, and one answer serves every prefix
// of a trace, with any blank events after it.
type givenEffects struct {
	word      Word
	byCounter []givenEffect
	bytes     int // held on the tally
}

// givenEffect is what the given amounts do to one counter, in the order of the word.
type givenEffect struct {
	sums    []cvasmon.Rat // the effect of the first so many
	changes []num.Int     // two for each amount: minus its take, and its give, times denom
	denom   num.Int
}

// cover makes g serve for w.
func (g *givenEffects) cover(w Word, sys *system.System, tally *budget.Tally) {
	tally.Tick(len(w.Given))
	if g.covers(w) {
		return
	}
	byCounter := make([]givenEffect, len(sys.Counters))
	changes := make([][]cvasmon.Rat, len(sys.Counters))
	for c := range byCounter {
		byCounter[c].sums = []cvasmon.Rat{{}}
	}
	bytes := 0
	for i, amount := range w.Given {
		if amount == nil {
			continue
		}
		for _, a := range sys.Events[w.Events[i]].Arcs {
			effect := &byCounter[a.Counter]
			total := effect.sums[len(effect.sums)-1].Add(amount.Mul(a.Effect))
			tally.Number(total)
			bytes += entryBytes(total)
			tally.Fit(2 * int64(bytes)) // the changes are held twice until they are integers
			effect.sums = append(effect.sums, total)
			changes[a.Counter] = append(changes[a.Counter], amount.Mul(a.Take).Neg(), amount.Mul(a.Give))
		}
	}
	for c := range byCounter {
		byCounter[c].changes, byCounter[c].denom = system.Integers(changes[c], num.New(1), tally)
	}
	tally.Hold(bytes - g.bytes)
	*g = givenEffects{word: w.Prefix(len(w.Given)), byCounter: byCounter, bytes: bytes}
}

// covers reports whether the given part of w is a prefix of g's word. Amounts are
// compared by address.
func (g *givenEffects) covers(w Word) bool {
	n := len(w.Given)
	if g.byCounter == nil || n > len(g.word.Given) {
		return false
	}
	return slices.Equal(w.Given, g.word.Given[:n]) && slices.Equal(w.Events[:n], g.word.Events[:n])
}

// entryBytes estimates the memory of a sum and its two changes.
func entryBytes(sum cvasmon.Rat) int {
	const fixedBytes = 80 // a rational, two integers, and room for their slices to grow
	const copies = 2      // of the digits: a change has about as many as the sum
	return fixedBytes + copies*sum.BitLen()/8
}
