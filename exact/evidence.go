package exact

import (
	"fmt"
	"maps"
	"slices"

	"example.com/cvasmon"
	"example.com/cvasmon/internal/budget"
	"example.com/cvasmon/internal/solver/amounts"
	"example.com/cvasmon/internal/system"
)

// namedRun writes the solver's run of a prefix, and of its completion, with the
// model's names.
func (a *auditor) namedRun(found *amounts.Run, prefixLength int) Run {
	sys := a.problem.sys
	run := Run{Start: map[string]cvasmon.Rat{}, Amounts: found.Amounts}
	for c, name := range sys.Counters {
		run.Start[name] = found.Start[c]
	}
	if len(found.Events) > prefixLength {
		run.Completion = sys.Names(found.Events[prefixLength:])
	}
	return run
}

// namedProofs writes the solver's proofs with the model's names. A proof may be
// scaled by any positive number, so each gets the smallest whole numbers.
func (a *auditor) namedProofs(found []amounts.Proof) []Proof {
	counters := a.problem.sys.Counters
	var proofs []Proof
	for _, proof := range found {
		numbers := slices.Clone(proof.Prices)
		for _, m := range proof.Multipliers {
			numbers = append(numbers, m.Value)
		}
		unit := commonUnit(numbers, a.tally)

		named := Proof{Prices: map[string]cvasmon.Rat{}}
		for c, price := range proof.Prices {
			if price.Sign() != 0 {
				named.Prices[counters[c]] = price.Quo(unit)
			}
		}
		for _, m := range proof.Multipliers {
			named.Weights = append(named.Weights, Weight{
				Position: m.At.Position + 1,
				Counter:  counters[m.At.Counter],
				Weight:   m.Value.Quo(unit),
			})
		}
		proofs = append(proofs, named)
	}
	return proofs
}

// commonUnit returns the greatest number of which all the given ones are whole
// multiples, or 0 if they are all 0.
func commonUnit(numbers []cvasmon.Rat, tally *budget.Tally) cvasmon.Rat {
	var unit cvasmon.Rat
	for _, x := range numbers {
		if x.Sign() < 0 {
			x = x.Neg()
		}
		if x.Sign() > 0 {
			tally.Tick(budget.Arithmetic(x.BitLen() + unit.BitLen()))
			unit = system.GCD(x, unit)
		}
	}
	return unit
}

// maxEvidenceBits keeps each number of a report within what [cvasmon.ParseRat] reads.
const maxEvidenceBits = 1 << 16

// checkReadable checks that the report's evidence can be read back once written.
func (r *Report) checkReadable() error {
	longest := 0
	measure := func(numbers ...cvasmon.Rat) {
		for _, x := range numbers {
			longest = max(longest, x.BitLen())
		}
	}
	measure(slices.Collect(maps.Values(r.GivenStart))...)
	for _, run := range []*Run{&r.Run, r.Before} {
		if run != nil {
			measure(slices.Collect(maps.Values(run.Start))...)
			measure(run.Amounts...)
		}
	}
	for _, proof := range r.Farkas {
		measure(slices.Collect(maps.Values(proof.Prices))...)
		for _, w := range proof.Weights {
			measure(w.Weight)
		}
	}
	if longest > maxEvidenceBits {
		return fmt.Errorf("the evidence has a number beyond the limit of %d bits", maxEvidenceBits)
	}
	return nil
}
