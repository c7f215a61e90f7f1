package amounts

import (
	"slices"

	"example.com/cvasmon"
	"example.com/cvasmon/internal/solver/simplex"
)

// Run is a word with a start and amounts that take it to the target.
type Run struct {
	Events  []int
	Start   []cvasmon.Rat // by counter
	Amounts []cvasmon.Rat // by position
}

// Accept returns a run of w to the target, or a proof that there is none. It
// ignores control. Given amounts must be within their events' bounds. The run
// leaves out the optional events whose amounts are zero.
func (s *Solver) Accept(w Word) (*Run, Proof) {
	p := s.ask(question{Word: w, target: true})
	if proof, ok := p.solve(); !ok {
		return nil, proof
	}
	eps := p.epsilon()
	concrete := func(v int) cvasmon.Rat { return p.lp.Value(v).Real.Add(p.lp.Value(v).Eps.Mul(eps)) }
	shared := make([]cvasmon.Rat, len(p.events))
	for v := range shared {
		shared[v] = concrete(v)
	}
	run := &Run{Events: make([]int, 0, len(w.Events)), Amounts: make([]cvasmon.Rat, 0, len(w.Events))}
	for c, v := range p.starts {
		if run.Start = append(run.Start, s.Start[c].Min); v >= 0 {
			run.Start[c] = concrete(v)
		}
	}
	for i, v := range p.class {
		amount := w.Amount(i)
		if v >= 0 {
			amount = &shared[v]
		}
		if amount.Sign() > 0 {
			run.Events, run.Amounts = append(run.Events, w.Events[i]), append(run.Amounts, *amount)
		}
	}
	return run, Proof{}
}

// epsilon returns a power of two that can stand for the infinitesimal in the
// present solution.
func (p *program) epsilon() cvasmon.Rat {
	eps, halvings := p.lp.Epsilon(), 0
	limit, half := one, one.Quo(cvasmon.Int(2))
	halve := func() {
		p.Tally.Number(limit)
		limit, halvings = limit.Mul(half), halvings+1
	}
	for limit.Cmp(eps) > 0 {
		halve()
	}
	for c := range p.columns {
		p.scan(c, nil, func(_ int32, v *value) {
			// The real part is above zero, and must outweigh the other.
			for v.eps.Sign() < 0 && v.real.BitLen()+halvings <= v.eps.BitLen() {
				halve()
			}
		})
	}
	return limit
}

// Bound is the least or the greatest value of a counter after a word.
type Bound struct {
	Value     cvasmon.Rat
	Attained  bool
	Unbounded bool
}

// Bounds returns a function that gives the greatest value of a counter over
// the runs of w, wherever they end, or for sign -1 the least. It returns nil
// if w has no run.
func (s *Solver) Bounds(w Word) func(counter, sign int) Bound {
	p := s.ask(question{Word: w})
	if _, ok := p.solve(); !ok {
		return nil
	}
	return func(counter, sign int) Bound {
		k := cvasmon.Int(int64(sign))
		for {
			terms, constant := p.level(p.end(counter))
			for i := range terms {
				terms[i].Coef = terms[i].Coef.Mul(k)
			}
			proof, bounded := p.maximise(terms, nil)
			if !bounded {
				return Bound{Unbounded: true}
			}
			proof.Prices[counter] = k
			best := p.lp.Sum(terms).Add(simplex.Value{Real: constant.Mul(k)})
			attained := best.Eps.Sign() == 0
			if c := p.Ceiling(proof, w); !c.Unbounded && c.Value.Cmp(best.Real) == 0 && (attained || c.Strict) {
				return Bound{Value: best.Real.Mul(k), Attained: attained}
			}
			p.refine(proof)
			p.solve()
		}
	}
}

// Reach says whether a word can be continued to the target, control aside.
type Reach struct {
	OK bool
	// Used marks each event that some continuation uses, and Order lists them in
	// an order in which they can occur. Marked, if OK, has the counters that can
	// be above zero where a continuation begins.
	Used   []bool
	Order  []int
	Marked []bool
	// Proofs, if not OK, each rule out some events or counters, and the last
	// rules out the target. See exact.Verify.
	Proofs []Proof
}

// Reach is Fraca and Haddad's algorithm, from the end of w: solve the state
// equation with as much above zero as can be, drop the events that still cannot
// occur, and repeat.
func (s *Solver) Reach(w Word, allowed []bool) Reach {
	r := Reach{Used: make([]bool, len(allowed))}
	for {
		p := s.ask(question{Word: w, target: true, tail: allowed})
		if proof, ok := p.solve(); !ok {
			r.Proofs = append(r.Proofs, proof)
			return r
		}
		used, from, to, proof := p.support()
		s.Tally.Tick(len(used) * len(used))
		if allowed = s.Keep(used, from, to); slices.Equal(allowed, used) {
			return Reach{OK: true, Used: used, Order: s.Fire(used, from, false), Marked: from}
		}
		r.Proofs = append(r.Proofs, proof)
	}
}

// support returns what can be above zero: the tail's events, the counters
// before the tail, and the counters after it. The proof shows that nothing
// else can. By convexity, one solution has them all above zero at once.
func (p *program) support() (used, from, to []bool, proof Proof) {
	used, from, to = make([]bool, len(p.tail)), make([]bool, len(p.Counters)), make([]bool, len(p.Counters))
	for {
		// The objective is the sum of all that has not been seen above zero.
		var objective []simplex.Term
		var sum cvasmon.Rat
		look := func(seen *bool, terms []simplex.Term, constant cvasmon.Rat) {
			if *seen = p.lp.Sum(terms).Cmp(simplex.Value{Real: constant.Neg()}) > 0; !*seen {
				objective, sum = append(objective, terms...), sum.Add(constant)
			}
		}
		for e, ok := range p.tail {
			if ok && !used[e] {
				look(&used[e], []simplex.Term{{Var: p.tails[e], Coef: one}}, cvasmon.Rat{})
			}
		}
		for c, r := range p.Target {
			if !from[c] {
				terms, constant := p.level(p.end(c))
				look(&from[c], terms, constant)
			}
			if !to[c] && (r.Unbounded || r.Max.Sign() > 0) {
				terms, constant := p.final(c)
				look(&to[c], terms, constant)
			}
		}
		zero := simplex.Value{Real: sum.Neg()}
		if proof, _ = p.maximise(objective, &zero); p.lp.Sum(objective).Cmp(zero) > 0 {
			continue
		}
		for c, r := range p.Target {
			if !from[c] {
				proof.Weights = append(proof.Weights, Weight{Position: len(p.Word.Events), Counter: c, Weight: one})
			}
			if !to[c] && (r.Unbounded || r.Max.Sign() > 0) {
				proof.Prices[c] = proof.Prices[c].Add(one)
			}
		}
		if p.compare(proof) == 0 {
			return used, from, to, proof
		}
		p.refine(proof)
		p.solve()
	}
}
