package exact

import (
	"fmt"
	"slices"
	"strings"

	"example.com/cvasmon"
	"example.com/cvasmon/internal/metering"
	"example.com/cvasmon/internal/solver/amounts"
	"example.com/cvasmon/internal/solver/completion"
	"example.com/cvasmon/internal/text"
)

// briefly returns what explain does, or "" if that is too much work for prose.
func (a *auditor) briefly(explain func() string) (reason string) {
	a.Tally.Try(1<<20+2048*int64(len(a.word.Events)), func() { reason = explain() })
	return reason
}

func (a *auditor) counter(c int) string { return text.Name(a.Counters[c]) }

func (a *auditor) whyPending(proofs []amounts.Proof) string {
	if proofs == nil {
		return metering.NewRule(a.System).Explain(metering.Fault{Kind: metering.EndForbidden, Control: a.Control.Walk(0, a.word.Events)})
	}
	if reason := a.briefly(a.offTarget); reason != "" {
		return reason
	}
	return a.shortfall(proofs[0], a.word)
}

// offTarget looks for one counter that cannot be in its target after the word.
func (a *auditor) offTarget() string {
	bound := a.Bounds(a.word)
	for c, r := range a.Target {
		if r.Min.Sign() > 0 {
			if most := bound(c, 1); excludes(most, 1, r.Min) {
				return reaches(a.counter(c), most, r.Min)
			}
		}
	}
	for c, r := range a.Target {
		if !r.Unbounded {
			if least := bound(c, -1); excludes(least, -1, r.Max) {
				return falls(a.counter(c), least, r.Max)
			}
		}
	}
	return ""
}

// excludes reports whether x lies beyond an upper bound or, for sign -1, a lower one.
func excludes(b amounts.Bound, sign int, x cvasmon.Rat) bool {
	order := sign * x.Cmp(b.Value)
	return !b.Unbounded && (order > 0 || order == 0 && !b.Attained)
}

func reaches(what string, most amounts.Bound, need cvasmon.Rat) string {
	if most.Value.Cmp(need) == 0 {
		return fmt.Sprintf("%s must reach %v, but stays below it", what, need)
	}
	return fmt.Sprintf("%s can reach at most %v of %v", what, most.Value, need)
}

func falls(what string, least amounts.Bound, limit cvasmon.Rat) string {
	if least.Value.Cmp(limit) == 0 {
		return fmt.Sprintf("%s must come down to %v, but stays above it", what, limit)
	}
	return fmt.Sprintf("%s must come down to %v, but is at least %v", what, limit, least.Value)
}

// shortfall words a proof that prices some counter.
func (a *auditor) shortfall(p amounts.Proof, w amounts.Word) string {
	floor, _ := p.Floor(a.System, a.Tally.Number)
	ceiling, unit, say := a.Ceiling(p, w), a.unit(amounts.Proof{Prices: p.Prices}), reaches
	if !slices.ContainsFunc(p.Prices, func(x cvasmon.Rat) bool { return x.Sign() > 0 }) {
		unit, say = unit.Neg(), falls
	}
	var added, subtracted []string
	for c, price := range p.Prices {
		if price.Sign() == 0 {
			continue
		}
		terms, k := &added, price.Quo(unit)
		if k.Sign() < 0 {
			terms, k = &subtracted, k.Neg()
		}
		*terms = append(*terms, strings.TrimPrefix(k.String()+"*"+a.counter(c), "1*"))
	}
	sum := strings.Join(append([]string{strings.Join(added, " + ")}, subtracted...), " - ")
	return say(sum, amounts.Bound{Value: ceiling.Value.Quo(unit)}, floor.Quo(unit))
}

// whyViolated explains the shortest violated prefix. Its future is nil if its
// last amount is out of bounds.
func (a *auditor) whyViolated(w amounts.Word, dead *completion.Future) string {
	n := len(w.Events)
	if n == 0 && a.report.GivenStart != nil {
		return "no stream reaches the target from the given start"
	}
	if n == 0 {
		return text.EmptyLanguage
	}
	e, before := w.Events[n-1], w.Prefix(n-1)
	event, from := fmt.Sprintf("%s at %d", text.Name(a.Events[e].Name), n), a.Control.Walk(0, before.Events)
	rule := metering.NewRule(a.System)
	if fault := rule.CheckMove(from, e, w.Amount(n-1)); fault.Kind != metering.None {
		return event + " " + rule.Explain(fault)
	}
	if to := a.Control.Step(from, e); !a.Control.Live[to] {
		return event + " leads to " + a.Control.Describe(to) + ", from which no accepting state can be reached"
	}
	if reason := a.briefly(func() string { return a.starved(w) }); reason != "" {
		return event + reason
	}
	switch proofs := dead.Reach().Proofs; {
	case !a.Usable().Used[e]:
		return event + " occurs in no run that reaches the target"
	case dead.Reach().OK:
		return "after " + event + ", no order of events that control allows reaches the target"
	case len(proofs) > 1:
		return "after " + event + ", the events that the target needs cannot all occur"
	case slices.ContainsFunc(proofs[0].Prices, func(x cvasmon.Rat) bool { return x.Sign() != 0 }):
		return "after " + event + ", " + a.shortfall(proofs[0], w) + ", and no later event can mend that"
	}
	return "no amounts leave " + event + " all that it takes"
}

// starved looks for one counter that cannot hold what the last event takes.
func (a *auditor) starved(w amounts.Word) string {
	n := len(w.Events) - 1
	bound, amount := a.Bounds(w.Prefix(n)), w.Amount(n)
	for _, arc := range a.Events[w.Events[n]].Arcs {
		if arc.Take.Sign() == 0 {
			continue
		}
		switch most := bound(arc.Counter, 1); {
		case most.Unbounded:
		case most.Value.Sign() == 0 && len(w.Given) == 0:
			return " takes from " + a.counter(arc.Counter) + ", which must still be 0"
		case most.Value.Sign() == 0:
			return " takes from " + a.counter(arc.Counter) + ", which is 0"
		case amount != nil && excludes(most, 1, arc.Take.Mul(*amount)):
			holds := "at most"
			if !most.Attained {
				holds = "less than"
			}
			return fmt.Sprintf(" takes %v from %s, which holds %s %v", arc.Take.Mul(*amount), a.counter(arc.Counter), holds, most.Value)
		}
	}
	return ""
}
