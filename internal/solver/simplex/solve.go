package simplex

import "example.com/cvasmon"

// none stands for no row, or no column.
const none = -1

// Solve moves every variable within its bounds, or reports false with a proof
// that none can: a sum of variables that is identically zero, yet would be
// above zero if those with positive coefficients met their lower bounds and
// the others their upper ones.
//
// Each step takes a basic variable that is out of bounds, moves it to its bound
// by way of some column, and pivots. If no column can move it, each is already
// as helpful as its bounds allow, and that row is the proof.
func (p *Program) Solve() (proof []Term, ok bool) {
	for step := 0; ; step++ {
		r, excess := p.firstOutOfBounds()
		if r == none {
			return nil, true
		}
		row := p.rows[r]
		c := p.entering(row, -excess, step)
		if c == none {
			sign := cvasmon.Int(int64(excess))
			return append(p.terms(row, sign), Term{Var: p.rowVar[r], Coef: sign.Neg()}), false
		}
		basic := &p.vars[p.rowVar[r]]
		limit, _ := basic.bounds.limit(excess)
		p.shift(c, limit.Sub(basic.value).Mul(one.Quo(row[c])))
		p.pivot(r, c, nil)
	}
}

// firstOutOfBounds returns the row of the lowest variable that is out of bounds,
// or none, and the direction in which it is out.
func (p *Program) firstOutOfBounds() (row, excess int) {
	p.tally.Tick(compareWork * len(p.rows))
	row = none
	for r, id := range p.rowVar {
		v := &p.vars[id]
		direction := v.bounds.excess(v.value)
		if direction != 0 && (row == none || id < p.rowVar[row]) {
			row = r
			excess = direction
		}
	}
	return row, excess
}

// entering picks a column that can move a row in a direction, or none.
//
// At first it takes the column that the fewest rows use, which keeps the tableau
// sparse but might cycle. After more steps than a solve commonly takes, it turns
// to Bland's rule of the lowest variable, which cannot.
func (p *Program) entering(row []cvasmon.Rat, direction, step int) int {
	const patiencePerVariable, leastPatience = 4, 64
	rank := p.filled
	if step > patiencePerVariable*len(p.vars)+leastPatience {
		rank = p.columnVar
	}
	best := none
	for _, c := range p.nonzero(row) {
		p.tally.Tick(compareWork)
		v := &p.vars[p.columnVar[c]]
		limit, limited := v.bounds.limit(direction * row[c].Sign())
		if limited && v.value.Cmp(limit) == 0 {
			continue
		}
		if best == none || rank[c] < rank[best] {
			best = c
		}
	}
	return best
}

// Maximise raises the objective of a solved program, keeping it solved. It ends
// in one of three ways:
//
//   - at the greatest value. The proof is then minus the objective, written as
//     a sum of variables that are at their bounds;
//   - above enough, if that is set. Both results are then nil;
//   - with a ray, if there is no greatest value and enough is not set. The ray
//     says how fast each variable changes along a line that raises the objective
//     for ever.
func (p *Program) Maximise(objective []Term, enough *Value) (proof []Term, ray []cvasmon.Rat) {
	cost := p.express(objective)
	for step := 0; ; step++ {
		if enough != nil && p.Sum(objective).Cmp(*enough) > 0 {
			return nil, nil
		}
		c := p.entering(cost, up, step)
		if c == none {
			return p.terms(cost, one.Neg()), nil
		}
		r, delta, blocked := p.blocking(c, cost[c].Sign())
		if !blocked {
			// Every variable has a lower bound, so the way that is open is up.
			if enough == nil {
				return nil, p.ray(c)
			}
			gap := enough.Sub(p.Sum(objective)).Real
			delta = Value{Real: gap.Quo(cost[c]).Add(one)}
		}
		p.shift(c, delta)
		if r != none {
			p.pivot(r, c, cost)
		}
	}
}

// blocking returns how far column c can move in a direction, if anything stops
// it, and the row that does, or none for its own bound. Ties between rows go to
// the lowest variable, as Bland's rule asks.
func (p *Program) blocking(c, direction int) (row int, delta Value, blocked bool) {
	moved := &p.vars[p.columnVar[c]]
	ownLimit, blocked := moved.bounds.limit(direction)
	row = none
	delta = ownLimit.Sub(moved.value)
	for r, id := range p.rowVar {
		rate := p.rows[r][c]
		if rate.Sign() == 0 {
			continue
		}
		basic := &p.vars[id]
		limit, limited := basic.bounds.limit(direction * rate.Sign())
		if !limited {
			continue
		}
		const products = 4 // to divide a Value, and to compare it
		p.tickProducts(products, rate, basic.value.Real)
		room := limit.Sub(basic.value).Mul(one.Quo(rate))
		order := room.Cmp(delta) * direction
		winsTie := order == 0 && row != none && id < p.rowVar[row]
		if !blocked || order < 0 || winsTie {
			row = r
			delta = room
			blocked = true
		}
	}
	return row, delta, blocked
}

// ray returns how each variable changes as that of column c rises by one.
func (p *Program) ray(c int) []cvasmon.Rat {
	ray := make([]cvasmon.Rat, len(p.vars))
	ray[p.columnVar[c]] = one
	for r, row := range p.rows {
		ray[p.rowVar[r]] = row[c]
	}
	return ray
}
