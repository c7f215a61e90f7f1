package flow

import (
	"sort"

	"example.com/cvasmon"
	"example.com/cvasmon/internal/budget"
	"example.com/cvasmon/internal/lp"
	"example.com/cvasmon/internal/num"
	"example.com/cvasmon/internal/scale"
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
	p.Meter.Tick(len(p.Word.Events))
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
	p.Meter.Fit(bytes)
	p.class = make([]int32, len(p.Word.Events))
	for c, size := range sizes {
		p.columns[c].touches = make([]touch, 0, size)
	}
	for i, e := range p.Word.Events {
		p.Meter.Tick(1 + len(index[e]))
		for k, a := range p.System.Events[e].Arcs {
			col := &p.columns[a.Counter]
			col.touches = append(col.touches, touch{int32(i), index[e][k]})
		}
	}
}

// level returns the left side of the constraint at a place.
func (p *program) level(at place) (terms []lp.Term, constant cvasmon.Rat) {
	col := &p.columns[at.counter]
	if v := p.starts[at.counter]; v >= 0 {
		terms = append(terms, lp.Term{Var: v, Coef: one})
	} else {
		constant = p.Start[at.counter].Min
	}
	add := func(position int32, coef cvasmon.Rat) {
		if v := p.class[position]; v >= 0 {
			terms = append(terms, lp.Term{Var: int(v), Coef: coef})
			return
		}
		constant = constant.Add(coef.Mul(*p.Given[position]))
		p.tick(constant)
	}
	before := sort.Search(len(col.touches), func(k int) bool { return int(col.touches[k].position) >= at.position })
	p.Meter.Tick(before + len(p.events))
	counts := make([]int32, len(p.events))
	for _, t := range col.touches[:before] {
		if v := p.class[t.position]; v >= 0 {
			counts[v]++
		}
	}
	for _, t := range col.touches[:before] {
		if v := p.class[t.position]; v < 0 {
			add(t.position, col.arcs[t.arc].Effect)
		} else if counts[v] > 0 {
			add(t.position, col.arcs[t.arc].Effect.Mul(cvasmon.Int(int64(counts[v]))))
			counts[v] = 0
		}
	}
	if at.position < len(p.Word.Events) {
		add(int32(at.position), p.eventAt(at.position).Takes(at.counter).Neg())
	}
	return terms, constant
}

// value is an lp.Value times a denominator that a whole scan shares.
type value struct{ real, eps num.Sum }

func (v *value) add(ints []num.Int) {
	v.real.Add(ints[0])
	v.eps.Add(ints[1])
}

func (v *value) less(w *value) bool {
	order := v.real.Cmp(&w.real)
	return order < 0 || order == 0 && v.eps.Cmp(&w.eps) < 0
}

// scan follows a counter along the present solution, and visits its value
// after each take. It works in integers, since it is the one loop that runs
// over the whole word many times.
func (p *program) scan(counter int, visit func(position int32, v *value)) {
	col := &p.columns[counter]
	start := lp.Value{Real: p.Start[counter].Min}
	if v := p.starts[counter]; v >= 0 {
		start = p.lp.Value(v)
	}
	// Four numbers for each distinct amount: minus its take, and its give.
	numbers := []cvasmon.Rat{start.Real, start.Eps}
	offsets := make([]int32, len(p.events))
	for _, t := range col.touches {
		var amount lp.Value
		switch v := p.class[t.position]; {
		case v < 0:
			amount.Real = *p.Given[t.position]
		case offsets[v] > 0:
			continue
		default:
			amount, offsets[v] = p.lp.Value(int(v)), int32(len(numbers))
		}
		p.tick(amount.Real)
		take, give := amount.Mul(col.arcs[t.arc].Take.Neg()), amount.Mul(col.arcs[t.arc].Give)
		numbers = append(numbers, take.Real, take.Eps, give.Real, give.Eps)
	}
	ints, denom := scale.Integers(numbers, p.Meter)
	work := budget.Arithmetic(denom.BitLen())/16 + 2

	level, next := new(value), int32(2)
	level.add(ints)
	for _, t := range col.touches {
		p.Meter.Tick(work)
		at := next
		if v := p.class[t.position]; v >= 0 {
			at = offsets[v]
		}
		next = max(next, at+4)
		a := &col.arcs[t.arc]
		if a.Take.Sign() > 0 {
			level.add(ints[at:])
			visit(t.position, level)
		}
		if a.Give.Sign() > 0 {
			level.add(ints[at+2:])
		}
	}
}

// addBroken adds, for each counter and block, the row that the present
// solution breaks worst. It reports whether there were any.
func (p *program) addBroken() bool {
	var broken []place
	for c := range p.columns {
		var worst value
		cuts, open := p.cuts, false
		p.scan(c, func(position int32, v *value) {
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
