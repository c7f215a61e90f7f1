// Package simplex solves linear programs exactly, with strict bounds, and says
// why when there is no solution.
//
// It follows Dutertre and de Moura. There are no constraints but bounds on
// variables: to bound a sum, add a row, which is a new variable equal to that
// sum. A strict bound is moved inwards by an infinitesimal. Rows may be added
// between solves, which go on from where the last one stopped.
package simplex

import (
	"example.com/cvasmon"
	"example.com/cvasmon/internal/budget"
)

var one = cvasmon.Int(1)

// What the tally is told.
const (
	ratBytes      = 32
	wideRatBytes  = 96            // more for a number beyond 64 bits, beside its digits
	variableBytes = 16 * ratBytes // three values, and room for the slices to grow
	variableWork  = 16            // to append one
	compareWork   = 8             // to compare a value with its bounds
)

// Term is a multiple of a variable.
type Term struct {
	Var  int
	Coef cvasmon.Rat
}

// Program is a set of variables, numbered from 0 in order of creation.
//
// Its tableau gives some variables, the basic ones, as sums of the others. Each
// basic variable has a row, and each other one a column. At all times the values
// satisfy every row, and each variable with a column is within its bounds. So
// only basic variables can be out of theirs.
type Program struct {
	tally *budget.Tally
	vars  []variable

	rows      [][]cvasmon.Rat // by row, then column
	rowVar    []int           // by row: its variable
	columnVar []int           // by column: its variable
	filled    []int           // by column: how many rows are not zero there

	support []int // scratch for nonzero
}

type variable struct {
	bounds Bounds
	value  Value
	basic  bool
	index  int // of its row if basic, and else of its column
}

// New returns a program with no variables.
func New(tally *budget.Tally) *Program { return &Program{tally: tally} }

// Var adds a variable that starts at its lower bound. All come before any row.
func (p *Program) Var(b Bounds) int {
	id := len(p.vars)
	p.tally.Tick(variableWork)
	p.tally.Fit(int64(id) * variableBytes)
	p.vars = append(p.vars, variable{bounds: b, value: b.Min, index: len(p.columnVar)})
	p.columnVar = append(p.columnVar, id)
	p.filled = append(p.filled, 0)
	return id
}

// Row adds a variable that equals the sum of terms.
func (p *Program) Row(terms []Term, b Bounds) int {
	id := len(p.vars)
	p.fit(0)
	p.vars = append(p.vars, variable{bounds: b, value: p.Sum(terms), basic: true, index: len(p.rows)})
	row := p.express(terms)
	p.rows = append(p.rows, row)
	p.rowVar = append(p.rowVar, id)
	for _, c := range p.nonzero(row) {
		p.filled[c]++
	}
	return id
}

// Value returns the present value of a variable.
func (p *Program) Value(v int) Value { return p.vars[v].value }

// Sum returns the present value of terms.
func (p *Program) Sum(terms []Term) Value {
	var sum Value
	for _, t := range terms {
		value := p.Value(t.Var)
		p.tickProducts(1, t.Coef, value.Real)
		sum = sum.Add(value.Mul(t.Coef))
	}
	return sum
}

// Epsilon returns a positive rational, at most 1, up to which any ε keeps a
// solved program's variables within their bounds.
func (p *Program) Epsilon() cvasmon.Rat {
	eps := one
	// A slack is not negative for an infinitesimal ε. If it is at eps, then its
	// real part is positive and its other negative, and it is zero in between.
	keep := func(slack Value) {
		if slack.At(eps).Sign() < 0 {
			eps = slack.Real.Quo(slack.Eps).Neg()
		}
	}
	for _, v := range p.vars {
		const products = 4 // up to two for each bound
		p.tickProducts(products, v.value.Real, eps)
		keep(v.value.Sub(v.bounds.Min))
		if !v.bounds.Unbounded {
			keep(v.bounds.Max.Sub(v.value))
		}
	}
	return eps
}

// fit checks that the tableau, with one more row, fits in memory if its entries
// have so many bits.
func (p *Program) fit(bits int) {
	entryBytes := ratBytes
	if bits >= 64 {
		entryBytes += wideRatBytes + bits/8
	}
	entries := len(p.columnVar) + variableBytes/ratBytes // a row's own variable counts too
	p.tally.Fit(int64(len(p.rows)+1) * int64(entries) * int64(entryBytes))
}

// tickProducts counts n products and sums of numbers like x and y.
func (p *Program) tickProducts(n int, x, y cvasmon.Rat) {
	p.tally.Tick(n * budget.Arithmetic(x.BitLen()+y.BitLen()))
}
