package simplex

import "example.com/cvasmon"

var one = cvasmon.Int(1)

// excess returns -1 if v is below its bounds, 1 if above, and else 0.
func (v *variable) excess(value Value) int {
	switch {
	case value.Cmp(v.Min) < 0:
		return -1
	case !v.Unbounded && value.Cmp(v.Max) > 0:
		return 1
	}
	return 0
}

// limit returns the bound of v in a direction, if there is one.
func (v *variable) limit(direction int) (Value, bool) {
	if direction < 0 {
		return v.Min, true
	}
	return v.Max, !v.Unbounded
}

func (v *variable) canMove(direction int) bool {
	if direction == 0 {
		return false
	}
	limit, ok := v.limit(direction)
	return !ok || v.value.Cmp(limit) != 0
}

// patience is how many steps to take by a quick rule that might cycle, before
// turning to Bland's, which cannot.
func (p *Program) patience() int { return 4*len(p.vars) + 64 }

// Solve moves every variable within its bounds, or reports false with a proof
// that none can: a sum of variables that is identically zero, yet would be
// above zero if those with positive coefficients met their lower bounds and
// the others their upper ones.
func (p *Program) Solve() (proof []Term, ok bool) {
	for steps := 0; ; steps++ {
		r, excess := p.leaving()
		if r < 0 {
			return nil, true
		}
		limit, _ := p.vars[p.basis[r]].limit(excess)
		gap := limit.Sub(p.vars[p.basis[r]].value)
		c := p.entering(p.rows[r], -excess, steps > p.patience())
		if c < 0 {
			sign := cvasmon.Int(int64(-excess))
			return append(p.terms(p.rows[r], sign.Neg()), Term{p.basis[r], sign}), false
		}
		p.shift(c, gap.Mul(one.Quo(p.rows[r][c])))
		p.pivot(r, c, nil)
	}
}

// leaving picks the row of the lowest variable that is out of bounds, or -1.
func (p *Program) leaving() (row, excess int) {
	p.tally.Tick(8 * len(p.rows))
	row = -1
	for r, id := range p.basis {
		if e := p.vars[id].excess(p.vars[id].value); e != 0 && (row < 0 || id < p.basis[row]) {
			row, excess = r, e
		}
	}
	return row, excess
}

// entering picks a column that can move the row in a direction, or -1. The
// quick rule takes the sparsest, which keeps the tableau sparse.
func (p *Program) entering(row []cvasmon.Rat, direction int, bland bool) int {
	column, best := -1, 0
	for _, c := range p.nonzero(row) {
		p.tally.Tick(8)
		if !p.vars[p.columns[c]].canMove(direction * row[c].Sign()) {
			continue
		}
		rank := p.columns[c]
		if !bland {
			rank = p.filled[c]
		}
		if column < 0 || rank < best {
			column, best = c, rank
		}
	}
	return column
}

func (p *Program) terms(row []cvasmon.Rat, k cvasmon.Rat) []Term {
	var terms []Term
	for _, c := range p.nonzero(row) {
		terms = append(terms, Term{p.columns[c], row[c].Mul(k)})
	}
	return terms
}

// shift adds delta to the variable of column c.
func (p *Program) shift(c int, delta Value) {
	v := &p.vars[p.columns[c]]
	v.value = v.value.Add(delta)
	for r, row := range p.rows {
		if row[c].Sign() != 0 {
			p.tick(2, row[c], delta.Real)
			v := &p.vars[p.basis[r]]
			v.value = v.value.Add(delta.Mul(row[c]))
		}
	}
}

// pivot exchanges the variables of row r and column c, and rewrites cost, if
// there is one, along with the tableau.
func (p *Program) pivot(r, c int, cost []cvasmon.Rat) {
	row := p.rows[r]
	p.fit(row[c].BitLen())
	k := one.Quo(row[c]).Neg()
	row[c] = one.Neg()
	support := p.nonzero(row)
	for _, j := range support {
		p.tick(1, row[j], k)
		row[j] = row[j].Mul(k)
	}
	p.tally.Tick(len(p.rows))
	substitute := func(other []cvasmon.Rat) {
		k := other[c]
		other[c] = cvasmon.Rat{}
		p.addRow(other, k, row, support)
	}
	count := func(other []cvasmon.Rat, step int) {
		for _, j := range support {
			p.filled[j] += step * (other[j].Sign() & 1)
		}
	}
	for i, other := range p.rows {
		if i != r && other[c].Sign() != 0 {
			count(other, -1)
			substitute(other)
			count(other, 1)
		}
	}
	if cost != nil {
		substitute(cost)
	}
	out, in := &p.vars[p.basis[r]], &p.vars[p.columns[c]]
	out.basic, out.index, in.basic, in.index = false, c, true, r
	p.basis[r], p.columns[c] = p.columns[c], p.basis[r]
}

// Maximise raises the objective as far as it goes, from a solved program, or
// until it is above enough, if that is set. If it reaches a greatest value, the
// proof is a sum of variables at their bounds that cancels the objective. If
// there is none and enough is not set, the ray says how fast each variable
// changes along a line that raises the objective for ever.
func (p *Program) Maximise(objective []Term, enough *Value) (proof []Term, ray []cvasmon.Rat) {
	cost := p.express(objective)
	for steps := 0; ; steps++ {
		if enough != nil && p.Sum(objective).Cmp(*enough) > 0 {
			return nil, nil
		}
		c := p.entering(cost, 1, steps > p.patience())
		if c < 0 {
			return p.terms(cost, one.Neg()), nil
		}
		direction := cost[c].Sign()
		r, delta, ok := p.blocking(c, direction)
		if !ok && enough == nil {
			return nil, p.ray(c)
		}
		if !ok {
			gap := enough.Sub(p.Sum(objective)).Real
			delta = Value{Real: gap.Quo(cost[c]).Add(one)}
		}
		p.shift(c, delta)
		if r >= 0 {
			p.pivot(r, c, cost)
		}
	}
}

// ray returns how each variable changes as that of column c rises by one.
func (p *Program) ray(c int) []cvasmon.Rat {
	ray := make([]cvasmon.Rat, len(p.vars))
	ray[p.columns[c]] = one
	for r, row := range p.rows {
		ray[p.basis[r]] = row[c]
	}
	return ray
}

// blocking returns how far column c can move, and the row that stops it, or -1
// if its own bound does. Ties go to the lowest variable, as Bland's rule asks.
func (p *Program) blocking(c, direction int) (row int, delta Value, ok bool) {
	v := &p.vars[p.columns[c]]
	limit, ok := v.limit(direction)
	row, delta = -1, limit.Sub(v.value)
	for r := range p.rows {
		k, v := p.rows[r][c], &p.vars[p.basis[r]]
		limit, limited := v.limit(direction * k.Sign())
		if k.Sign() == 0 || !limited {
			continue
		}
		p.tick(4, k, v.value.Real)
		d := limit.Sub(v.value).Mul(one.Quo(k))
		if order := d.Cmp(delta) * direction; !ok || order < 0 || order == 0 && row >= 0 && p.basis[r] < p.basis[row] {
			row, delta, ok = r, d, true
		}
	}
	return row, delta, ok
}
