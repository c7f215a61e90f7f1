package proof

import (
	"slices"

	"example.com/cvasmon"
	"example.com/cvasmon/internal/budget"
	"example.com/cvasmon/internal/text"
)

// Step is the state of a run after an event, or at its start.
type Step struct {
	Position int           // from 1; 0 for the start
	Event    string        // "" for the start
	Amount   cvasmon.Rat   // 0 for the start
	Counters []cvasmon.Rat // in the model's order; the next step overwrites them
}

// Replay checks a report's run, if it has one, and shows each step to visit. It
// stops early, with no error, when visit returns false.
func Replay(m *Model, r *Report, tally *budget.Tally, visit func(Step) bool) error {
	c, err := newChecker(m, r, tally)
	if err != nil {
		return err
	}
	prefix, run, _ := c.possible()
	if run == nil {
		return nil
	}
	return c.follow(prefix, run, visit)
}

// follow checks that run takes a prefix, and then its completion, to the target.
func (c *checker) follow(prefix []step, run *Run, visit func(Step) bool) error {
	completion, err := c.steps(run.Completion)
	if err != nil {
		return err
	}
	word := slices.Concat(prefix, completion)
	if len(run.Amounts) != len(word) {
		return refuted("its run has %d events but %d amounts", len(word), len(run.Amounts))
	}
	counters, err := c.model.byCounter(run.Start)
	if err != nil {
		return err
	}
	if err := c.within(counters, c.model.start, "starts"); err != nil {
		return err
	}
	if err := c.within(counters, c.start, "starts"); err != nil {
		return err
	}
	if !visit(Step{Counters: counters}) {
		return nil
	}
	for i, s := range word {
		if err := c.apply(counters, s, run.Amounts[i], i+1); err != nil {
			return err
		}
		if !visit(Step{Position: i + 1, Event: s.event.name, Amount: run.Amounts[i], Counters: counters}) {
			return nil
		}
	}
	if err := c.within(counters, c.model.target, "ends"); err != nil {
		return err
	}
	if !c.model.control.accepts(word) {
		return refuted("control does not accept its run")
	}
	return nil
}

// apply changes counters by an amount of the event at a position, from 1.
func (c *checker) apply(counters []cvasmon.Rat, s step, amount cvasmon.Rat, position int) error {
	c.tally.Number(amount)
	switch e := s.event; {
	case !e.allows(amount) && e.unbounded:
		return refuted("amount %d is %v, which must be above 0", position, amount)
	case !e.allows(amount):
		return refuted("amount %d is %v, which must be above 0 and at most %v", position, amount, e.max)
	case s.given != nil && s.given.Cmp(amount) != 0:
		return refuted("amount %d is %v, but %v was given", position, amount, s.given)
	}
	for _, take := range s.event.take {
		counters[take.counter] = c.addProduct(counters[take.counter], amount.Neg(), take.value)
		if counters[take.counter].Sign() < 0 {
			return refuted("%s at %d takes %s below zero", text.Name(s.event.name), position, text.Name(c.model.counters[take.counter]))
		}
	}
	for _, give := range s.event.give {
		counters[give.counter] = c.addProduct(counters[give.counter], amount, give.value)
	}
	return nil
}

// within checks each counter against its range, where the run starts or ends.
func (c *checker) within(counters []cvasmon.Rat, ranges []cvasmon.Range, verb string) error {
	for counter, r := range ranges {
		if !r.Contains(counters[counter]) {
			return refuted("its run %s with %s at %v, not %v", verb, text.Name(c.model.counters[counter]), counters[counter], r)
		}
	}
	return nil
}

// addProduct returns sum + x*y. The tally stops a report that makes numbers grow
// without end.
func (c *checker) addProduct(sum, x, y cvasmon.Rat) cvasmon.Rat {
	sum = sum.Add(x.Mul(y))
	c.tally.Number(sum)
	return sum
}
