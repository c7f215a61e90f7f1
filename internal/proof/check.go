package proof

import (
	"maps"
	"slices"

	"example.com/cvasmon"
	"example.com/cvasmon/internal/budget"
)

// Check checks the evidence for a report's verdict. Each verdict makes up to
// two claims, one that something is possible and one that something is not:
//
//	verdict        can reach the target           cannot reach it
//	accepted       the stream as it is
//	pending        the stream, continued          the stream as it is
//	violated at n  the first n-1, continued       the first n, however continued
//
// If Check returns nil, every claim is proved but those in r.Unproved.
func Check(m *Model, r *Report, tally *budget.Tally) error {
	c, err := newChecker(m, r, tally)
	if err != nil {
		return err
	}
	if err := c.checkPossible(); err != nil {
		return err
	}
	if err := c.checkImpossible(); err != nil {
		return err
	}
	if c.excused != len(r.Unproved) {
		return refuted("it lists as unproved what it does not claim, or has to prove")
	}
	return nil
}

// checker holds a report whose names and lengths fit the model.
type checker struct {
	model  *Model
	report *Report
	tally  *budget.Tally

	stream       []step
	start        []cvasmon.Range // the model's, but a point where the report gives one
	startOutside bool            // some such point is not in the model's range
	excused      int             // how many claims have been let go as unproved
}

// step is an event of a word.
type step struct {
	event *event
	given *cvasmon.Rat // its amount, or nil if that is blank
}

// lookupWork is the work of finding a name in a map, or of one comparison.
const lookupWork = 8

func newChecker(m *Model, r *Report, tally *budget.Tally) (*checker, error) {
	if err := checkShape(r); err != nil {
		return nil, err
	}
	c := &checker{model: m, report: r, tally: tally, start: slices.Clone(m.start)}
	stream, err := c.steps(r.Stream)
	if err != nil {
		return nil, err
	}
	for i, amount := range r.Given {
		stream[i].given = amount
	}
	c.stream = stream
	for _, name := range slices.Sorted(maps.Keys(r.GivenStart)) {
		counter, err := m.counter(name)
		if err != nil {
			return nil, err
		}
		value := r.GivenStart[name]
		c.start[counter] = cvasmon.Exactly(value)
		if !m.start[counter].Contains(value) {
			c.startOutside = true
		}
	}
	return c, nil
}

// checkShape checks that a report has just the parts that its verdict calls for.
func checkShape(r *Report) error {
	switch {
	case r == nil:
		return refuted("there is none")
	case r.Events != len(r.Stream):
		return refuted("it counts %d events but lists %d", r.Events, len(r.Stream))
	case len(r.Given) != 0 && len(r.Given) != r.Events:
		return refuted("it has %d events but %d given amounts", r.Events, len(r.Given))
	}
	switch r.Verdict {
	case cvasmon.Accepted, cvasmon.Pending:
		if r.ViolatedAt != 0 || r.Before != nil {
			return refuted("it places a violation in a stream that it calls %v", r.Verdict)
		}
	case cvasmon.Violated:
		if r.ViolatedAt < 0 || r.ViolatedAt > r.Events {
			return refuted("violated_at is %d in a stream of %d", r.ViolatedAt, r.Events)
		}
		if r.Run != nil || r.ViolatedAt == 0 && r.Before != nil {
			return refuted("it has a run of a prefix that it calls violated")
		}
	default:
		return refuted("its verdict is %v", r.Verdict)
	}
	return nil
}

// steps returns the named events, with blank amounts.
func (c *checker) steps(names []string) ([]step, error) {
	steps := make([]step, len(names))
	for i, name := range names {
		c.tally.Tick(lookupWork)
		e, err := c.model.event(name)
		if err != nil {
			return nil, err
		}
		steps[i].event = e
	}
	return steps, nil
}

// possible returns the prefix that the report says can reach the target, and
// the run that it offers for that, if any. A stream that is violated at 0 has
// no such prefix.
func (c *checker) possible() (prefix []step, run *Run, claimed bool) {
	switch r := c.report; {
	case r.Verdict != cvasmon.Violated:
		return c.stream, r.Run, true
	case r.ViolatedAt > 0:
		return c.stream[:r.ViolatedAt-1], r.Before, true
	default:
		return nil, nil, false
	}
}

func (c *checker) checkPossible() error {
	prefix, run, claimed := c.possible()
	switch {
	case !claimed:
		return nil
	case run != nil:
		return c.follow(prefix, run, func(Step) bool { return true })
	case c.report.Verdict == cvasmon.Accepted || !slices.Contains(c.report.Unproved, ClaimCompletion):
		return refuted("it has no run to the target")
	case c.plainlyDead(prefix):
		return refuted("control, or a given amount or start, rules out the completion that it claims")
	}
	c.excused++
	return nil
}

func (c *checker) checkImpossible() error {
	r := c.report
	switch r.Verdict {
	case cvasmon.Accepted:
		if len(r.Run.Completion) > 0 || len(r.Proofs) > 0 {
			return refuted("an accepted stream has neither a completion nor multipliers")
		}
		return nil
	case cvasmon.Pending:
		return c.cannotEnd(c.stream)
	}
	violated := c.stream[:r.ViolatedAt]
	// Multipliers cannot speak of the order that control imposes on later
	// events. Without such an order, every dead end has a proof.
	if slices.Contains(r.Unproved, ClaimDeadEnd) && c.model.control.restricts(c.model.events) {
		c.excused++
		return c.cannotEnd(violated)
	}
	return c.cannotContinue(violated)
}

// cannotEnd checks that a word is not accepted. Proofs that are offered are
// checked even where none is needed, here and in cannotContinue.
func (c *checker) cannotEnd(word []step) error {
	if !c.model.control.accepts(word) && len(c.report.Proofs) == 0 {
		return nil
	}
	return c.outOfReach(word, nil)
}

// cannotContinue checks that no accepted word begins with word.
func (c *checker) cannotContinue(word []step) error {
	if c.plainlyDead(word) && len(c.report.Proofs) == 0 {
		return nil
	}
	return c.outOfReach(word, c.model.control.allowedAfter(word, c.model.events))
}

// plainlyDead reports whether a word is violated whatever the counters hold: by
// its start, by an amount out of bounds, or by control.
func (c *checker) plainlyDead(word []step) bool {
	for _, s := range word {
		c.tally.Tick(lookupWork)
		if s.given != nil && !s.event.allows(*s.given) {
			return true
		}
	}
	return c.startOutside || !c.model.control.canAccept(word)
}
