package amounts

import (
	"sort"

	"example.com/cvasmon"
	"example.com/cvasmon/internal/budget"
	"example.com/cvasmon/internal/num"
	"example.com/cvasmon/internal/solver/simplex"
	"example.com/cvasmon/internal/system"
)

// column is the history of one counter.
type column struct {
	arcs    []arc
	touches []touch
}

type arc struct {
	system.Arc
	event int
}

// touch is a position whose event has an arc on the counter.
type touch struct{ position, arc int32 }

func (p *program) layOut() {
	p.Tally.Tick(len(p.Word.Events))
	occurrences := make([]int, len(p.System.Events))
	for _, e := range p.Word.Events {
		occurrences[e]++
	}
	p.columns = make([]column, len(p.Counters))
	index := make([][]int32, len(p.System.Events)) // of each arc in its column
	sizes, bytes := make([]int, len(p.Counters)), 64*int64(len(p.Word.Events))
	for e := range p.System.Events {
		for _, a := range p.System.Events[e].Arcs {
			col := &p.columns[a.Counter]
			index[e], col.arcs = append(index[e], int32(len(col.arcs))), append(col.arcs, arc{a, e})
			sizes[a.Counter] += occurrences[e]
			bytes += 8 * int64(occurrences[e])
		}
	}
	p.Tally.Fit(bytes)
	p.class = make([]int32, len(p.Word.Events))
	for c, size := range sizes {
		p.columns[c].touches = make([]touch, 0, size)
	}
	for i, e := range p.Word.Events {
		p.Tally.Tick(1 + len(index[e]))
		for k, a := range p.System.Events[e].Arcs {
			col := &p.columns[a.Counter]
			col.touches = append(col.touches, touch{int32(i), index[e][k]})
		}
	}
}

// level returns the left side of the constraint at a place.
func (p *program) level(at place) (terms []simplex.Term, constant cvasmon.Rat) {
	col := &p.columns[at.counter]
	if v := p.starts[at.counter]; v >= 0 {
		terms = append(terms, simplex.Term{Var: v, Coef: one})
	} else {
		constant = p.Start[at.counter].Min
	}
	before := sort.Search(len(col.touches), func(k int) bool { return int(col.touches[k].position) >= at.position })
	p.Tally.Tick(before + len(p.events))
	counts, given := make([]int32, len(p.events)), 0
	for _, t := range col.touches[:before] {
		if v := p.class[t.position]; v >= 0 {
			counts[v]++
		} else {
			given++
		}
	}
	for _, t := range col.touches[:before] {
		if v := p.class[t.position]; v >= 0 && counts[v] > 0 {
			terms = append(terms, simplex.Term{Var: int(v), Coef: col.arcs[t.arc].Effect.Mul(cvasmon.Int(int64(counts[v])))})
			counts[v] = 0
		}
	}
	constant = constant.Add(p.histories[at.counter].sums[given])
	if at.position == len(p.Word.Events) {
		return terms, constant
	}
	take := p.eventAt(at.position).Takes(at.counter)
	if v := p.class[at.position]; v >= 0 {
		return append(terms, simplex.Term{Var: int(v), Coef: take.Neg()}), constant
	}
	return terms, constant.Sub(take.Mul(*p.Given[at.position]))
}

// value is an simplex.Value times a denominator that a whole scan shares.
type value struct{ real, eps num.Sum }

func (v *value) add(pair []num.Int) {
	v.real.Add(pair[0])
	v.eps.Add(pair[1])
}

func (v *value) less(w *value) bool {
	order := v.real.Cmp(&w.real)
	return order < 0 || order == 0 && v.eps.Cmp(&w.eps) < 0
}

// scan follows a counter along the present solution, and visits its value
// after each take. It works in integers, since it is the one loop that runs
// over the whole word many times.
//
// Given a ray, it follows how fast the counter changes along that instead.
func (p *program) scan(counter int, ray []cvasmon.Rat, visit func(position int32, v *value)) {
	col := &p.columns[counter]
	valueOf := p.lp.Value
	start := simplex.Value{Real: p.Start[counter].Min}
	if ray != nil {
		valueOf = func(v int) simplex.Value { return simplex.Value{Real: ray[v]} }
		start = simplex.Value{}
	}
	if v := p.starts[counter]; v >= 0 {
		start = valueOf(v)
	}
	// Four numbers for each variable: minus its take, and its give.
	numbers := []cvasmon.Rat{start.Real, start.Eps}
	offsets := make([]int32, len(p.events))
	for _, t := range col.touches {
		if v := p.class[t.position]; v >= 0 && offsets[v] == 0 {
			amount := valueOf(int(v))
			p.Tally.Number(amount.Real)
			take, give := amount.Mul(col.arcs[t.arc].Take.Neg()), amount.Mul(col.arcs[t.arc].Give)
			offsets[v], numbers = int32(len(numbers)), append(numbers, take.Real, take.Eps, give.Real, give.Eps)
		}
	}
	history := &p.histories[counter]
	ints, denom := system.Integers(numbers, history.denom, p.Tally)
	given, factor, work := history.changes, denom.Quo(history.denom), budget.Arithmetic(denom.BitLen())/16+2

	level := new(value)
	level.add(ints)
	var fixed [4]num.Int
	for _, t := range col.touches {
		p.Tally.Tick(work)
		change := fixed[:]
		if v := p.class[t.position]; v >= 0 {
			change = ints[offsets[v]:]
		} else if ray == nil {
			p.Tally.Tick(4 * work)
			fixed[0], fixed[2], given = given[0].Mul(factor), given[1].Mul(factor), given[2:]
		}
		a := &col.arcs[t.arc]
		if a.Needs(false) {
			level.add(change)
			visit(t.position, level)
		}
		if a.Needs(true) {
			level.add(change[2:])
		}
	}
}

// addBroken adds, for each counter and block, the row that the present
// solution breaks worst, or the ray if there is one. It reports whether there were any.
func (p *program) addBroken(ray []cvasmon.Rat) bool {
	var broken []place
	for c := range p.columns {
		var worst value
		cuts, open := p.cuts, false
		p.scan(c, ray, func(position int32, v *value) {
			for len(cuts) > 0 && cuts[0] <= int(position) {
				cuts, open = cuts[1:], false
			}
			if !v.less(&worst) {
				return
			}
			if !open {
				broken, open = append(broken, place{}), true
			}
			worst.real.Set(&v.real)
			worst.eps.Set(&v.eps)
			broken[len(broken)-1] = place{int(position), c}
		})
	}
	for _, at := range broken {
		p.addRow(at)
	}
	return len(broken) > 0
}
