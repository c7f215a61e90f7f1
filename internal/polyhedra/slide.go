package polyhedra

import (
	"slices"

	"example.com/cvasmon"
)

// Row is the constraint Const + Coef·y + Amount·a >= 0, or > 0 if Strict, on
// the point y after a slide and the slide's amount a.
type Row struct {
	Const  cvasmon.Rat
	Coef   []cvasmon.Rat // missing entries are 0
	Amount cvasmon.Rat
	Strict bool
}

// Slide describes the map from z to each z + a·Direction with a >= 0 that
// satisfies Rows. With no direction it is a plain cut.
type Slide struct {
	Direction []cvasmon.Rat // missing entries are 0
	Positive  bool          // a > 0
	Rows      []Row

	// Into, if set, clips the result to its closure. From, if set, promises
	// that its closure holds the input, which saves repeating cuts.
	From, Into *Set
}

// Move is a [Slide] prepared for one Space.
type Move struct {
	id       uint32
	ray      *vec // the direction, with its amount
	positive bool
	rows     []*vec
	strict   []bool
}

// Move prepares a slide.
func (s *Space) Move(slide Slide) *Move {
	s.vecsUsed = 0
	m := &Move{id: s.moves, ray: s.fromRats(cvasmon.Rat{}, slide.Direction, cvasmon.Int(1)), positive: slide.Positive}
	s.moves++
	for _, r := range slide.Rows {
		m.rows, m.strict = append(m.rows, s.fromRats(r.Const, r.Coef, r.Amount)), append(m.strict, r.Strict)
	}
	if slide.Into != nil {
		held := map[*vec]bool{}
		if slide.From != nil {
			for _, row := range s.inequalities(slide.From.cone) {
				held[row] = true
			}
		}
		for _, row := range s.inequalities(slide.Into.cone) {
			if !held[row] || s.dot(row, m.ray).Sign() < 0 {
				m.rows, m.strict = append(m.rows, row), append(m.strict, false)
			}
		}
	}
	s.tally.Hold(128 + 16*len(m.rows))
	return m
}

func (s *Space) inequalities(c *cone) []*vec {
	var rows []*vec
	for _, eq := range c.eqs {
		rows = append(rows, eq, s.intern(s.negate(eq)))
	}
	return append(rows, c.facets...)
}

// edge is a move applied to a cone. It maps missing faces with no arithmetic,
// so all the sets that share a closure share the cost of a slide.
type edge struct {
	to     *cone
	signs  []int8 // of the amount in each row: the old facets, then the move's
	sat    matrix // for each row, the generators of to whose sources lie on it
	strict []int  // the move's strict rows
}

// Apply returns the image of p.
func (s *Space) Apply(p *Set, m *Move) *Set {
	if p == nil {
		return nil
	}
	s.tally.Tick(8)
	at, ok := p.images.find(m.id)
	if !ok {
		q := s.image(p, s.edge(p.cone, m))
		s.tally.Hold(24)
		p.images = slices.Insert(p.images, at, moveResult[*Set]{m.id, q})
	}
	return p.images[at].result
}

// edge returns nil if the image is empty.
func (s *Space) edge(c *cone, m *Move) *edge {
	at, ok := c.edges.find(m.id)
	if !ok {
		e := s.newEdge(c, m)
		s.tally.Hold(24)
		c.edges = slices.Insert(c.edges, at, moveResult[*edge]{m.id, e})
	}
	return c.edges[at].result
}

func (s *Space) newEdge(c *cone, m *Move) *edge {
	// Lift into the space of (point after, amount).
	d := s.load(c, 1+len(m.rows))
	d.dim++
	unit := m.ray.at(s.width - 1)
	s.tally.Tick((len(d.eqs) + len(d.rows)) * (2 + s.width/4))
	for _, rows := range [][]*vec{d.eqs, d.rows} {
		for i, row := range rows {
			rows[i] = s.cancel(row, s.dot(row, m.ray), s.amount, unit)
		}
	}
	var strict []int
	if m.positive {
		strict = append(strict, len(d.rows))
	}
	d.addRay(m.ray, s.amount)
	for i, row := range m.rows {
		if m.strict[i] {
			strict = append(strict, len(d.rows))
		}
		s.cut(row, m.strict[i])
	}
	if !d.hasPoint() {
		return nil
	}

	p := &s.projection
	to := s.project()
	e := &edge{to: to, signs: slices.Clone(p.signs), strict: strict}
	p.proper.reset(64*d.tight.words - 1)
	for _, g := range p.gens {
		p.proper.push(d.tight.row(g.source))
	}
	s.transpose(&e.sat, &p.proper, len(d.rows))
	s.tally.Hold(128 + len(e.signs) + 9*len(e.sat.bits))
	return e
}

// image carries the missing faces of p, and the move's strict rows, over e.
func (s *Space) image(p *Set, e *edge) *Set {
	if e == nil {
		return nil
	}
	s.faces.reset(len(e.to.gens))
	s.scratch.reset(len(e.to.gens))
	face := s.scratch.grow(1)
	for f := range p.missing.rows {
		// The face's strict row is any positive sum of the facets through it.
		face.fill(len(e.to.gens))
		var up, down int8
		for i := range p.cone.facets {
			if p.missing.row(f).within(p.cone.sat.row(i)) {
				face.meet(face, e.sat.row(i))
				up, down = max(up, e.signs[i]), min(down, e.signs[i])
			}
		}
		s.projectStrict(e, face, up+down)
	}
	for _, i := range e.strict {
		s.projectStrict(e, e.sat.row(i), e.signs[i])
	}
	return s.set(e.to, &s.faces)
}

// projectStrict adds the faces that one strict row removes from the image: its
// own if it is free of the amount, and else its sum with each opposite row.
func (s *Space) projectStrict(e *edge, face bitset, sign int8) {
	s.tally.Tick(2 * len(e.signs) * len(face))
	s.tally.Fit(32 * int64(len(s.faces.bits)))
	if sign == 0 {
		s.faces.push(face)
		return
	}
	for i, other := range e.signs {
		if other == -sign {
			s.faces.grow(1).meet(face, e.sat.row(i))
		}
	}
}
