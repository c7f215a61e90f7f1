package proof

import (
	"slices"

	"example.com/cvasmon"
	"example.com/cvasmon/internal/text"
)

// A proof puts a price on each counter. The total of a point is the sum of its
// counters, each times its price. Two numbers decide the matter:
//
//   - the floor, which is the least total of any point of the target;
//   - the ceiling, which the total after the word cannot pass in any run.
//
// If the ceiling is below the floor, no run of the word ends in the target. If
// no later event can raise the total either, no continuation gets there.

// margin is what a proof leaves between its ceiling and its floor.
type margin int

const (
	short margin = iota // every run stays below the floor
	tight               // a run can at best just meet the floor
	loose               // the proof shows nothing
)

// multipliers is a Proof whose names and positions fit the word.
type multipliers struct {
	prices []cvasmon.Rat  // by counter
	at     map[int][]rate // by position, from 0: the counters with a multiplier there
}

// outOfReach checks that the report's proofs keep a word from the target, even
// if any of the later events follow it, in any number, order and amounts.
//
// The last proof must fall short. Each before it may instead be tight. A run
// that reaches the target then has nothing to spare, which rules out some later
// events, and so lets the next proof use prices that those would have raised.
func (c *checker) outOfReach(word []step, later []*event) error {
	proofs := c.report.Proofs
	if len(proofs) == 0 {
		return refuted("it has no multipliers")
	}
	// The counters that may be above zero, in a run that reaches the target.
	afterWord := make([]bool, len(c.model.counters))
	atTarget := make([]bool, len(c.model.counters))
	for counter, target := range c.model.target {
		afterWord[counter] = true
		atTarget[counter] = target.Unbounded || target.Max.Sign() > 0
	}
	for k, proof := range proofs {
		m, err := c.readProof(proof, len(word))
		if err != nil {
			return err
		}
		for _, e := range later {
			if c.gain(e, m.prices).Sign() > 0 {
				return refuted("a later %s would raise the total of proof %d", text.Name(e.name), k+1)
			}
		}
		margin := c.margin(m, word)
		if margin == loose || margin == tight && k == len(proofs)-1 {
			return refuted("the multipliers of proof %d leave the target within reach", k+1)
		}

		// With nothing to spare, no later event loses anything,
		later = slices.DeleteFunc(later, func(e *event) bool { return c.gain(e, m.prices).Sign() < 0 })
		// a counter with a multiplier after the word is zero there,
		for _, multiplier := range m.at[len(word)] {
			if multiplier.value.Sign() > 0 {
				afterWord[multiplier.counter] = false
			}
		}
		// and a counter with a positive price ends as low as the target allows.
		for counter, price := range m.prices {
			if price.Sign() > 0 && c.model.target[counter].Min.Sign() == 0 {
				atTarget[counter] = false
			}
		}
		// What an event takes must have been there after the word, or come from
		// another. What it gives must stay to the end, or go to another.
		later = c.supplied(later, afterWord, takes, gives)
		later = c.supplied(later, atTarget, gives, takes)
	}
	return nil
}

// readProof checks that a proof fits the model and a word of the given length.
func (c *checker) readProof(proof Proof, length int) (multipliers, error) {
	prices, err := c.model.byCounter(proof.Prices)
	if err != nil {
		return multipliers{}, err
	}
	at := map[int][]rate{}
	earliest := 1
	for _, m := range proof.Multipliers {
		c.tally.Tick(lookupWork)
		if m.Position < earliest || m.Position > length+1 {
			return multipliers{}, refuted("a multiplier at position %d is out of place", m.Position)
		}
		if m.Value.Sign() < 0 {
			return multipliers{}, refuted("the multiplier at position %d is negative", m.Position)
		}
		counter, err := c.model.counter(m.Counter)
		if err != nil {
			return multipliers{}, err
		}
		at[m.Position-1] = append(at[m.Position-1], rate{counter: counter, value: m.Value})
		earliest = m.Position
	}
	return multipliers{prices: prices, at: at}, nil
}

