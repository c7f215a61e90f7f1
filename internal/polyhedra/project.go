package polyhedra

import (
	"encoding/binary"
	"slices"
)

// projection is the scratch of project.
type projection struct {
	sat        matrix // for each row of the draft, the generators on it
	signs      []int8 // of the amount in each row; all 0 if an equality fixes it
	pivot      *vec   // that equality
	pairs      [][2]int
	candidates matrix // sat, for the sum of each pair of rows
	facetSat   matrix
	facetPairs [][2]int
	tight      matrix
	proper     matrix
	extreme    matrix
	sources    []int
	gens       []imageGen
}

// imageGen is a generator of the image, and one of the draft's that maps to it.
type imageGen struct {
	*vec
	source int
}

// project returns the draft without its amount. All choices are made on
// bitsets, and rows are computed only if the cone is new.
func (s *Space) project() *cone {
	d, p := &s.draft, &s.projection
	s.tally.Tick(128)
	s.transpose(&p.sat, &d.tight, len(d.rows))
	s.projectEqs()
	s.chooseFacets()
	s.chooseGens()

	key := binary.AppendUvarint(s.key[:0], uint64(len(d.lines)))
	for _, l := range d.lines {
		key = binary.LittleEndian.AppendUint32(key, l.id)
	}
	for _, g := range p.gens {
		key = binary.LittleEndian.AppendUint32(key, g.id)
	}
	s.key = key
	if c := s.coneByKey[string(key)]; c != nil {
		return c
	}
	return s.newCone(string(key))
}

// projectEqs finds the rows that have become equalities, and removes the
// amount from all equalities.
func (s *Space) projectEqs() {
	d, p, amount := &s.draft, &s.projection, s.width-1
	before := len(d.eqs)
	for i, row := range d.rows {
		if p.sat.row(i).count() == len(d.gens) {
			d.eqs = append(d.eqs, row)
		}
	}
	if len(d.eqs) > before {
		d.eqs = s.echelon(d.eqs)
	}
	p.pivot = nil
	if i := slices.IndexFunc(d.eqs, func(eq *vec) bool { return eq.at(amount).Sign() != 0 }); i >= 0 {
		p.pivot = d.eqs[i]
		d.eqs = slices.Delete(d.eqs, i, i+1)
		for j, eq := range d.eqs {
			d.eqs[j] = s.eliminate(eq, p.pivot, amount)
		}
	}
	p.signs = p.signs[:0]
	for _, row := range d.rows {
		sign := 0
		if p.pivot == nil {
			sign = row.at(amount).Sign()
		}
		p.signs = append(p.signs, int8(sign))
	}
}

// chooseFacets is one Fourier-Motzkin step, keeping the sums of rows that hold
// the most generators.
func (s *Space) chooseFacets() {
	d, p := &s.draft, &s.projection
	least := s.width - 1 - len(d.eqs) - len(d.lines) - 1 // generators on a facet
	p.pairs = p.pairs[:0]
	p.candidates.reset(len(d.gens))
	d.common.reset(len(d.gens))
	common := d.common.grow(1)
	try := func(i, j int) {
		if n := common.meet(p.sat.row(i), p.sat.row(j)); n >= least && n < len(d.gens) {
			p.pairs = append(p.pairs, [2]int{i, j})
			p.candidates.push(common)
		}
	}
	for i, sign := range p.signs {
		switch sign {
		case 0:
			try(i, i)
		case 1:
			s.tally.Tick(len(p.signs) * len(common))
			s.tally.Fit(int64(len(p.pairs)) * int64(64+16*len(common)))
			for j, other := range p.signs {
				if other < 0 {
					try(i, j)
				}
			}
		}
	}
	p.facetPairs = p.facetPairs[:0]
	for _, k := range s.maximal(&p.facetSat, &p.candidates) {
		p.facetPairs = append(p.facetPairs, p.pairs[k])
	}
}

// chooseGens keeps the generators that lie on the most facets. Those that lie
// on all have become lines.
func (s *Space) chooseGens() {
	d, p, amount := &s.draft, &s.projection, s.width-1
	s.transpose(&p.tight, &p.facetSat, len(d.gens))
	p.proper.reset(p.facetSat.rows)
	p.sources = p.sources[:0]
	for i, g := range d.gens {
		s.tally.Tick(2)
		if on := p.tight.row(i); on.count() == p.facetSat.rows {
			d.lines = append(d.lines, s.eliminate(g, s.amount, amount))
		} else {
			p.proper.push(on)
			p.sources = append(p.sources, i)
		}
	}
	d.lines = s.echelon(d.lines)
	for i, l := range d.lines {
		d.lines[i] = s.intern(l)
	}
	p.gens = p.gens[:0]
	for _, k := range s.maximal(&p.extreme, &p.proper) {
		g := s.eliminate(d.gens[p.sources[k]], s.amount, amount)
		p.gens = append(p.gens, imageGen{s.intern(s.reduce(g, d.lines)), p.sources[k]})
	}
	slices.SortFunc(p.gens, func(a, b imageGen) int { return int(a.id) - int(b.id) })
}

func (s *Space) newCone(key string) *cone {
	d, p, amount := &s.draft, &s.projection, s.width-1
	c := &cone{
		id:     uint32(len(s.coneByKey)),
		eqs:    s.internAll(s.echelon(d.eqs)),
		facets: make([]*vec, len(p.facetPairs)),
		lines:  slices.Clone(d.lines),
		gens:   make([]*vec, len(p.gens)),
	}
	for k, pair := range p.facetPairs {
		other := d.rows[pair[1]]
		if p.pivot != nil {
			other = p.pivot
		}
		c.facets[k] = s.intern(s.reduce(s.eliminate(d.rows[pair[0]], other, amount), c.eqs))
	}
	c.tight.reset(len(c.facets))
	c.tight.grow(len(c.gens))
	for i, g := range p.gens {
		c.gens[i] = g.vec
		copy(c.tight.row(i), p.tight.row(g.source))
	}
	s.transpose(&c.sat, &c.tight, len(c.facets))
	s.tally.Tick(128)
	s.tally.Hold(256 + mapEntryBytes + len(key) +
		9*(len(c.eqs)+len(c.facets)+len(c.lines)+len(c.gens)+len(c.tight.bits)+len(c.sat.bits)))
	s.coneByKey[key] = c
	return c
}
