package amounts

import (
	"slices"

	"example.com/cvasmon"
	"example.com/cvasmon/internal/num"
	"example.com/cvasmon/internal/system"
)

// history is what the given amounts do to one counter, in the order of the word.
type history struct {
	sums    []cvasmon.Rat // the effect of the first so many
	changes []num.Int     // two for each: minus its take, and its give, times denom
	denom   num.Int
}

// recall makes s.histories cover w. It is the costly part of a question, and the
// same for every prefix of a trace.
func (s *Solver) recall(w Word) {
	n := len(w.Given)
	s.Tally.Tick(n)
	if s.histories != nil && n <= len(s.recalled.Given) && slices.Equal(w.Given, s.recalled.Given[:n]) && slices.Equal(w.Events[:n], s.recalled.Events[:n]) {
		return
	}
	histories, changes := make([]history, len(s.Counters)), make([][]cvasmon.Rat, len(s.Counters))
	for c := range histories {
		histories[c].sums = []cvasmon.Rat{{}}
	}
	bytes := 0
	for i, amount := range w.Given {
		if amount == nil {
			continue
		}
		for _, a := range s.Events[w.Events[i]].Arcs {
			h := &histories[a.Counter]
			sum := h.sums[len(h.sums)-1].Add(amount.Mul(a.Effect))
			s.Tally.Number(sum)
			bytes += 80 + sum.BitLen()/4
			s.Tally.Fit(2 * int64(bytes))
			h.sums, changes[a.Counter] = append(h.sums, sum), append(changes[a.Counter], amount.Mul(a.Take).Neg(), amount.Mul(a.Give))
		}
	}
	for c := range histories {
		histories[c].changes, histories[c].denom = system.Integers(changes[c], num.New(1), s.Tally)
	}
	s.Tally.Hold(bytes - s.recalledBytes)
	s.histories, s.recalled, s.recalledBytes = histories, w.Prefix(n), bytes
}
