// Package amounts solves for the amounts along a word by linear programming.
//
// A word may be far too long for one variable and a few rows an event. So the
// word is cut into blocks, and within a block all blank occurrences of an event
// share one amount; and a row is added only when a solution breaks it. A
// solution that breaks none is a real run. A proof of infeasibility is checked
// against the real word, and if it fails there, the blocks are cut at the rows
// that it used. With every event in a block of its own it cannot fail, so this
// ends; in practice it ends with a few dozen variables.
package amounts

import (
	"cmp"
	"errors"
	"slices"

	"example.com/cvasmon"
	"example.com/cvasmon/internal/budget"
	"example.com/cvasmon/internal/solver/simplex"
	"example.com/cvasmon/internal/system"
)

var one = cvasmon.Int(1)

// Solver answers questions about the words of one system. It carries what it
// learned from each word to the next, which is usually much the same word.
type Solver struct {
	*system.System
	Tally *budget.Tally

	cuts []int   // positions at which a block begins, rising
	rows []place // constraints that some solution broke

	recalled      Word
	recalledBytes int
	histories     []history // of recalled, by counter
}

// place names the constraint of a [Weight].
type place struct{ position, counter int }

// question is a word and what is asked of its runs.
type question struct {
	Word
	target bool   // the run must end in the target
	tail   []bool // events that may follow, in any amounts and unchecked
}

// program is a question under the present cuts.
type program struct {
	*Solver
	question
	columns []column // by counter

	lp      *simplex.Program
	class   []int32 // by position: the variable of its amount, or -1 if given
	events  []int   // by such variable: its event
	starts  []int   // by counter: its variable, or -1 if it starts at a point
	tails   []int   // by event: its variable, if it is in the tail
	placeOf map[int]place
	finals  map[int]int // the counter of each row of the target
	refined int
}

func (s *Solver) ask(q question) *program {
	p := &program{Solver: s, question: q}
	s.recall(q.Word)
	p.layOut()
	p.build()
	return p
}

func (p *program) build() {
	p.lp, p.placeOf, p.finals = simplex.New(p.Tally), map[int]place{}, map[int]int{}
	p.declareAmounts()
	p.starts = make([]int, len(p.Counters))
	for c, r := range p.Start {
		if p.starts[c] = -1; !r.IsPoint() {
			p.starts[c] = p.lp.Var(bounds(r, cvasmon.Rat{}))
		}
	}
	p.tails = make([]int, len(p.tail))
	for e, ok := range p.tail {
		if ok {
			p.tails[e] = p.lp.Var(simplex.Bounds{Unbounded: true})
		}
	}
	if p.target {
		for c, r := range p.Target {
			terms, constant := p.final(c)
			p.finals[p.lp.Row(terms, bounds(r, constant))] = c
		}
	}
	known := p.rows
	p.rows = nil
	for _, at := range known {
		if at.position < len(p.Word.Events) && p.eventAt(at.position).Takes(at.counter).Sign() > 0 {
			p.addRow(at)
		}
	}
}

func (p *program) eventAt(i int) *system.Event { return &p.System.Events[p.Word.Events[i]] }

func (p *program) declareAmounts() {
	p.Tally.Tick(len(p.Word.Events))
	p.events = p.events[:0]
	latest := slices.Repeat([]int32{-1}, len(p.System.Events))
	first, cuts := int32(0), p.cuts // the first variable of the block
	for i, e := range p.Word.Events {
		if len(cuts) > 0 && cuts[0] == i {
			first, cuts = int32(len(p.events)), cuts[1:]
		} else if i > 0 && p.MaySkip(i) != p.MaySkip(i-1) {
			first = int32(len(p.events))
		}
		if p.Amount(i) != nil {
			p.class[i] = -1
			continue
		}
		if latest[e] < first {
			most := p.System.Events[e].Max
			b := simplex.Bounds{Max: simplex.Value{Real: most}, Unbounded: p.System.Events[e].Unbounded}
			if !p.MaySkip(i) {
				b.Min.Eps = most
			}
			latest[e], p.events = int32(p.lp.Var(b)), append(p.events, e)
		}
		p.class[i] = latest[e]
	}
}

