package polyhedra

import "example.com/cvasmon/internal/num"

// cone is the closure of a homogenised polyhedron, in minimal double
// description. Some generator has coordinate 0 above zero. Cones are interned,
// and so are their vectors.
type cone struct {
	id          uint32
	eqs, facets []*vec // eqs in echelon form, facets reduced by them
	lines, gens []*vec // likewise; gens by rising id
	tight       matrix // for each generator, the facets that it lies on
	sat         matrix // for each facet, the generators that lie on it

	// The generator and the facet that last showed one cone not to hold another.
	// They mostly do so the next time too.
	outlier, barrier int
	edges            byMove[*edge]
}

// draft is a cone being cut. Its generators are minimal; its rows need not be.
type draft struct {
	dim         int // of the space that eqs leave
	eqs, rows   []*vec
	lines, gens []*vec
	tight       matrix // for each generator, the rows that it lies on

	// Scratch.
	values       []num.Int
	above, below []int
	nextGens     []*vec
	nextTight    matrix
	common       matrix
}

// load begins an operation: it makes the draft a copy of c, with room for
// extra rows.
func (s *Space) load(c *cone, extra int) *draft {
	s.vecsUsed, s.wideBytes = 0, 0
	s.tally.Tick(32 + 4*len(c.gens))
	d := &s.draft
	d.dim = s.width - 1 - len(c.eqs)
	d.eqs, d.rows = append(d.eqs[:0], c.eqs...), append(d.rows[:0], c.facets...)
	d.lines, d.gens = append(d.lines[:0], c.lines...), append(d.gens[:0], c.gens...)
	d.tight.reset(len(c.facets) + extra)
	for i := range c.gens {
		d.tight.push(c.tight.row(i))
	}
	return d
}

// cut intersects the draft with row >= 0, in one step of Chernikova's
// algorithm. A row that cuts nothing off is recorded only if keep is set.
func (s *Space) cut(row *vec, keep bool) {
	d := &s.draft
	s.tally.Tick(8 + (len(d.gens)+len(d.lines))*(2+s.width/4))
	for i, line := range d.lines {
		if x := s.dot(row, line); x.Sign() != 0 {
			s.cutLine(row, i, x)
			return
		}
	}
	d.values, d.above, d.below = d.values[:0], d.above[:0], d.below[:0]
	for i, g := range d.gens {
		x := s.dot(row, g)
		d.values = append(d.values, x)
		if sign := x.Sign(); sign > 0 {
			d.above = append(d.above, i)
		} else if sign < 0 {
			d.below = append(d.below, i)
		}
	}
	if len(d.below) == 0 && !keep {
		return
	}
	index := len(d.rows)
	d.rows = append(d.rows, row)
	for i, x := range d.values {
		if x.Sign() == 0 {
			d.tight.row(i).add(index)
		}
	}
	if len(d.below) > 0 {
		s.replaceBelow(index)
	}
}

// replaceBelow drops the generators below the new row, and adds one where the
// row crosses each edge.
func (s *Space) replaceBelow(index int) {
	d := &s.draft
	size := 64*d.tight.words - 1
	d.nextGens = d.nextGens[:0]
	d.nextTight.reset(size)
	for i, x := range d.values {
		if x.Sign() >= 0 {
			d.nextGens = append(d.nextGens, d.gens[i])
			d.nextTight.push(d.tight.row(i))
		}
	}
	d.common.reset(size)
	common := d.common.grow(1)
	edgeRank := d.dim - len(d.lines) - 2
	for _, i := range d.below {
		s.tally.Tick(len(d.above) * len(common))
		s.tally.Fit(int64(len(d.nextGens)) * int64(64+32*len(common)))
		onI := d.tight.row(i)
		simple := onI.count() == edgeRank+1
		for _, j := range d.above {
			if common.meet(onI, d.tight.row(j)) >= edgeRank && (simple || s.adjacent(common)) {
				d.nextGens = append(d.nextGens, s.cancel(d.gens[i], d.values[i], d.gens[j], d.values[j]))
				common.add(index)
				d.nextTight.push(common)
			}
		}
	}
	d.gens, d.nextGens = d.nextGens, d.gens
	d.tight, d.nextTight = d.nextTight, d.tight
}

// adjacent reports whether the rows common to two generators hold no third.
func (s *Space) adjacent(common bitset) bool {
	tight, found := &s.draft.tight, 0
	s.tally.Tick(tight.rows / 2)
	first := common[0]
	for at := 0; at < len(tight.bits); at += tight.words {
		if first&^tight.bits[at] == 0 && common.within(tight.bits[at:]) {
			if found++; found > 2 {
				return false
			}
		}
	}
	return true
}

// cutLine cuts by a row that is worth x on line i. The line becomes a ray, and
// everything else slides along it on to the row.
func (s *Space) cutLine(row *vec, i int, x num.Int) {
	d := &s.draft
	line := d.lines[i]
	if x.Sign() < 0 {
		line, x = s.negate(line), x.Neg()
	}
	d.lines = append(d.lines[:i], d.lines[i+1:]...)
	for _, vs := range [][]*vec{d.lines, d.gens} {
		for j, v := range vs {
			vs[j] = s.cancel(v, s.dot(row, v), line, x)
		}
	}
	d.addRay(line, row)
}

// addRay adds a ray that lies on every row so far, and a row that holds every
// generator so far.
func (d *draft) addRay(ray, row *vec) {
	for j := range d.gens {
		d.tight.row(j).add(len(d.rows))
	}
	d.tight.grow(1).fill(len(d.rows))
	d.gens, d.rows = append(d.gens, ray), append(d.rows, row)
}

// hasPoint reports whether the draft is more than directions at infinity.
func (d *draft) hasPoint() bool {
	for _, g := range d.gens {
		if g.at(0).Sign() > 0 {
			return true
		}
	}
	return false
}
