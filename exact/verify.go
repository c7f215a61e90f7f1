package exact

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"

	"example.com/cvasmon"
	"example.com/cvasmon/internal/budget"
	"example.com/cvasmon/internal/proof/farkas"
	"example.com/cvasmon/internal/system"
	"example.com/cvasmon/internal/text"
)

// What [Verify] finds wrong with a report.
var (
	ErrRefuted  = errors.New("the report does not hold")
	ErrUnproved = errors.New("the report has claims without evidence")
)

// Verify checks the evidence for a report's verdict and position. It adds,
// multiplies and compares; it solves nothing and trusts nothing in r.
//
// It returns nil only if they are proved. The error wraps [ErrRefuted] if some
// evidence fails, and [ErrUnproved] if all of it holds but r.Unproved is not empty.
func Verify(ctx context.Context, m *cvasmon.Model, r *Report, opts ...Option) error {
	var unchecked []Claim
	err := budgeted(ctx, m, opts, func(sys *system.System, tally *budget.Tally) {
		v := newVerifier(m, sys, tally, r)
		if run, prefix := v.claimedRun(); run != nil {
			v.replay(run, prefix, func(Step) {})
		} else if prefix >= 0 {
			v.require(r.Verdict != cvasmon.Accepted && slices.Contains(r.Unproved, ClaimCompletion), "it has no run to the target")
			v.require(!v.plainlyDead(v.word.Prefix(prefix)), "control or a given amount rules out the completion that it claims")
			unchecked = append(unchecked, ClaimCompletion)
		}
		switch {
		case r.Verdict == cvasmon.Accepted:
			v.require(len(r.Completion)+len(r.Farkas) == 0, "an accepted stream has neither a completion nor multipliers")
		case r.Verdict == cvasmon.Pending:
			v.cannotEnd(v.word)
		case slices.Contains(r.Unproved, ClaimDeadEnd) && !sys.Control.Free():
			v.cannotEnd(v.word.Prefix(r.ViolatedAt))
			unchecked = append(unchecked, ClaimDeadEnd)
		default:
			v.cannotContinue(v.word.Prefix(r.ViolatedAt))
		}
		v.require(len(unchecked) == len(r.Unproved), "it lists as unproved what it does not claim, or has to prove")
	})
	if err == nil && unchecked != nil {
		return fmt.Errorf("%w: %v", ErrUnproved, unchecked)
	}
	return err
}

type verifier struct {
	*system.System
	model    *cvasmon.Model
	tally    *budget.Tally
	report   *Report
	word     farkas.Word
	counters map[string]int
	// startOutside is set if the given start is not one that the model allows.
	startOutside bool
}

func newVerifier(m *cvasmon.Model, sys *system.System, tally *budget.Tally, r *Report) *verifier {
	v := &verifier{System: sys, model: m, tally: tally, report: r, counters: map[string]int{}}
	for c, name := range sys.Counters {
		v.counters[name] = c
	}
	v.require(r != nil, "there is none")
	v.require(r.Events == len(r.Stream), "it counts %d events but lists %d", r.Events, len(r.Stream))
	v.require(len(r.Given) == 0 || len(r.Given) == r.Events, "it has %d events but %d given amounts", r.Events, len(r.Given))
	v.word = farkas.Word{Events: v.events(r.Stream), Given: r.Given}
	for _, name := range slices.Sorted(maps.Keys(r.GivenStart)) {
		v.startOutside = !sys.Start[v.counter(name)].Contains(r.GivenStart[name]) || v.startOutside
	}
	v.System = sys.StartingAt(r.GivenStart)
	return v
}

func (v *verifier) refute(format string, args ...any) {
	v.tally.Fail(fmt.Errorf("%w: %s", ErrRefuted, fmt.Sprintf(format, args...)))
}

func (v *verifier) require(ok bool, format string, args ...any) {
	if !ok {
		v.refute(format, args...)
	}
}

func (v *verifier) events(names []string) []int {
	events := make([]int, len(names))
	for i, name := range names {
		v.tally.Tick(8)
		e, err := v.model.Event(name)
		v.require(err == nil, "%v", err)
		events[i] = int(e)
	}
	return events
}

func (v *verifier) counter(name string) int {
	c, ok := v.counters[name]
	v.require(ok, "unknown counter %s", text.Quote(name))
	return c
}

// byCounter lays values out in the model's order.
func (v *verifier) byCounter(values map[string]cvasmon.Rat) []cvasmon.Rat {
	list := make([]cvasmon.Rat, len(v.Counters))
	for _, name := range slices.Sorted(maps.Keys(values)) {
		list[v.counter(name)] = values[name]
	}
	return list
}

// claimedRun returns the length of the prefix that the report says can reach
// the target, or -1, and the run that it offers, if any.
func (v *verifier) claimedRun() (*Run, int) {
	r := v.report
	hasRun := r.Start != nil || r.Amounts != nil || r.Completion != nil
	if r.Verdict == cvasmon.Violated {
		v.require(r.ViolatedAt >= 0 && r.ViolatedAt <= r.Events, "violated_at is %d in a stream of %d", r.ViolatedAt, r.Events)
		v.require(!hasRun && (r.ViolatedAt > 0 || r.Before == nil), "it has a run of a prefix that it calls violated")
		return r.Before, r.ViolatedAt - 1
	}
	v.require(r.Verdict == cvasmon.Accepted || r.Verdict == cvasmon.Pending, "its verdict is %v", r.Verdict)
	v.require(r.ViolatedAt == 0 && r.Before == nil, "it places a violation in a stream that it calls %v", r.Verdict)
	if !hasRun {
		return nil, r.Events
	}
	return &r.Run, r.Events
}

