package exact

import (
	"fmt"
	"strings"

	"example.com/cvasmon"
	"example.com/cvasmon/internal/solver/amounts"
	"example.com/cvasmon/internal/system"
	"example.com/cvasmon/internal/text"
)

// explain puts a cause in the model's words, as the report's reason. The verdict
// and its position must be in the report already.
func (a *auditor) explain(c cause) {
	if a.report.ViolatedAt == 0 {
		a.report.Reason = a.describeStream(c)
	} else {
		a.report.Reason = a.describeViolation(c)
	}
}

// describeStream words a cause that lies with no one event.
func (a *auditor) describeStream(c cause) string {
	switch {
	case c.kind == breaksRule:
		return a.problem.rule.Explain(c.fault)
	case c.kind == offTarget:
		return a.describeShortfall(c.shortfall)
	case a.report.GivenStart != nil:
		return "no stream reaches the target from the given start"
	default:
		return text.EmptyLanguage
	}
}

// describeViolation words a cause that lies with the violating event.
func (a *auditor) describeViolation(c cause) string {
	at := a.report.ViolatedAt
	event := fmt.Sprintf("%s at %d", text.Name(a.report.Stream[at-1]), at)
	switch c.kind {
	case breaksRule:
		return event + " " + a.problem.rule.Explain(c.fault)
	case controlStuck:
		return event + " leads to " + a.problem.sys.Control.Describe(c.control) + ", from which no accepting state can be reached"
	case starved:
		return event + " " + a.describeLack(c.lack)
	case unusable:
		return event + " occurs in no run that reaches the target"
	case noOrder:
		return "after " + event + ", no order of events that control allows reaches the target"
	case cannotAllOccur:
		return "after " + event + ", the events that the target needs cannot all occur"
	case beyondMending:
		return "after " + event + ", " + a.describeShortfall(c.shortfall) + ", and no later event can mend that"
	default:
		return "no amounts leave " + event + " all that it takes"
	}
}

func (a *auditor) describeShortfall(s shortfall) string {
	sum := a.describeSum(s.terms)
	best, need := system.Show(s.best), system.Show(s.need)
	onlyJust := s.best.Cmp(s.need) == 0
	switch {
	case s.way == amounts.Greatest && onlyJust:
		return fmt.Sprintf("%s must reach %s, but stays below it", sum, need)
	case s.way == amounts.Greatest:
		return fmt.Sprintf("%s can reach at most %s of %s", sum, best, need)
	case onlyJust:
		return fmt.Sprintf("%s must come down to %s, but stays above it", sum, need)
	default:
		return fmt.Sprintf("%s must come down to %s, but is at least %s", sum, need, best)
	}
}

// describeSum writes terms, of which some are positive, as "a + 2*b - c".
func (a *auditor) describeSum(terms []term) string {
	product := func(times cvasmon.Rat, counter int) string {
		if times.Cmp(cvasmon.Int(1)) == 0 {
			return a.counterName(counter)
		}
		return times.String() + "*" + a.counterName(counter)
	}
	var added []string
	var subtracted strings.Builder
	for _, t := range terms {
		if t.times.Sign() > 0 {
			added = append(added, product(t.times, t.counter))
		} else {
			subtracted.WriteString(" - " + product(t.times.Neg(), t.counter))
		}
	}
	return strings.Join(added, " + ") + subtracted.String()
}

func (a *auditor) describeLack(l lack) string {
	counter := a.counterName(l.counter)
	taken, most := system.Show(l.taken), system.Show(l.most.Value)
	empty := l.most.Value.Sign() == 0
	switch {
	case empty && a.report.Given == nil:
		return fmt.Sprintf("takes from %s, which must still be 0", counter)
	case empty:
		return fmt.Sprintf("takes from %s, which is 0", counter)
	case l.most.Attained:
		return fmt.Sprintf("takes %s from %s, which holds at most %s", taken, counter, most)
	default:
		return fmt.Sprintf("takes %s from %s, which holds less than %s", taken, counter, most)
	}
}

func (a *auditor) counterName(counter int) string { return text.Name(a.problem.sys.Counters[counter]) }
