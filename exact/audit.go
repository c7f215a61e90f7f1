package exact

import (
	"context"
	"fmt"
	"maps"
	"slices"

	"example.com/cvasmon"
	"example.com/cvasmon/internal/budget"
	"example.com/cvasmon/internal/metering"
	"example.com/cvasmon/internal/solver/amounts"
	"example.com/cvasmon/internal/solver/completion"
	"example.com/cvasmon/internal/system"
)

// Audit judges a trace and gives the evidence. Recorded amounts are held fixed
// and blank ones are solved for, and likewise the counters' start values; with
// none recorded, the verdict is the DFA's. A start value outside the model's
// range violates the stream at 0, and one for an unknown counter is an error.
//
// If it passes its budget it returns a [*cvasmon.BudgetError], and if ctx ends,
// ctx's error.
func Audit(ctx context.Context, m *cvasmon.Model, t cvasmon.Trace, opts ...Option) (*Report, error) {
	r := &Report{Events: len(t.Events)}
	err := budgeted(ctx, m, opts, func(tally *budget.Tally) error {
		sys := system.Of(m)
		startFault := checkStart(t, sys, tally)
		a := auditor{Extender: completion.New(sys.StartingAt(t.Start), tally), word: wordOf(t, sys, tally), report: r}
		r.Stream = a.Names(a.word.Events)
		if slices.ContainsFunc(t.Amounts, func(x *cvasmon.Rat) bool { return x != nil }) {
			r.Given = slices.Clone(t.Amounts)
		} else {
			a.word.Given = nil
		}
		if len(t.Start) > 0 {
			r.GivenStart = maps.Clone(t.Start)
		}
		for _, value := range t.Start {
			a.readable(value)
		}
		if startFault.Violates() {
			r.Verdict = cvasmon.Violated
			r.Reason = metering.NewRule(sys).Explain(startFault)
			return nil
		}
		a.judge()
		return nil
	})
	if err != nil {
		return nil, err
	}
	return r, nil
}

type auditor struct {
	*completion.Extender
	word   amounts.Word
	report *Report
}

func (a *auditor) judge() {
	r, n := a.report, len(a.word.Events)
	if at := a.PlainViolation(a.word); at <= n {
		a.violated(at, nil)
		return
	}
	run, proof := a.accept(a.word)
	if run != nil {
		r.Verdict, r.Run = cvasmon.Accepted, a.run(run, n)
		return
	}
	future := a.Future(a.word)
	if !future.Exists {
		a.violated(n, future)
		return
	}
	r.Verdict, r.Farkas, r.Reason = cvasmon.Pending, a.proofs(proof), a.whyPending(proof)
	if run := a.complete(future, n); run != nil {
		r.Run = *run
	}
}

// accept returns a run of w, or else a proof that there is none, or else
// neither if control rejects w.
func (a *auditor) accept(w amounts.Word) (*amounts.Run, []amounts.Proof) {
	if !a.Control.Accepts(w.Events) {
		return nil, nil
	}
	run, proof := a.Accept(w)
	return run, []amounts.Proof{proof}
}

// violated reports the shortest violated prefix, given one of length hi and
// perhaps its future.
func (a *auditor) violated(hi int, dead *completion.Future) {
	var alive *completion.Future
	lo := -1
	probe := func(n int) {
		if f := a.Future(a.word.Prefix(n)); f.Exists {
			lo, alive = n, f
		} else {
			hi, dead = n, f
		}
	}
	if hi > 0 {
		probe(hi - 1)
	}
	// Doubling first keeps an early violation of a long stream cheap.
	for hi-lo > 1 {
		probe(min(4*lo+4, (lo+hi)/2))
	}

	r, prefix := a.report, a.word.Prefix(hi)
	r.Verdict, r.ViolatedAt = cvasmon.Violated, hi
	if dead == nil && (hi == 0 || a.Events[prefix.Events[hi-1]].Allows(prefix.Amount(hi-1))) {
		dead = a.Future(prefix)
	}
	switch {
	case dead == nil:
	case dead.Reach().OK:
		_, proof := a.accept(prefix)
		r.Farkas, r.Unproved = a.proofs(proof), []Claim{ClaimDeadEnd}
	default:
		r.Farkas = a.proofs(dead.Reach().Proofs)
	}
	r.Reason = a.whyViolated(prefix, dead)
	if alive != nil {
		r.Before = a.complete(alive, lo)
	}
}

func (a *auditor) complete(f *completion.Future, prefix int) *Run {
	found := f.Complete()
	if found == nil {
		a.report.Unproved = append(a.report.Unproved, ClaimCompletion)
		return nil
	}
	run := a.run(found, prefix)
	return &run
}

func (a *auditor) run(found *amounts.Run, prefix int) Run {
	run := Run{Start: map[string]cvasmon.Rat{}, Amounts: found.Amounts}
	if len(found.Events) > prefix {
		run.Completion = a.Names(found.Events[prefix:])
	}
	for c, name := range a.Counters {
		run.Start[name] = a.readable(found.Start[c])
	}
	for _, x := range run.Amounts {
		a.readable(x)
	}
	return run
}

// maxEvidenceBits keeps each number of a report within what [cvasmon.ParseRat] reads.
const maxEvidenceBits = 1 << 16

func (a *auditor) readable(x cvasmon.Rat) cvasmon.Rat {
	if x.BitLen() > maxEvidenceBits {
		a.Tally.Fail(fmt.Errorf("the evidence has a number beyond the limit of %d bits", maxEvidenceBits))
	}
	return x
}

// proofs names the multipliers, and scales them to the smallest whole numbers.
func (a *auditor) proofs(found []amounts.Proof) []Proof {
	var proofs []Proof
	for _, p := range found {
		unit := a.unit(p)
		out := Proof{Prices: map[string]cvasmon.Rat{}}
		for c, price := range p.Prices {
			if price.Sign() != 0 {
				out.Prices[a.Counters[c]] = a.readable(price.Quo(unit))
			}
		}
		for _, w := range p.Weights {
			out.Weights = append(out.Weights, Weight{w.Position + 1, a.Counters[w.Counter], a.readable(w.Weight.Quo(unit))})
		}
		proofs = append(proofs, out)
	}
	return proofs
}

// unit returns the greatest common divisor of p's multipliers.
func (a *auditor) unit(p amounts.Proof) (unit cvasmon.Rat) {
	all := slices.Clone(p.Prices)
	for _, w := range p.Weights {
		all = append(all, w.Weight)
	}
	for _, x := range all {
		if x.Sign() != 0 {
			a.Tally.Tick(budget.Arithmetic(x.BitLen() + unit.BitLen()))
			unit = system.GCD(x.Mul(cvasmon.Int(int64(x.Sign()))), unit)
		}
	}
	return unit
}
