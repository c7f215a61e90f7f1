package polyhedra

import (
	"encoding/binary"
	"math/bits"
	"slices"

	"example.com/cvasmon"
	"example.com/cvasmon/internal/num"
	"example.com/cvasmon/internal/system"
)

// vec is an immutable integer vector with no common factor: a row or a
// generator. Coordinate 0 homogenises, and the last is the amount of a slide,
// which is 0 outside one.
type vec struct {
	small []int64 // unless wide is set, as it is just when bits > 63
	wide  []num.Int
	bits  int    // of the largest entry
	id    uint32 // from 1, once interned
}

func (v *vec) at(i int) num.Int {
	if v.wide != nil {
		return v.wide[i]
	}
	return num.New(v.small[i])
}

var one = num.New(1)

// newVec returns a zero vector that lives until the next operation begins.
func (s *Space) newVec() *vec {
	if s.vecsUsed == len(s.vecs) {
		s.tally.Hold(vecBytes + 8*s.width)
		s.vecs = append(s.vecs, &vec{small: make([]int64, s.width)})
	}
	v := s.vecs[s.vecsUsed]
	s.vecsUsed++
	v.wide = nil
	return v
}

const vecBytes = 80

// slowWork is the work of arithmetic on vectors of these sizes outside int64.
func (s *Space) slowWork(x, y int) int { return s.width * (8 + (x/64+1)*(y/64+1)*4) }

func (s *Space) dot(u, v *vec) num.Int {
	if u.bits+v.bits <= s.safeBits {
		sum, y := int64(0), v.small[:len(u.small)]
		for i, x := range u.small {
			sum += x * y[i]
		}
		return num.New(sum)
	}
	s.tally.Tick(s.slowWork(u.bits, v.bits))
	var sum num.Int
	for i := range s.width {
		sum = sum.Add(u.at(i).Mul(v.at(i)))
	}
	return sum
}

// combine returns a*u + b*v, scaled down.
func (s *Space) combine(a num.Int, u *vec, b num.Int, v *vec) *vec {
	if size := max(a.BitLen()+u.bits, b.BitLen()+v.bits); size > 61 {
		s.tally.Tick(4 * s.slowWork(size, size))
		entries := make([]num.Int, s.width)
		for i := range entries {
			entries[i] = a.Mul(u.at(i)).Add(b.Mul(v.at(i)))
		}
		return s.fromInts(entries)
	}
	s.tally.Tick(8 + s.width)
	x, _ := a.Int64()
	y, _ := b.Int64()
	out := s.newVec()
	for i := range out.small {
		out.small[i] = x*u.small[i] + y*v.small[i]
	}
	return out.scaleDown()
}

func (v *vec) scaleDown() *vec {
	var g, all int64
	for _, x := range v.small {
		if x != 0 && g != 1 {
			g = num.GCD64(x, g)
		}
	}
	for i, x := range v.small {
		if g > 1 && x != 0 {
			x /= g
			v.small[i] = x
		}
		all |= max(x, -x)
	}
	v.bits = bits.Len64(uint64(all))
	return v
}

// fromInts takes ownership of entries.
func (s *Space) fromInts(entries []num.Int) *vec {
	var g num.Int
	for _, x := range entries {
		g = g.GCD(x)
	}
	v := s.newVec()
	v.bits = 0
	for i, x := range entries {
		if x.Sign() != 0 {
			entries[i] = x.Quo(g)
		}
		v.small[i], _ = entries[i].Int64()
		v.bits = max(v.bits, entries[i].BitLen())
	}
	if v.bits > 63 {
		v.wide = entries
		s.wideBytes += int64(s.width * (80 + v.bits/8))
		s.tally.Fit(s.wideBytes)
	}
	return v
}

// fromRats returns the interned vector in the direction of (first, middle, last).
func (s *Space) fromRats(first cvasmon.Rat, middle []cvasmon.Rat, last cvasmon.Rat) *vec {
	s.tally.Tick(8 * s.width)
	entries := make([]cvasmon.Rat, s.width)
	entries[0], entries[s.width-1] = first, last
	copy(entries[1:], middle)
	ints, _ := system.Integers(entries, one, s.tally)
	return s.intern(s.fromInts(ints))
}

func (s *Space) negate(v *vec) *vec { return s.combine(one.Neg(), v, num.Int{}, v) }

// cancel returns the sum of a positive multiple of v and a multiple of pivot
// on which a linear form, worth x on v and p on pivot, is zero.
func (s *Space) cancel(v *vec, x num.Int, pivot *vec, p num.Int) *vec {
	switch {
	case x.Sign() == 0:
		return v
	case p.Sign() < 0:
		return s.combine(p.Neg(), v, x, pivot)
	}
	return s.combine(p, v, x.Neg(), pivot)
}

// eliminate cancels coordinate i of v.
func (s *Space) eliminate(v, pivot *vec, i int) *vec { return s.cancel(v, v.at(i), pivot, pivot.at(i)) }

// pivot returns the last coordinate of v that is not zero, or -1.
func (s *Space) pivot(v *vec) int {
	i := s.width - 1
	for i >= 0 && v.at(i).Sign() == 0 {
		i--
	}
	return i
}

// reduce returns the canonical form of v modulo a basis from echelon.
func (s *Space) reduce(v *vec, basis []*vec) *vec {
	s.tally.Tick(len(basis) * s.width)
	for _, b := range basis {
		v = s.eliminate(v, b, s.pivot(b))
	}
	return v
}

// echelon returns the canonical basis of the span of vs, in the same memory.
func (s *Space) echelon(vs []*vec) []*vec {
	basis := vs[:0]
	for _, v := range vs {
		v = s.reduce(v, basis)
		p := s.pivot(v)
		if p < 0 {
			continue
		}
		if v.at(p).Sign() < 0 {
			v = s.negate(v)
		}
		for i, b := range basis {
			basis[i] = s.eliminate(b, v, p)
		}
		basis = append(basis, v)
	}
	slices.SortFunc(basis, func(u, v *vec) int { return s.pivot(u) - s.pivot(v) })
	return basis
}

// intern returns the lasting vector equal to v.
func (s *Space) intern(v *vec) *vec {
	if v.id != 0 {
		return v
	}
	s.tally.Tick(16 + s.width)
	key := s.key[:0]
	key = append(key, byte(min(v.bits, 64)))
	if v.wide == nil {
		for _, x := range v.small {
			key = binary.AppendVarint(key, x)
		}
	}
	for _, x := range v.wide {
		key = append(append(key, x.String()...), ' ')
	}
	s.key = key
	if known := s.vecByKey[string(key)]; known != nil {
		return known
	}
	s.tally.Hold(vecBytes + mapEntryBytes + 8*s.width + 2*len(key) + 80*len(v.wide))
	kept := &vec{slices.Clone(v.small), v.wide, v.bits, uint32(len(s.vecByKey) + 1)}
	s.vecByKey[string(key)] = kept
	return kept
}

func (s *Space) internAll(vs []*vec) []*vec {
	kept := make([]*vec, len(vs))
	for i, v := range vs {
		kept[i] = s.intern(v)
	}
	return kept
}
