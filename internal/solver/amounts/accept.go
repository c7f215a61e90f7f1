package amounts

import "example.com/cvasmon"

// Run is a word with a start and amounts that take it to the target.
type Run struct {
	Events  []int
	Start   []cvasmon.Rat // by counter
	Amounts []cvasmon.Rat // by position
}

// Accept returns a run of w to the target, or nil and a proof that there is
// none. The run leaves out the optional events whose amounts are zero.
func (s *Solver) Accept(w Word) (*Run, Proof) {
	p := s.newProgram(w, goal{target: true})
	proof, solved := p.solve()
	if !solved {
		return nil, proof
	}
	return p.run(), Proof{}
}

// AcceptIfEasy returns a run of w if it finds one with few cuts, beginning from
// none. Otherwise it leaves the solver as it was and returns nil, which proves
// nothing.
func (s *Solver) AcceptIfEasy(w Word) *Run {
	forget := s.checkpoint()
	s.cuts = nil
	s.rows = nil
	p := s.newProgram(w, goal{target: true})
	for {
		proof, solved := p.solveUnderCuts()
		if solved {
			return p.run()
		}
		if p.refinements == manyRefinements || s.margin(proof, w) == short {
			forget()
			return nil
		}
		p.refine(proof)
	}
}

// run writes out the present solution, with a number in place of ε.
func (p *program) run() *Run {
	eps := p.epsilon()
	run := &Run{
		Events:  make([]int, 0, len(p.word.Events)),
		Amounts: make([]cvasmon.Rat, 0, len(p.word.Events)),
	}
	for c, v := range p.startVar {
		start := p.sys.Start[c].Min
		if v != known {
			start = p.lp.Value(v).At(eps)
		}
		run.Start = append(run.Start, start)
	}
	solved := make([]cvasmon.Rat, p.amountVars)
	for v := range solved {
		solved[v] = p.lp.Value(v).At(eps)
	}
	for i, v := range p.amountVar {
		amount := p.word.Amount(i)
		if v != known {
			amount = &solved[v]
		}
		if amount.Sign() > 0 {
			run.Events = append(run.Events, p.word.Events[i])
			run.Amounts = append(run.Amounts, *amount)
		}
	}
	return run
}

// epsilon returns a number that can stand for ε in the present solution. It is
// a power of two, which keeps the digits of the run few.
func (p *program) epsilon() cvasmon.Rat {
	eps := one
	halvings := 0
	halve := func() {
		p.tally.Number(eps)
		eps = eps.Quo(cvasmon.Int(2))
		halvings++
	}
	// It must suit the rows that the program has,
	for most := p.lp.Epsilon(); eps.Cmp(most) > 0; {
		halve()
	}
	// and those that it lacks. The solution breaks none, so where a level's ε
	// part is negative its real part is positive. Make that one the longer.
	for c := range p.timelines {
		p.scan(c, p.solution(), func(_ int, level *scaledLevel) {
			for level.eps.Sign() < 0 && level.real.BitLen()+halvings <= level.eps.BitLen() {
				halve()
			}
		})
	}
	return eps
}