// margin compares a proof's ceiling over a word with its floor.
//
// Take the total after the word, and add each multiplier times its counter at
// its place. No counter is ever below zero, so that sum is at least the total.
// It is also a fixed price for each counter at the start, plus a fixed gain for
// each unit of each amount. So its greatest value is found by choosing each of
// those as best suits it, and that is the ceiling.
//
// The word is read backwards, keeping in prices what one more unit of each
// counter would add to the sum from there on.
func (c *checker) margin(m multipliers, word []step) margin {
	prices := slices.Clone(m.prices)
	raisePrices := func(position int) {
		for _, multiplier := range m.at[position] {
			prices[multiplier.counter] = c.addProduct(prices[multiplier.counter], multiplier.value, cvasmon.Int(1))
		}
	}
	var ceiling cvasmon.Rat
	attained := true
	raisePrices(len(word))
	for i, s := range slices.Backward(word) {
		// A multiplier stands between the event's take and its give.
		worthOfGive := c.worth(s.event.give, prices)
		raisePrices(i)
		gain := worthOfGive.Sub(c.worth(s.event.take, prices))
		switch {
		case s.given != nil:
			ceiling = c.addProduct(ceiling, gain, *s.given)
		case gain.Sign() > 0 && s.event.unbounded:
			return loose
		case gain.Sign() > 0:
			ceiling = c.addProduct(ceiling, gain, s.event.max)
		case gain.Sign() < 0:
			attained = false // a loss can be small, but never nothing
		}
	}
	bestStart, hasCeiling := c.extreme(prices, c.start, greatest)
	floor, hasFloor := c.extreme(m.prices, c.model.target, least)
	if !hasCeiling || !hasFloor {
		return loose
	}
	switch order := ceiling.Add(bestStart).Cmp(floor); {
	case order > 0:
		return loose
	case order == 0 && attained:
		return tight
	default:
		return short
	}
}

// gain returns what one unit of an event adds to the total.
func (c *checker) gain(e *event, prices []cvasmon.Rat) cvasmon.Rat {
	return c.worth(e.give, prices).Sub(c.worth(e.take, prices))
}

// worth returns the sum of rates, each times its counter's price.
func (c *checker) worth(rates []rate, prices []cvasmon.Rat) cvasmon.Rat {
	c.tally.Tick(1) // there may be no rates
	var sum cvasmon.Rat
	for _, r := range rates {
		sum = c.addProduct(sum, r.value, prices[r.counter])
	}
	return sum
}

// The two extremes, each as the sign of the prices that want a counter high.
const (
	greatest = 1
	least    = -1
)

// extreme returns the greatest or the least total of a point in ranges, if
// there is one.
func (c *checker) extreme(prices []cvasmon.Rat, ranges []cvasmon.Range, which int) (total cvasmon.Rat, ok bool) {
	for counter, r := range ranges {
		switch price := prices[counter]; {
		case price.Sign() != which:
			total = c.addProduct(total, price, r.Min)
		case r.Unbounded:
			return cvasmon.Rat{}, false
		default:
			total = c.addProduct(total, price, r.Max)
		}
	}
	return total, true
}

func takes(e *event) []rate { return e.take }
func gives(e *event) []rate { return e.give }

// supplied returns those of the events whose needs can all be met: by a counter
// that is available, or by the yield of an event whose needs can be.
func (c *checker) supplied(events []*event, available []bool, needs, yields func(*event) []rate) []*event {
	available = slices.Clone(available)
	lacking := func(r rate) bool { return !available[r.counter] }
	var met []*event
	for {
		var waiting []*event
		for _, e := range events {
			c.tally.Tick(1 + len(e.take) + len(e.give))
			if slices.ContainsFunc(needs(e), lacking) {
				waiting = append(waiting, e)
				continue
			}
			met = append(met, e)
			for _, r := range yields(e) {
				available[r.counter] = true
			}
		}
		if len(waiting) == len(events) {
			return met
		}
		events = waiting
	}
}
