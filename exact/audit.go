package exact

import (
	"context"
	"maps"
	"slices"

	"example.com/cvasmon"
	"example.com/cvasmon/internal/budget"
	"example.com/cvasmon/internal/solver/amounts"
	"example.com/cvasmon/internal/solver/completion"
)

// Audit judges a trace and gives the evidence. Recorded amounts are held fixed
// and blank ones are solved for, and likewise the counters' start values; with
// none recorded, the verdict is the DFA's. A start value outside the model's
// range violates the stream at 0, and one for an unknown counter is an error.
//
// If it passes its budget it returns a [*cvasmon.BudgetError], and if ctx ends,
// ctx's error.
func Audit(ctx context.Context, m *cvasmon.Model, t cvasmon.Trace, opts ...Option) (*Report, error) {
	report := &Report{Events: len(t.Events)}
	err := budgeted(ctx, m, opts, func(model *prepared, tally *budget.Tally) error {
		p, err := newProblem(model.forSolver(), t, tally)
		if err != nil {
			return err
		}
		report.Stream = p.sys.Names(p.word.Events)
		report.Given = slices.Clone(p.word.Given)
		if len(t.Start) > 0 {
			report.GivenStart = maps.Clone(t.Start)
		}
		finder := completion.New(p.sys, tally)
		if len(t.Start) == 0 {
			finder.ShareUsable(&model.usable)
		}
		a := auditor{problem: p, finder: finder, tally: tally, report: report}
		a.judge()
		return report.checkReadable()
	})
	if err != nil {
		return nil, err
	}
	return report, nil
}

// auditor fills in the verdict and the evidence of one report.
type auditor struct {
	problem *problem
	finder  *completion.Finder
	tally   *budget.Tally
	report  *Report
}

// judge decides the verdict.
func (a *auditor) judge() {
	word := a.problem.word
	if a.problem.startFault.Violates() {
		a.report.Verdict = cvasmon.Violated
		a.explain(cause{kind: breaksRule, fault: a.problem.startFault})
		return
	}
	if length, found := a.finder.PlainViolation(word); found {
		a.reportViolated(a.firstViolation(length, nil))
		return
	}
	run, proofs := a.accept(word)
	if run != nil {
		a.report.Verdict = cvasmon.Accepted
		a.report.Run = a.namedRun(run, len(word.Events))
		return
	}
	future := a.finder.Future(word)
	if !future.Exists {
		a.reportViolated(a.firstViolation(len(word.Events), future))
		return
	}
	a.report.Verdict = cvasmon.Pending
	a.report.Farkas = a.namedProofs(proofs)
	a.explain(a.whyPending(proofs))
	if proofs != nil {
		future.NotAccepted(proofs[0])
	}
	if run := a.complete(future, len(word.Events)); run != nil {
		a.report.Run = *run
	}
}

// accept returns a run of w, or else a proof that there is none, or else
// neither if control does not accept w.
func (a *auditor) accept(w amounts.Word) (*amounts.Run, []amounts.Proof) {
	if !a.problem.sys.Control.Accepts(w.Events) {
		return nil, nil
	}
	run, proof := a.finder.Solver.Accept(w)
	if run != nil {
		return run, nil
	}
	return nil, []amounts.Proof{proof}
}

// violation is the shortest violated prefix.
type violation struct {
	length int
	dead   *completion.Future // of that prefix; nil if its last amount is out of bounds
	before *completion.Future // of the prefix one shorter; nil if length is 0
}

// firstViolation finds the shortest violated prefix, given the length of one and
// perhaps its future. Only the last amount of that one may be out of bounds.
// Whatever extends a violated prefix is violated, so it can bisect.
func (a *auditor) firstViolation(length int, dead *completion.Future) violation {
	word := a.problem.word
	v := violation{length: length, dead: dead}
	alive := -1 // the longest prefix known not to be violated
	probe := func(n int) {
		future := a.finder.Future(word.Prefix(n))
		if future.Exists {
			alive = n
			v.before = future
		} else {
			v.length = n
			v.dead = future
		}
	}
	if v.length > 0 {
		probe(v.length - 1) // the one given is commonly the shortest
	}
	// Growing from the front keeps an early violation of a long stream cheap.
	const growth = 4
	for v.length-alive > 1 {
		probe(min(growth*(alive+1), (alive+v.length)/2))
	}
	if v.dead == nil && (v.length == 0 || a.problem.allowsAmount(v.length-1)) {
		v.dead = a.finder.Future(word.Prefix(v.length))
	}
	return v
}

func (a *auditor) reportViolated(v violation) {
	prefix := a.problem.word.Prefix(v.length)
	a.report.Verdict = cvasmon.Violated
	a.report.ViolatedAt = v.length
	switch {
	case v.dead == nil:
		// An amount out of bounds needs no proof.
	case v.dead.Reach().OK:
		// Only the search shows the dead end. Prove at least that it is no end.
		_, proofs := a.accept(prefix)
		a.report.Farkas = a.namedProofs(proofs)
		a.report.Unproved = append(a.report.Unproved, ClaimDeadEnd)
	default:
		a.report.Farkas = a.namedProofs(v.dead.Reach().Proofs)
	}
	a.explain(a.whyViolated(prefix, v.dead))
	if v.before != nil {
		a.report.Before = a.complete(v.before, v.length-1)
	}
}

// complete writes out a future of the prefix of the given length. If it cannot,
// it returns nil, and the report admits that.
func (a *auditor) complete(future *completion.Future, length int) *Run {
	run := future.Complete()
	if run == nil {
		a.report.Unproved = append(a.report.Unproved, ClaimCompletion)
		return nil
	}
	return new(a.namedRun(run, length))
}
