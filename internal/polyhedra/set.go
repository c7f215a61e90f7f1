// Package polyhedra computes exactly with convex polyhedra that may have strict rows.
//
// A set is a closed cone, which homogenises its closure, less some faces. A
// strict row is the face on which it is tight, and so is infinity: the face on
// which the homogenising coordinate is zero. Only the cones need arithmetic.
// Faces are sets of generators, and every question about strictness is
// answered on those bitsets.
package polyhedra

import (
	"encoding/binary"
	"math/bits"

	"example.com/cvasmon"
	"example.com/cvasmon/internal/budget"
)

// Set is a polyhedron; nil is the empty one. Sets are immutable and interned,
// so two from one Space are equal just when the pointers are.
type Set struct {
	id      uint32
	cone    *cone
	missing matrix // the maximal faces that it lacks
	images  byMove[*Set]
}

// Space holds the sets of one dimension and remembers every operation on them.
// It is not safe for concurrent use. It stays valid if its tally stops it.
type Space struct {
	tally    *budget.Tally
	width    int  // of a vec
	safeBits int  // a dot product of entries with so many bits in all fits int64
	amount   *vec // the last unit vector
	origin   *Set
	moves    uint32

	vecByKey     map[string]*vec
	coneByKey    map[string]*cone
	setByKey     map[string]*Set
	overlapBytes int
	overlaps     map[uint64]bitset // by two cones

	// Scratch.
	draft                   draft
	projection              projection
	vecs                    []*vec
	vecsUsed                int
	wideBytes               int64
	key                     []byte
	order, sizes            []int
	faces, largest, scratch matrix
}

// mapEntryBytes is what a map spends on an entry, on average over its growth.
const mapEntryBytes = 40

func pair(a, b uint32) uint64 { return uint64(a)<<32 | uint64(b) }

// NewSpace returns a space of the given dimension.
func NewSpace(dim int, tally *budget.Tally) *Space {
	s := &Space{
		tally: tally, width: dim + 2, safeBits: 62 - bits.Len(uint(dim+2)),
		vecByKey: map[string]*vec{}, coneByKey: map[string]*cone{}, setByKey: map[string]*Set{},
		overlaps: map[uint64]bitset{},
	}
	units := make([]*vec, s.width)
	for i := range units {
		s.vecsUsed = 0
		v := s.newVec()
		clear(v.small)
		v.small[i] = 1
		units[i] = s.intern(v.scaleDown())
	}
	s.amount = units[dim+1]

	d := s.load(&cone{eqs: units[1 : dim+1]}, 1)
	d.eqs = append(d.eqs, s.amount)
	d.addRay(units[0], units[0])
	c := s.project()
	s.faces.reset(1)
	s.faces.grow(1)
	s.origin = s.set(c, &s.faces)
	return s
}

// set returns c less the given faces.
func (s *Space) set(c *cone, faces *matrix) *Set {
	s.maximal(&s.largest, faces)
	if s.largest.rows > 0 && s.largest.row(0).count() == len(c.gens) {
		return nil
	}
	key := binary.LittleEndian.AppendUint32(s.key[:0], c.id)
	for _, w := range s.largest.bits {
		key = binary.AppendUvarint(key, w)
	}
	s.key = key
	s.tally.Tick(48)
	p := s.setByKey[string(key)]
	if p == nil {
		s.tally.Hold(80 + mapEntryBytes + len(key) + 9*len(s.largest.bits))
		p = &Set{uint32(len(s.setByKey)), c, s.largest.clone(), nil}
		s.setByKey[string(key)] = p
	}
	return p
}

// Amount returns the rows that fix the amount of a slide at a.
func Amount(a cvasmon.Rat) []Row {
	return []Row{{Const: a, Amount: cvasmon.Int(-1)}, {Const: a.Neg(), Amount: cvasmon.Int(1)}}
}

// Box returns the set in which each coordinate lies in its range.
func (s *Space) Box(ranges []cvasmon.Range) *Set {
	corner := make([]cvasmon.Rat, len(ranges))
	for i, r := range ranges {
		corner[i] = r.Min
	}
	p := s.Apply(s.origin, s.Move(Slide{Direction: corner, Rows: Amount(cvasmon.Int(1))}))
	for i, r := range ranges {
		if r.IsPoint() {
			continue
		}
		side := Slide{Direction: Axis(i)}
		if !r.Unbounded {
			side.Rows = []Row{{Const: r.Max.Sub(r.Min), Amount: cvasmon.Int(-1)}}
		}
		p = s.Apply(p, s.Move(side))
	}
	return p
}

// Axis returns the unit vector of coordinate i.
func Axis(i int) []cvasmon.Rat { return append(make([]cvasmon.Rat, i, i+1), cvasmon.Int(1)) }

// SameClosure reports whether two non-empty sets differ at most in strictness.
func (p *Set) SameClosure(q *Set) bool { return p.cone == q.cone }

// Bounded reports whether p lies inside some box.
func (p *Set) Bounded() bool {
	if p == nil {
		return true
	}
	for _, g := range p.cone.gens {
		if g.at(0).Sign() == 0 {
			return false
		}
	}
	return len(p.cone.lines) == 0
}
