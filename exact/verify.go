package exact

import (
	"context"
	"errors"
	"fmt"

	"example.com/cvasmon"
	"example.com/cvasmon/internal/budget"
	"example.com/cvasmon/internal/proof"
)

// What [Verify] finds wrong with a report.
var (
	ErrRefuted  = proof.ErrRefuted
	ErrUnproved = errors.New("the report has claims without evidence")
)

// Verify checks the evidence for a report's verdict and position, from the
// report's given start if it has one. It adds, multiplies and compares; it
// solves nothing and trusts nothing in r.
//
// It returns nil only if they are proved. The error wraps [ErrRefuted] if some
// evidence fails, and [ErrUnproved] if all of it holds but r.Unproved is not empty.
func Verify(ctx context.Context, m *cvasmon.Model, r *Report, opts ...Option) error {
	err := budgeted(ctx, m, opts, func(model *prepared, tally *budget.Tally) error {
		return proof.Check(model.forChecker(), r.forChecker(), tally)
	})
	if err != nil {
		return err
	}
	if len(r.Unproved) > 0 {
		return fmt.Errorf("%w: %v", ErrUnproved, r.Unproved)
	}
	return nil
}

// forChecker copies r, field by field, into the checker's own types.
func (r *Report) forChecker() *proof.Report {
	if r == nil {
		return nil
	}
	copied := &proof.Report{
		Events:     r.Events,
		Stream:     r.Stream,
		Given:      r.Given,
		GivenStart: r.GivenStart,
		Verdict:    r.Verdict,
		ViolatedAt: r.ViolatedAt,
		Before:     (*proof.Run)(r.Before),
	}
	if r.Start != nil || r.Amounts != nil || r.Completion != nil {
		copied.Run = (*proof.Run)(&r.Run)
	}
	for _, p := range r.Farkas {
		multipliers := make([]proof.Multiplier, len(p.Weights))
		for i, w := range p.Weights {
			multipliers[i] = proof.Multiplier{Position: w.Position, Counter: w.Counter, Value: w.Weight}
		}
		copied.Proofs = append(copied.Proofs, proof.Proof{Prices: p.Prices, Multipliers: multipliers})
	}
	for _, claim := range r.Unproved {
		copied.Unproved = append(copied.Unproved, string(claim))
	}
	return copied
}
