package amounts

import (
	"cmp"
	"slices"
	"sort"

	"example.com/cvasmon"
	"example.com/cvasmon/internal/budget"
	"example.com/cvasmon/internal/solver/simplex"
	"example.com/cvasmon/internal/system"
)

var one = cvasmon.Int(1)

// goal is what is asked of a word's runs. The zero value asks nothing.
type goal struct {
	target bool   // the run must end in the target
	tail   []bool // by event, if set: it may follow the word, in any amount and unchecked
}

// known stands in place of a variable where there is nothing to solve for.
const known = -1

// program is the linear program of a word and a goal, under the solver's cuts.
type program struct {
	solver *Solver
	sys    *system.System
	tally  *budget.Tally

	word        Word
	goal        goal
	timelines   []timeline // by counter
	refinements int

	// The rest is made anew by build.
	lp         *simplex.Program
	amountVars int           // how many variables are amounts; they come first
	amountVar  []int32       // by position: its variable, or known if it is given
	startVar   []int         // by counter: its variable, or known if it starts at a point
	tailVar    []int         // by event of the tail: the variable of all its amounts together
	placeOf    map[int]Place // by the variable of a row that keeps a counter from going below zero
	targetOf   map[int]int   // by the variable of a row of the target: its counter
}

// sum is a linear form in the variables of a program.
type sum struct {
	terms    []simplex.Term
	constant cvasmon.Rat
}

func (s *Solver) newProgram(w Word, g goal) *program {
	s.given.cover(w, s.sys, s.tally)
	p := &program{solver: s, sys: s.sys, tally: s.tally, word: w, goal: g}
	p.timelines = newTimelines(w.Events, s.sys, s.tally)
	p.amountVar = make([]int32, len(w.Events))
	p.build()
	return p
}

func (p *program) eventAt(position int) *system.Event { return &p.sys.Events[p.word.Events[position]] }

// end returns the place of a counter after the word.
func (p *program) end(counter int) Place {
	return Place{Position: len(p.word.Events), Counter: counter}
}

// build makes the variables and the rows.
func (p *program) build() {
	p.lp = simplex.New(p.tally)
	p.declareAmounts()
	p.startVar = make([]int, len(p.sys.Counters))
	for c, r := range p.sys.Start {
		p.startVar[c] = known
		if !r.IsPoint() {
			p.startVar[c] = p.lp.Var(boundsOf(r, cvasmon.Rat{}))
		}
	}
	p.tailVar = make([]int, len(p.goal.tail))
	for e, allowed := range p.goal.tail {
		if allowed {
			p.tailVar[e] = p.lp.Var(simplex.Bounds{Unbounded: true})
		}
	}

	p.targetOf = map[int]int{}
	if p.goal.target {
		for c, r := range p.sys.Target {
			final := p.final(c)
			p.targetOf[p.lp.Row(final.terms, boundsOf(r, final.constant))] = c
		}
	}
	// The rows may have come from another word. Keep those that this one has.
	p.placeOf = map[int]Place{}
	earlier := p.solver.rows
	p.solver.rows = nil
	for _, at := range earlier {
		if at.Position < len(p.word.Events) && p.eventAt(at.Position).Takes(at.Counter).Sign() > 0 {
			p.addRow(at)
		}
	}
}

// declareAmounts makes a variable for each event that is blank in each block.
func (p *program) declareAmounts() {
	p.tally.Tick(len(p.word.Events))
	p.amountVars = 0
	latest := slices.Repeat([]int{known}, len(p.sys.Events)) // by event: its last variable
	firstOfBlock := 0                                        // variables from here on are the present block's
	cuts := p.solver.cuts
	for i, e := range p.word.Events {
		if len(cuts) > 0 && cuts[0] == i {
			cuts = cuts[1:]
			firstOfBlock = p.amountVars
		} else if i > 0 && p.word.maySkip(i) != p.word.maySkip(i-1) {
			firstOfBlock = p.amountVars // amounts with different bounds cannot be one variable
		}
		if p.word.Amount(i) != nil {
			p.amountVar[i] = known
			continue
		}
		if latest[e] < firstOfBlock {
			latest[e] = p.lp.Var(p.amountBounds(i))
			p.amountVars++
		}
		p.amountVar[i] = int32(latest[e])
	}
}

