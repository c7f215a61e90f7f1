package amounts

import (
	"example.com/cvasmon"
	"example.com/cvasmon/internal/solver/simplex"
)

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
func (b *Bounds) Of(counter int, which Extreme) Bound {
	bound, _ := b.find(counter, which, nil)
	return bound
}

// ShortOf reports whether a counter cannot rise to need or, for Least, fall to
// it, and if so returns the bound that stops it. Where the counter can, this
// costs much less than Of.
func (b *Bounds) ShortOf(counter int, which Extreme, need cvasmon.Rat) (bound Bound, isShort bool) {
	bound, found := b.find(counter, which, &need)
	return bound, found && bound.Excludes(which, need)
}

// Excludes reports whether x lies beyond b, which is the given extreme.
func (b Bound) Excludes(which Extreme, x cvasmon.Rat) bool {
	beyond := int(which) * x.Cmp(b.Value)
	return !b.Unbounded && (beyond > 0 || beyond == 0 && !b.Attained)
}

// find returns a bound, or false as soon as some run reaches need, if that is set.
//
// The best solution under the present cuts is a real run, so the bound is at
// least that good. The multipliers that held it back give a ceiling over all
// real runs. When the two agree, that is the bound.
func (b *Bounds) find(counter int, which Extreme, need *cvasmon.Rat) (Bound, bool) {
	p := b.program
	sign := cvasmon.Int(int64(which))
	for {
		objective := p.level(p.end(counter))
		objective.constant = objective.constant.Mul(sign)
		for i, t := range objective.terms {
			objective.terms[i].Coef = t.Coef.Mul(sign)
		}
		reached := func() bool {
			return need != nil && p.valueOf(objective).Cmp(simplex.Value{Real: need.Mul(sign)}) >= 0
		}
		if reached() {
			return Bound{}, false
		}
		proof, unbounded := p.maximise(objective.terms, nil)
		if unbounded {
			return Bound{Unbounded: true}, true
		}
		if reached() {
			return Bound{}, false
		}
		best := p.valueOf(objective)
		attained := best.Eps.Sign() == 0

		proof.Prices[counter] = sign
		ceiling := p.solver.Ceiling(proof, p.word)
		if !ceiling.Unbounded && ceiling.Value.Cmp(best.Real) == 0 && (attained || ceiling.Strict) {
			return Bound{Value: best.Real.Mul(sign), Attained: attained}, true
		}
		p.refine(proof)
		p.solve() // succeeds, since finer cuts lose no run
	}
}
