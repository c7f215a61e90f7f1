package amounts

import (
	"example.com/cvasmon"
	"example.com/cvasmon/internal/system"
)

// Tick is called with each partial sum, so that the caller can stop the work.
type Tick func(cvasmon.Rat)

// Word is a sequence of events, some with their amounts.
type Word struct {
	Events   []int
	Given    []*cvasmon.Rat // by position; may be short, and nil means blank
	Optional []bool         // by position, if set: the amount may be zero
}

// Amount returns the amount given at position i, from 0, or nil.
func (w Word) Amount(i int) *cvasmon.Rat {
	if i < len(w.Given) {
		return w.Given[i]
	}
	return nil
}

// MaySkip reports whether the amount at position i may be zero.
func (w Word) MaySkip(i int) bool { return i < len(w.Optional) && w.Optional[i] }

// Prefix returns the first n events, none of them optional.
func (w Word) Prefix(n int) Word {
	return Word{Events: w.Events[:n:n], Given: w.Given[:min(n, len(w.Given))]}
}

// Weight multiplies the constraint that the event at a position, from 0, leaves
// a counter at or above zero when it has taken from it. At the position after
// the word, the constraint is that the counter is at or above zero.
type Weight struct {
	Position, Counter int
	Weight            cvasmon.Rat // not negative
}

// Proof is a set of multipliers.
type Proof struct {
	Weights []Weight      // by rising position
	Prices  []cvasmon.Rat // of each counter at the end
}

// Ceiling bounds from above, over all runs of a word, the priced counters at
// its end plus the weighted constraints. Since no constraint is negative, it
// bounds the priced counters alone.
type Ceiling struct {
	Value     cvasmon.Rat
	Strict    bool // no run attains it
	Unbounded bool
}

// Ceiling reads the word backwards, keeping what one more unit of each counter
// would be worth from there on. Each amount then has a fixed gain.
func (p Proof) Ceiling(sys *system.System, w Word, tick Tick) Ceiling {
	var c Ceiling
	price, weights := append([]cvasmon.Rat(nil), p.Prices...), p.Weights
	for i := len(w.Events); i >= 0; i-- {
		var event system.Event // none after the word
		if i < len(w.Events) {
			event = sys.Events[w.Events[i]]
		}
		gain := Gain(price, &event, tick)
		for ; len(weights) > 0 && weights[len(weights)-1].Position == i; weights = weights[:len(weights)-1] {
			m := weights[len(weights)-1]
			price[m.Counter] = price[m.Counter].Add(m.Weight)
			gain = gain.Sub(m.Weight.Mul(event.Takes(m.Counter)))
			tick(price[m.Counter])
		}
		switch given := w.Amount(i); {
		case given != nil:
			c.Value = c.Value.Add(gain.Mul(*given))
		case gain.Sign() > 0 && event.Unbounded:
			return Ceiling{Unbounded: true}
		case gain.Sign() > 0:
			c.Value = c.Value.Add(gain.Mul(event.Max))
		case gain.Sign() < 0 && !w.MaySkip(i):
			c.Strict = true // a loss can be small, but never nothing
		}
		tick(c.Value)
	}
	start, ok := most(price, sys.Start, 1, tick)
	c.Value, c.Unbounded = c.Value.Add(start), !ok
	return c
}

// Gain returns what one unit of an event adds to the priced counters.
func Gain(price []cvasmon.Rat, e *system.Event, tick Tick) cvasmon.Rat {
	var gain cvasmon.Rat
	for _, a := range e.Arcs {
		gain = gain.Add(price[a.Counter].Mul(a.Effect))
		tick(gain)
	}
	return gain
}

// Floor returns the least that the priced counters come to in the target, if
// they have a least.
func (p Proof) Floor(sys *system.System, tick Tick) (cvasmon.Rat, bool) {
	return most(p.Prices, sys.Target, -1, tick)
}

// most returns the greatest sum of priced values in ranges or, for sign -1, the least.
func most(price []cvasmon.Rat, ranges []cvasmon.Range, sign int, tick Tick) (sum cvasmon.Rat, ok bool) {
	for i, r := range ranges {
		tick(sum)
		switch {
		case price[i].Sign() != sign:
			sum = sum.Add(price[i].Mul(r.Min))
		case r.Unbounded:
			return sum, false
		default:
			sum = sum.Add(price[i].Mul(r.Max))
		}
	}
	return sum, true
}

// Compare returns -1 if every run stays below the floor of the target, 0 if the
// ceiling is the floor, and 1 if the proof shows nothing.
func (p Proof) Compare(sys *system.System, c Ceiling, tick Tick) int {
	floor, ok := p.Floor(sys, tick)
	switch order := c.Value.Cmp(floor); {
	case !ok || c.Unbounded:
		return 1
	case order == 0 && c.Strict:
		return -1
	default:
		return order
	}
}