// amountBounds returns the bounds of the amount at a position. The lower one is
// ε times the max, so that one ε suits events of any scale.
func (p *program) amountBounds(position int) simplex.Bounds {
	event := p.eventAt(position)
	bounds := simplex.Bounds{Max: simplex.Value{Real: event.Max}, Unbounded: event.Unbounded}
	if !p.word.maySkip(position) {
		bounds.Min = simplex.Value{Eps: event.Max}
	}
	return bounds
}

// boundsOf returns the bounds of x, given that x + constant lies in r.
func boundsOf(r cvasmon.Range, constant cvasmon.Rat) simplex.Bounds {
	return simplex.Bounds{
		Min:       simplex.Value{Real: r.Min.Sub(constant)},
		Max:       simplex.Value{Real: r.Max.Sub(constant)},
		Unbounded: r.Unbounded,
	}
}

// addRow requires that a counter is not below zero at a place.
func (p *program) addRow(at Place) {
	level := p.level(at)
	row := p.lp.Row(level.terms, boundsOf(cvasmon.Range{Unbounded: true}, level.constant))
	p.placeOf[row] = at
	p.solver.rows = append(p.solver.rows, at)
}

// level returns the value of a counter at a place: its start, plus the effects
// of the earlier events, less what the event there takes.
func (p *program) level(at Place) sum {
	var level sum
	if v := p.startVar[at.Counter]; v != known {
		level.terms = append(level.terms, simplex.Term{Var: v, Coef: one})
	} else {
		level.constant = p.sys.Start[at.Counter].Min
	}

	line := &p.timelines[at.Counter]
	earlier := line.touches[:sort.Search(len(line.touches), func(k int) bool {
		return int(line.touches[k].position) >= at.Position
	})]
	p.tally.Tick(len(earlier) + p.amountVars)
	uses := make([]int32, p.amountVars)
	given := 0
	for _, t := range earlier {
		if v := p.amountVar[t.position]; v != known {
			uses[v]++
		} else {
			given++
		}
	}
	for _, t := range earlier {
		if v := p.amountVar[t.position]; v != known && uses[v] > 0 {
			effect := line.arcs[t.arc].Effect.Mul(cvasmon.Int(int64(uses[v])))
			level.terms = append(level.terms, simplex.Term{Var: int(v), Coef: effect})
			uses[v] = 0 // one term for each variable
		}
	}
	level.constant = level.constant.Add(p.solver.given.byCounter[at.Counter].sums[given])

	if at.Position == len(p.word.Events) {
		return level
	}
	take := p.eventAt(at.Position).Takes(at.Counter)
	if v := p.amountVar[at.Position]; v != known {
		level.terms = append(level.terms, simplex.Term{Var: int(v), Coef: take.Neg()})
	} else {
		level.constant = level.constant.Sub(take.Mul(*p.word.Amount(at.Position)))
	}
	return level
}

// final returns the value of a counter after the word and the tail.
func (p *program) final(counter int) sum {
	final := p.level(p.end(counter))
	if p.goal.tail == nil {
		return final
	}
	line := &p.timelines[counter]
	for k, e := range line.events {
		if p.goal.tail[e] {
			final.terms = append(final.terms, simplex.Term{Var: p.tailVar[e], Coef: line.arcs[k].Effect})
		}
	}
	return final
}

// valueOf returns the value of a sum in the present solution.
func (p *program) valueOf(s sum) simplex.Value {
	return p.lp.Sum(s.terms).Add(simplex.Value{Real: s.constant})
}

// proofOf translates a proof of the simplex. The coefficient of a target's row
// is its counter's price, and that of any other row is a multiplier. Those of
// the amounts and the start follow from these, so they are dropped.
func (p *program) proofOf(terms []simplex.Term) Proof {
	proof := Proof{Prices: make([]cvasmon.Rat, len(p.sys.Counters))}
	for _, t := range terms {
		if at, ok := p.placeOf[t.Var]; ok {
			proof.Multipliers = append(proof.Multipliers, Multiplier{At: at, Value: t.Coef})
		} else if c, ok := p.targetOf[t.Var]; ok {
			proof.Prices[c] = t.Coef
		}
	}
	slices.SortFunc(proof.Multipliers, func(a, b Multiplier) int {
		return cmp.Or(a.At.Position-b.At.Position, a.At.Counter-b.At.Counter)
	})
	return proof
}
