package geometry

import (
	"slices"

	"example.com/cvasmon/internal/num"
)

// echelon is a system of equations in reduced echelon form, which is the same
// for all systems with the same solutions. Each equation has a pivot: the last
// coordinate in which it is not zero. It is positive there, and all the other
// equations are zero.
type echelon struct {
	space     *Workspace
	equations []equation // by rising pivot
}

type equation struct {
	row   Vector
	pivot int
}

// newEchelon returns the system which says that the given rows are zero.
func (w *Workspace) newEchelon(rows []Vector) *echelon {
	e := &echelon{space: w, equations: make([]equation, 0, w.amountColumn())}
	for _, row := range rows {
		e.add(row)
	}
	return e
}

// reduce returns a row that is zero at every pivot, and is a positive multiple
// of the given one wherever the equations hold.
func (e *echelon) reduce(row Vector) Vector {
	e.space.tally.Tick(len(e.equations))
	for _, eq := range e.equations {
		row = e.space.cancel(row, row[eq.pivot], eq.row, eq.row[eq.pivot])
	}
	return row
}

// add adds an equation, unless it follows from the others. It must not
// contradict them.
func (e *echelon) add(row Vector) {
	row = e.reduce(row)
	pivot := e.space.amountColumn()
	for pivot > 0 && row[pivot].Sign() == 0 {
		pivot--
	}
	if pivot == 0 {
		return
	}
	if row[pivot].Sign() < 0 {
		row = row.Negated()
	}
	place := 0
	for i, eq := range e.equations {
		e.equations[i].row = e.space.cancel(eq.row, eq.row[pivot], row, row[pivot])
		if eq.pivot < pivot {
			place++
		}
	}
	e.equations = slices.Insert(e.equations, place, equation{row: row, pivot: pivot})
}

// solution returns the vertex at which the equations hold. They must have a
// pivot at every counter.
func (e *echelon) solution() Vector {
	denominator := num.New(1)
	for _, eq := range e.equations {
		denominator = denominator.LCM(eq.row[eq.pivot])
	}
	vertex := e.space.newVector(e.space.width())
	vertex[0] = denominator
	for _, eq := range e.equations {
		vertex[eq.pivot] = eq.row[0].Neg().Mul(denominator.Quo(eq.row[eq.pivot]))
	}
	e.space.countLong(vertex)
	return vertex
}
