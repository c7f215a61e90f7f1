package amounts

import (
	"slices"

	"example.com/cvasmon"
	"example.com/cvasmon/internal/system"
)

// Proof shows that a word's runs miss the target. It puts a price on each
// counter at the end, and the total of a point is the sum of its counters, each
// times its price. The proof holds if the [Solver.Ceiling] of the total after
// the word is below its [Solver.Floor] in the target.
//
// The solver adds proofs up only to steer its own work. Package proof checks
// those that reach a report, with arithmetic of its own.
type Proof struct {
	Prices      []cvasmon.Rat // by counter
	Multipliers []Multiplier  // by rising position
}

// Multiplier multiplies the fact that a counter is not below zero at a place.
type Multiplier struct {
	At    Place
	Value cvasmon.Rat // not negative
}

// Ceiling bounds a proof's total from above, over all runs of a word.
type Ceiling struct {
	Value     cvasmon.Rat
	Strict    bool // no run attains it
	Unbounded bool // the proof gives no bound
}

// Ceiling returns the most that the total after w can come to once each
// multiplier times its counter is added. Those additions are never negative, so
// it bounds the total alone too.
//
// It reads the word backwards, keeping what one more unit of each counter would
// be worth from there on. Each amount then has a fixed gain.
func (s *Solver) Ceiling(proof Proof, w Word) Ceiling {
	var ceiling Ceiling
	prices := slices.Clone(proof.Prices)
	unread := proof.Multipliers
	nothing := new(system.Event) // what happens at the word's end
	for i := len(w.Events); i >= 0; i-- {
		event := nothing
		if i < len(w.Events) {
			event = &s.sys.Events[w.Events[i]]
		}
		gain := s.Gain(prices, event)
		for len(unread) > 0 && unread[len(unread)-1].At.Position == i {
			m := unread[len(unread)-1]
			unread = unread[:len(unread)-1]
			prices[m.At.Counter] = prices[m.At.Counter].Add(m.Value)
			gain = gain.Sub(m.Value.Mul(event.Takes(m.At.Counter)))
			s.tally.Number(prices[m.At.Counter])
		}
		switch given := w.Amount(i); {
		case given != nil:
			ceiling.Value = ceiling.Value.Add(gain.Mul(*given))
		case gain.Sign() > 0 && event.Unbounded:
			return Ceiling{Unbounded: true}
		case gain.Sign() > 0:
			ceiling.Value = ceiling.Value.Add(gain.Mul(event.Max))
		case gain.Sign() < 0 && !w.maySkip(i):
			ceiling.Strict = true // a loss can be small, but never nothing
		}
		s.tally.Number(ceiling.Value)
	}
	bestStart, bounded := s.extremeTotal(prices, s.sys.Start, Greatest)
	ceiling.Value = ceiling.Value.Add(bestStart)
	ceiling.Unbounded = !bounded
	return ceiling
}

// Floor returns the least total of a point of the target, if there is a least.
func (s *Solver) Floor(proof Proof) (floor cvasmon.Rat, ok bool) {
	return s.extremeTotal(proof.Prices, s.sys.Target, Least)
}

// Gain returns what one unit of an event adds to the total.
func (s *Solver) Gain(prices []cvasmon.Rat, e *system.Event) cvasmon.Rat {
	var gain cvasmon.Rat
	for _, a := range e.Arcs {
		gain = gain.Add(prices[a.Counter].Mul(a.Effect))
		s.tally.Number(gain)
	}
	return gain
}

// extremeTotal returns the greatest or the least total of a point in ranges, if
// there is one.
func (s *Solver) extremeTotal(prices []cvasmon.Rat, ranges []cvasmon.Range, which Extreme) (total cvasmon.Rat, ok bool) {
	for c, r := range ranges {
		s.tally.Number(total)
		value := r.Min
		if prices[c].Sign() == int(which) {
			if r.Unbounded {
				return total, false
			}
			value = r.Max
		}
		total = total.Add(prices[c].Mul(value))
	}
	return total, true
}

// margin is what a proof leaves between its ceiling and its floor.
type margin int

const (
	short margin = iota // every run stays below the floor
	tight               // a run can at best just meet the floor
	loose               // the proof shows nothing
)

func (s *Solver) margin(proof Proof, w Word) margin {
	ceiling := s.Ceiling(proof, w)
	floor, hasFloor := s.Floor(proof)
	order := ceiling.Value.Cmp(floor)
	switch {
	case !hasFloor || ceiling.Unbounded || order > 0:
		return loose
	case order < 0 || ceiling.Strict:
		return short
	default:
		return tight
	}
}