// replay checks that run takes a prefix, and then its completion, to the target.
func (v *verifier) replay(run *Run, prefix int, visit func(Step)) {
	w := v.word.Prefix(prefix)
	w.Events = append(w.Events, v.events(run.Completion)...)
	v.require(len(run.Amounts) == len(w.Events), "its run has %d events but %d amounts", len(w.Events), len(run.Amounts))
	counters := v.byCounter(run.Start)
	v.require(!v.startOutside, "it has a run from a given start that the model does not allow")
	v.within(counters, v.Start, "starts")
	visit(Step{Counters: counters})
	for i, e := range w.Events {
		event, amount := &v.Events[e], &run.Amounts[i]
		if v.tally.Number(*amount); !event.Allows(amount) {
			v.require(!event.Unbounded, "amount %d is %v, which must be above 0", i+1, amount)
			v.refute("amount %d is %v, which must be above 0 and at most %v", i+1, amount, event.Max)
		}
		if given := w.Amount(i); given != nil && given.Cmp(*amount) != 0 {
			v.refute("amount %d is %v, but %v was given", i+1, amount, given)
		}
		for _, a := range event.Arcs {
			v.tally.Number(counters[a.Counter])
		}
		if short := event.Apply(counters, *amount); short != nil {
			v.refute("%s at %d takes %s below zero", text.Name(event.Name), i+1, text.Name(v.Counters[short.Counter]))
		}
		visit(Step{i + 1, event.Name, *amount, counters})
	}
	v.within(counters, v.Target, "ends")
	v.require(v.Control.Accepts(w.Events), "control rejects its run")
}

func (v *verifier) within(counters []cvasmon.Rat, ranges []cvasmon.Range, verb string) {
	for c, r := range ranges {
		v.require(r.Contains(counters[c]), "its run %s with %s at %v, not %v", verb, text.Name(v.Counters[c]), counters[c], r)
	}
}

// cannotEnd checks that w is not in the language.
func (v *verifier) cannotEnd(w farkas.Word) {
	if v.Control.Accepts(w.Events) || len(v.report.Farkas) > 0 {
		v.outOfReach(w, make([]bool, len(v.Events)))
	}
}

// plainlyDead reports whether control, or an amount out of bounds, ends all hope for w.
func (v *verifier) plainlyDead(w farkas.Word) bool {
	for i, e := range w.Events {
		if v.tally.Tick(16); !v.Events[e].Allows(w.Amount(i)) {
			return true
		}
	}
	return v.startOutside || !v.Control.Live[v.Control.Walk(0, w.Events)]
}

// cannotContinue checks that no word of the language begins with w.
func (v *verifier) cannotContinue(w farkas.Word) {
	if !v.plainlyDead(w) || len(v.report.Farkas) > 0 {
		v.outOfReach(w, v.Control.Ahead(v.Control.Walk(0, w.Events)))
	}
}

// outOfReach checks that w, followed by any of the later events, misses the target.
func (v *verifier) outOfReach(w farkas.Word, later []bool) {
	// The counters that may be above zero after w, and in the target.
	from, to := slices.Repeat([]bool{true}, len(v.Counters)), make([]bool, len(v.Counters))
	for c, r := range v.Target {
		to[c] = r.Unbounded || r.Max.Sign() > 0
	}
	v.require(len(v.report.Farkas) > 0, "it has no multipliers")
	for k, claimed := range v.report.Farkas {
		p := v.proof(claimed, len(w.Events))
		for e := range later {
			v.tally.Tick(64 * (len(later) + len(v.Events[e].Arcs)))
			gain := farkas.Gain(p.Prices, &v.Events[e], v.tally.Number).Sign()
			v.require(!later[e] || gain <= 0, "a later %s would raise the total of proof %d", text.Name(v.Events[e].Name), k+1)
			later[e] = later[e] && gain == 0
		}
		order := p.Compare(v.System, p.Ceiling(v.System, w, v.tally.Number), v.tally.Number)
		v.require(order < 0 || order == 0 && k+1 < len(v.report.Farkas), "the multipliers of proof %d leave the target within reach", k+1)

		// A run that reaches the target has nothing to spare: it loses nothing
		// later, every weighted counter is zero, and every priced one is at its bound.
		for _, m := range p.Weights {
			from[m.Counter] = from[m.Counter] && (m.Position < len(w.Events) || m.Weight.Sign() == 0)
		}
		for c, price := range p.Prices {
			to[c] = to[c] && (price.Sign() <= 0 || v.Target[c].Min.Sign() > 0)
		}
		later = v.Keep(later, from, to)
	}
}

func (v *verifier) proof(claimed Proof, length int) farkas.Proof {
	p, last := farkas.Proof{Prices: v.byCounter(claimed.Prices)}, 1
	for _, m := range claimed.Weights {
		v.require(m.Position >= last && m.Position <= length+1, "a weight at position %d is out of place", m.Position)
		v.require(m.Weight.Sign() >= 0, "the weight at position %d is negative", m.Position)
		p.Weights, last = append(p.Weights, farkas.Weight{Position: m.Position - 1, Counter: v.counter(m.Counter), Weight: m.Weight}), m.Position
	}
	return p
}
