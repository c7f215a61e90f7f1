package simplex

import "example.com/cvasmon"

// express returns a sum of variables as a row over the columns.
func (p *Program) express(terms []Term) []cvasmon.Rat {
	row := make([]cvasmon.Rat, len(p.columnVar))
	p.tally.Tick(len(row))
	for _, t := range terms {
		v := &p.vars[t.Var]
		if v.basic {
			own := p.rows[v.index]
			p.addMultiple(row, t.Coef, own, p.nonzero(own))
		} else {
			row[v.index] = row[v.index].Add(t.Coef)
		}
	}
	return row
}

// terms returns k times a row, as a sum of variables.
func (p *Program) terms(row []cvasmon.Rat, k cvasmon.Rat) []Term {
	var terms []Term
	for _, c := range p.nonzero(row) {
		terms = append(terms, Term{Var: p.columnVar[c], Coef: row[c].Mul(k)})
	}
	return terms
}

// nonzero returns the columns in which row is not zero. The result is valid
// until the next call.
func (p *Program) nonzero(row []cvasmon.Rat) []int {
	const signsPerUnit = 2 // testing a sign is less than a unit of work
	p.tally.Tick(len(row) / signsPerUnit)
	p.support = p.support[:0]
	for c := range row {
		if row[c].Sign() != 0 {
			p.support = append(p.support, c)
		}
	}
	return p.support
}

// addMultiple adds k times src to dst. Outside support, src is zero.
func (p *Program) addMultiple(dst []cvasmon.Rat, k cvasmon.Rat, src []cvasmon.Rat, support []int) {
	for _, c := range support {
		p.tickProducts(1, k, src[c])
		dst[c] = dst[c].Add(k.Mul(src[c]))
	}
}

// shift adds delta to the variable of column c, and moves the basic variables
// with it.
func (p *Program) shift(c int, delta Value) {
	moved := &p.vars[p.columnVar[c]]
	moved.value = moved.value.Add(delta)
	for r, row := range p.rows {
		if row[c].Sign() == 0 {
			continue
		}
		const products = 2 // one for each part of a Value
		p.tickProducts(products, row[c], delta.Real)
		basic := &p.vars[p.rowVar[r]]
		basic.value = basic.value.Add(delta.Mul(row[c]))
	}
}

// pivot exchanges the variables of row r and column c, and changes no value. If
// there is a cost row, it is rewritten along with the tableau.
func (p *Program) pivot(r, c int, cost []cvasmon.Rat) {
	// Solve the row for the column's variable: y = a·x + rest becomes
	// x = (-y + rest) / -a, and y takes over the column.
	row := p.rows[r]
	p.fit(row[c].BitLen())
	scale := one.Quo(row[c]).Neg()
	row[c] = one.Neg()
	support := p.nonzero(row)
	for _, j := range support {
		p.tickProducts(1, row[j], scale)
		row[j] = row[j].Mul(scale)
	}

	// Put that in place of x wherever else it occurs.
	substitute := func(other []cvasmon.Rat) {
		k := other[c]
		other[c] = cvasmon.Rat{}
		p.addMultiple(other, k, row, support)
	}
	p.tally.Tick(len(p.rows))
	for i, other := range p.rows {
		if i != r && other[c].Sign() != 0 {
			p.countFilled(other, support, -1)
			substitute(other)
			p.countFilled(other, support, +1)
		}
	}
	if cost != nil {
		substitute(cost)
	}

	leaving, entering := p.rowVar[r], p.columnVar[c]
	p.rowVar[r] = entering
	p.vars[entering].basic = true
	p.vars[entering].index = r
	p.columnVar[c] = leaving
	p.vars[leaving].basic = false
	p.vars[leaving].index = c
}

// countFilled adds step to the count of each of the columns in which row is not zero.
func (p *Program) countFilled(row []cvasmon.Rat, columns []int, step int) {
	for _, c := range columns {
		if row[c].Sign() != 0 {
			p.filled[c] += step
		}
	}
}
