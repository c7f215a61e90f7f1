package amounts

import (
	"errors"
	"slices"

	"example.com/cvasmon/internal/budget"
	"example.com/cvasmon/internal/solver/simplex"
	"example.com/cvasmon/internal/system"
)

// Solver answers questions about the words of one system. Given amounts must be
// within their events' bounds.
//
// It carries what it learned from each word to the next, which is usually much
// the same word. Any cuts and rows give right answers, so a question may be
// abandoned at any point.
type Solver struct {
	sys   *system.System
	tally *budget.Tally

	cuts  []int   // positions at which a block begins, rising
	rows  []Place // where some solution took a counter below zero
	given givenEffects
}

// NewSolver returns a solver for sys.
func NewSolver(sys *system.System, tally *budget.Tally) *Solver {
	return &Solver{sys: sys, tally: tally}
}

// Try is [budget.Tally.Try] for work that asks s questions. If that is abandoned,
// s forgets the cuts and rows that it made. They are many, or the work would
// have finished, and would slow every later question.
func (s *Solver) Try(work int64, f func()) (finished bool) {
	forget := s.checkpoint()
	finished = s.tally.Try(work, f)
	if !finished {
		forget()
	}
	return finished
}

// checkpoint returns a function that forgets the cuts and rows made from now on.
func (s *Solver) checkpoint() (forget func()) {
	cuts := s.cuts // refine never changes them in place
	rows := slices.Clone(s.rows)
	return func() {
		s.cuts = cuts
		s.rows = rows
	}
}

// solve finds a run, or reports false with a proof that there is none.
func (p *program) solve() (Proof, bool) {
	for {
		proof, solved := p.solveUnderCuts()
		if solved || p.solver.margin(proof, p.word) == short {
			return proof, solved
		}
		p.refine(proof)
	}
}

// solveUnderCuts finds a run, or reports false with a proof that there is none
// whose amounts are shared as the present cuts have them.
func (p *program) solveUnderCuts() (Proof, bool) {
	for {
		sum, solved := p.lp.Solve()
		if !solved {
			return p.proofOf(sum), false
		}
		if !p.addBrokenRows(p.solution()) {
			return Proof{}, true
		}
	}
}

// maximise raises an objective as far as the present cuts allow, from a run to
// a run, or until it is above enough if that is set. The proof has the
// multipliers that hold it back, if anything does.
func (p *program) maximise(objective []simplex.Term, enough *simplex.Value) (proof Proof, unbounded bool) {
	for {
		sum, ray := p.lp.Maximise(objective, enough)
		broken := p.addBrokenRows(p.solution())
		if !broken && ray != nil {
			// The ray may only have escaped through a row that is not there yet.
			broken = p.addBrokenRows(direction(ray))
		}
		if !broken {
			return p.proofOf(sum), ray != nil
		}
		p.lp.Solve() // succeeds, since the run that we began with breaks no row
	}
}

// Each refinement starts the simplex afresh. A word that keeps asking for more,
// and already has many cuts for its length, is tight throughout. It is cheaper
// to cut that everywhere at once.
const (
	manyRefinements = 8
	shortBlock      = 16 // events, on average
)

// refine gives each position at which proof has a multiplier a block of its own,
// and builds the program anew. It is for a proof that holds under the present
// cuts but not on the real word.
func (p *program) refine(proof Proof) {
	s := p.solver
	cuts := slices.Clone(s.cuts)
	for _, m := range proof.Multipliers {
		cuts = append(cuts, m.At.Position, m.At.Position+1)
	}
	cuts = sortedSet(cuts)
	if len(cuts) == len(s.cuts) {
		p.tally.Fail(errors.New("internal error: a proof fails on the word that it was made for"))
	}
	p.refinements++
	if p.refinements > manyRefinements && shortBlock*len(cuts) > len(p.word.Events) {
		for i := range p.word.Events {
			cuts = append(cuts, i)
		}
		cuts = sortedSet(cuts)
	}
	s.cuts = cuts
	// The simplex mends rows in order, and does least work going from early to late.
	slices.SortStableFunc(s.rows, func(a, b Place) int { return a.Position - b.Position })
	p.build()
}

func sortedSet(xs []int) []int {
	slices.Sort(xs)
	return slices.Compact(xs)
}