// bounds returns those of x, given that x + constant lies in r.
func bounds(r cvasmon.Range, constant cvasmon.Rat) simplex.Bounds {
	return simplex.Bounds{Min: simplex.Value{Real: r.Min.Sub(constant)}, Max: simplex.Value{Real: r.Max.Sub(constant)}, Unbounded: r.Unbounded}
}

func (p *program) addRow(at place) {
	terms, constant := p.level(at)
	p.placeOf[p.lp.Row(terms, bounds(cvasmon.Range{Unbounded: true}, constant))] = at
	p.rows = append(p.rows, at)
}

// end returns the place of a counter after the word.
func (p *program) end(counter int) place { return place{len(p.Word.Events), counter} }

// final returns a counter after the word and the tail.
func (p *program) final(counter int) ([]simplex.Term, cvasmon.Rat) {
	terms, constant := p.level(p.end(counter))
	for _, a := range p.columns[counter].arcs {
		if p.tail != nil && p.tail[a.event] {
			terms = append(terms, simplex.Term{Var: p.tails[a.event], Coef: a.Effect})
		}
	}
	return terms, constant
}

// solve finds a run, or reports false with a proof that there is none.
func (p *program) solve() (Proof, bool) {
	for {
		sum, ok := p.lp.Solve()
		if ok {
			if !p.addBroken(nil) {
				return Proof{}, true
			}
			continue
		}
		proof := p.proof(sum)
		if p.compare(proof) < 0 {
			return proof, false
		}
		p.refine(proof)
	}
}

// maximise raises an objective as far as the present cuts allow, from a run to
// a run, or until it is above enough if that is set. The proof has the weights
// that hold it back, if anything does.
func (p *program) maximise(objective []simplex.Term, enough *simplex.Value) (proof Proof, bounded bool) {
	for {
		sum, ray := p.lp.Maximise(objective, enough)
		// A ray may only have escaped through a row that has not been added yet.
		broken := p.addBroken(nil) || ray != nil && p.addBroken(ray)
		if !broken {
			return p.proof(sum), ray == nil
		}
		p.lp.Solve() // succeeds, since the run that we began with breaks no row
	}
}

// proof translates the multipliers of the rows.
func (p *program) proof(sum []simplex.Term) Proof {
	proof := Proof{Prices: make([]cvasmon.Rat, len(p.Counters))}
	for _, t := range sum {
		if at, ok := p.placeOf[t.Var]; ok {
			proof.Weights = append(proof.Weights, Weight{Position: at.position, Counter: at.counter, Weight: t.Coef})
		} else if c, ok := p.finals[t.Var]; ok {
			proof.Prices[c] = t.Coef
		}
	}
	slices.SortFunc(proof.Weights, func(a, b Weight) int {
		return cmp.Or(a.Position-b.Position, a.Counter-b.Counter)
	})
	return proof
}

// Ceiling adds up proof along w, on the tally.
func (s *Solver) Ceiling(proof Proof, w Word) Ceiling {
	return proof.Ceiling(s.System, w, s.Tally.Number)
}

func (p *program) compare(proof Proof) int {
	return proof.Compare(p.System, p.Ceiling(proof, p.Word), p.Tally.Number)
}

// refine gives each position that proof weighs a block of its own.
func (p *program) refine(proof Proof) {
	cuts := slices.Clone(p.cuts)
	for _, w := range proof.Weights {
		cuts = append(cuts, w.Position, w.Position+1)
	}
	slices.Sort(cuts)
	if cuts = slices.Compact(cuts); len(cuts) == len(p.cuts) {
		p.Tally.Fail(errors.New("internal error: a proof fails on the word that it was made for"))
	}
	// Each refinement starts the simplex afresh. A word that keeps asking for
	// more is tight throughout, and is cheaper to cut everywhere at once.
	if p.refined++; p.refined > 8 && 16*len(cuts) > len(p.Word.Events) {
		for i := range p.Word.Events {
			cuts = append(cuts, i)
		}
		slices.Sort(cuts)
		cuts = slices.Compact(cuts)
	}
	p.cuts = cuts
	// The simplex mends rows in order, and does least work going from early to late.
	slices.SortStableFunc(p.rows, func(a, b place) int { return a.position - b.position })
	p.build()
}
