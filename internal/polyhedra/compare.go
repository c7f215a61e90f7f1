package polyhedra

import "slices"

// Meets reports whether p and q have a point in common.
func (s *Space) Meets(p, q *Set) bool {
	if p == nil || q == nil {
		return false
	}
	if p.cone == q.cone {
		return true
	}
	s.tally.Tick(12)
	if a, b := p.cone, q.cone; len(a.gens) > len(b.gens) || len(a.gens) == len(b.gens) && a.id > b.id {
		p, q = q, p
	}
	key := pair(p.cone.id, q.cone.id)
	faces, ok := s.overlaps[key]
	if !ok {
		faces = s.intersect(p.cone, q.cone)
		if len(s.overlaps) == maxOverlaps {
			s.tally.Hold(-s.overlapBytes)
			s.overlaps = map[uint64]bitset{}
			s.overlapBytes = 0
		}
		s.tally.Hold(64 + 8*len(faces))
		s.overlapBytes += 64 + 8*len(faces)
		s.overlaps[key] = faces
	}
	if faces == nil {
		return false
	}
	// The intersection of the closures is convex, so if missing faces cover
	// it then one of them does.
	return !p.missing.covers(faces[:p.missing.words]) && !q.missing.covers(faces[p.missing.words:])
}

const maxOverlaps = 1 << 19

// intersect returns the least face of a, and of b, that holds their
// intersection, or nil if they share no point.
func (s *Space) intersect(a, b *cone) bitset {
	d := s.load(a, 2*len(b.eqs)+len(b.facets))
	for _, eq := range b.eqs {
		s.cut(eq, false)
		s.cut(s.negate(eq), false)
		if !d.hasPoint() {
			return nil
		}
	}
	first := len(d.rows)
	for _, row := range b.facets {
		if s.cut(row, true); !d.hasPoint() {
			return nil
		}
	}
	all := d.tight.row(0)
	for i := range d.gens {
		all.meet(all, d.tight.row(i))
	}
	faces := make(bitset, a.sat.words+b.sat.words)
	a.face(faces[:a.sat.words], all, 0)
	b.face(faces[a.sat.words:], all, first)
	return faces
}

// face makes dst the face on each facet i for which on has first+i.
func (c *cone) face(dst, on bitset, first int) {
	dst.fill(len(c.gens))
	for i := range c.facets {
		if on.has(first + i) {
			dst.meet(dst, c.sat.row(i))
		}
	}
}

// Subset reports whether every point of p is in q. Neither may be empty.
func (s *Space) Subset(p, q *Set) bool {
	s.tally.Tick(4 + p.missing.rows)
	if p.cone == q.cone {
		for f := range q.missing.rows {
			if !p.missing.covers(q.missing.row(f)) {
				return false
			}
		}
		return true
	}
	a, b := p.cone, q.cone
	if !s.inside(a, b) {
		return false
	}
	// Where a face that q lacks touches p's closure, p must lack it too.
	s.scratch.reset(len(a.gens))
	face := s.scratch.grow(1)
	for f := range q.missing.rows {
		s.tally.Tick(len(b.facets) * len(face))
		face.fill(len(a.gens))
		for i := range b.facets {
			if q.missing.row(f).within(b.sat.row(i)) {
				face.meet(face, s.faces.row(i))
			}
		}
		if !p.missing.covers(face) {
			return false
		}
	}
	return true
}

// inside reports whether b holds a. If so, it leaves in s.faces the generators
// of a that lie on each facet of b.
func (s *Space) inside(a, b *cone) bool {
	if len(a.eqs) < len(b.eqs) || len(a.lines) > len(b.lines) || len(a.eqs) == len(b.eqs) && !slices.Equal(a.eqs, b.eqs) {
		return false
	}
	s.tally.Tick((len(a.gens) + len(b.facets)) * (1 + s.width/4) / 2)
	if slices.ContainsFunc(b.facets, func(row *vec) bool { return s.dot(row, a.gens[a.outlier]).Sign() < 0 }) ||
		len(b.facets) > 0 && slices.ContainsFunc(a.gens, func(g *vec) bool { return s.dot(b.facets[b.barrier], g).Sign() < 0 }) {
		return false
	}
	for _, eq := range b.eqs {
		if !slices.Contains(a.eqs, eq) && !s.orthogonal([]*vec{eq}, a.gens) {
			return false
		}
	}
	s.faces.reset(len(a.gens))
	for j, row := range b.facets {
		s.tally.Tick(len(a.gens) * (1 + s.width/4))
		on := s.faces.grow(1)
		for i, g := range a.gens {
			if sign := s.dot(row, g).Sign(); sign < 0 {
				a.outlier, b.barrier = i, j
				return false
			} else if sign == 0 {
				on.add(i)
			}
		}
	}
	return s.orthogonal(b.eqs, a.lines) && s.orthogonal(b.facets, a.lines)
}

func (s *Space) orthogonal(rows, vs []*vec) bool {
	for _, row := range rows {
		s.tally.Tick(len(vs) * (1 + s.width/4))
		for _, v := range vs {
			if s.dot(row, v).Sign() != 0 {
				return false
			}
		}
	}
	return true
}
