package amounts

import "example.com/cvasmon"

// Extreme chooses an end of a range. It is the sign of the way to that end.
type Extreme int

// The extremes.
const (
	Least    Extreme = -1
	Greatest Extreme = 1
)

// Bound is the least or the greatest value of a counter after a word.
type Bound struct {
	Value     cvasmon.Rat
	Attained  bool // some run has just that value
	Unbounded bool // there is no Value
}

// Bounds finds the bounds of the counters after one word.
type Bounds struct{ program *program }

// Bounds considers every run of w, wherever it ends. It returns nil if there is
// none. The result serves until the solver is asked another question.
func (s *Solver) Bounds(w Word) *Bounds {
	p := s.newProgram(w, goal{})
	_, solved := p.solve()
	if !solved {
		return nil
	}
	return &Bounds{program: p}
}

// Of returns one bound of a counter.
//
// The best solution under the present cuts is a real run, so the bound is at
// least that good. The multipliers that held it back give a ceiling over all
// real runs. When the two agree, that is the bound.
func (b *Bounds) Of(counter int, which Extreme) Bound {
	p := b.program
	sign := cvasmon.Int(int64(which))
	for {
		objective := p.level(p.end(counter))
		objective.constant = objective.constant.Mul(sign)
		for i, t := range objective.terms {
			objective.terms[i].Coef = t.Coef.Mul(sign)
		}
		proof, unbounded := p.maximise(objective.terms, nil)
		if unbounded {
			return Bound{Unbounded: true}
		}
		best := p.valueOf(objective)
		attained := best.Eps.Sign() == 0

		proof.Prices[counter] = sign
		ceiling := p.solver.Ceiling(proof, p.word)
		if !ceiling.Unbounded && ceiling.Value.Cmp(best.Real) == 0 && (attained || ceiling.Strict) {
			return Bound{Value: best.Real.Mul(sign), Attained: attained}
		}
		p.refine(proof)
		p.solve() // succeeds, since finer cuts lose no run
	}
}
