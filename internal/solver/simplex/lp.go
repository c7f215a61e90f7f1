// Package simplex is an exact simplex with bounded variables and strict bounds.
//
// It follows Dutertre and de Moura: a row defines a variable, every constraint
// is a bound, and a strict bound is moved inwards by an infinitesimal. Rows may
// be added between solves, which go on from the last basis.
package simplex

import (
	"example.com/cvasmon"
	"example.com/cvasmon/internal/budget"
)

// Value is Real + Eps·ε, for an ε above zero and below every positive rational.
type Value struct{ Real, Eps cvasmon.Rat }

// Cmp returns the sign of v - w.
func (v Value) Cmp(w Value) int {
	if c := v.Real.Cmp(w.Real); c != 0 {
		return c
	}
	return v.Eps.Cmp(w.Eps)
}

// Add returns v + w.
func (v Value) Add(w Value) Value { return Value{v.Real.Add(w.Real), v.Eps.Add(w.Eps)} }

// Sub returns v - w.
func (v Value) Sub(w Value) Value { return Value{v.Real.Sub(w.Real), v.Eps.Sub(w.Eps)} }

// Mul returns k·v.
func (v Value) Mul(k cvasmon.Rat) Value { return Value{v.Real.Mul(k), v.Eps.Mul(k)} }

// Bounds is the interval of a variable.
type Bounds struct {
	Min, Max  Value
	Unbounded bool // there is no Max
}

// Term is a multiple of a variable.
type Term struct {
	Var  int
	Coef cvasmon.Rat
}

type variable struct {
	Bounds
	value Value
	basic bool
	index int // of its row if basic, and else of its column
}

// Program is a set of variables, numbered from 0 in order of creation.
type Program struct {
	tally   *budget.Tally
	vars    []variable
	columns []int           // the variables outside the basis
	basis   []int           // by row
	rows    [][]cvasmon.Rat // each basic variable in terms of the columns
	filled  []int           // by column: how many rows have an entry there
	support []int           // scratch
}

const ratBytes = 32

// New returns a program with no variables.
func New(tally *budget.Tally) *Program { return &Program{tally: tally} }

// Var adds a variable that starts at its lower bound. All come before any row.
func (p *Program) Var(b Bounds) int {
	p.tally.Tick(16)
	p.tally.Fit(int64(len(p.vars)) * 16 * ratBytes)
	p.vars = append(p.vars, variable{Bounds: b, value: b.Min, index: len(p.columns)})
	p.columns, p.filled = append(p.columns, len(p.vars)-1), append(p.filled, 0)
	return len(p.vars) - 1
}

// Row adds a variable that equals the sum of terms.
func (p *Program) Row(terms []Term, b Bounds) int {
	p.fit(0)
	p.vars = append(p.vars, variable{Bounds: b, value: p.Sum(terms), basic: true, index: len(p.rows)})
	p.basis, p.rows = append(p.basis, len(p.vars)-1), append(p.rows, p.express(terms))
	for _, c := range p.nonzero(p.rows[len(p.rows)-1]) {
		p.filled[c]++
	}
	return len(p.vars) - 1
}

// fit checks that the tableau fits in memory if its entries have so many bits.
func (p *Program) fit(bits int) {
	entry := ratBytes
	if bits > 63 {
		entry += 96 + bits/8
	}
	p.tally.Fit(int64(len(p.rows)+1) * int64(len(p.columns)+16) * int64(entry))
}

// Value returns the present value of a variable.
func (p *Program) Value(v int) Value { return p.vars[v].value }

// Sum returns the present value of terms.
func (p *Program) Sum(terms []Term) Value {
	var sum Value
	for _, t := range terms {
		p.tick(1, t.Coef, p.vars[t.Var].value.Real)
		sum = sum.Add(p.vars[t.Var].value.Mul(t.Coef))
	}
	return sum
}

// express returns terms over the columns.
func (p *Program) express(terms []Term) []cvasmon.Rat {
	row := make([]cvasmon.Rat, len(p.columns))
	p.tally.Tick(len(row))
	for _, t := range terms {
		if v := &p.vars[t.Var]; v.basic {
			p.addRow(row, t.Coef, p.rows[v.index], p.nonzero(p.rows[v.index]))
		} else {
			row[v.index] = row[v.index].Add(t.Coef)
		}
	}
	return row
}

// nonzero returns the support of row, which is valid until the next call.
func (p *Program) nonzero(row []cvasmon.Rat) []int {
	p.tally.Tick(len(row) / 2)
	p.support = p.support[:0]
	for j := range row {
		if row[j].Sign() != 0 {
			p.support = append(p.support, j)
		}
	}
	return p.support
}

// addRow adds k times src, whose support is given, to dst.
func (p *Program) addRow(dst []cvasmon.Rat, k cvasmon.Rat, src []cvasmon.Rat, support []int) {
	for _, j := range support {
		p.tick(1, k, src[j])
		dst[j] = dst[j].Add(k.Mul(src[j]))
	}
}

// tick counts n products and sums of numbers like x and y.
func (p *Program) tick(n int, x, y cvasmon.Rat) {
	p.tally.Tick(n * budget.Arithmetic(x.BitLen()+y.BitLen()))
}

// Epsilon returns a positive rational, at most 1, up to which any ε keeps a
// solved program's variables within their bounds.
func (p *Program) Epsilon() cvasmon.Rat {
	eps := one
	keep := func(slack Value) {
		if slack.Real.Add(slack.Eps.Mul(eps)).Sign() < 0 {
			eps = slack.Real.Quo(slack.Eps).Neg()
		}
	}
	for _, v := range p.vars {
		p.tick(4, v.value.Real, eps)
		if keep(v.value.Sub(v.Min)); !v.Unbounded {
			keep(v.Max.Sub(v.value))
		}
	}
	return eps
}
