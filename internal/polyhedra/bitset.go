package polyhedra

import (
	"math/bits"
	"slices"
)

// bitset is a set of small integers. Operands have equal lengths.
type bitset []uint64

func (b bitset) add(i int)      { b[i>>6] |= 1 << (i & 63) }
func (b bitset) has(i int) bool { return b[i>>6]>>(i&63)&1 != 0 }

// fill makes b the set of 0 to n-1.
func (b bitset) fill(n int) {
	for i := range b {
		b[i] = 1<<min(max(n-64*i, 0), 64) - 1
	}
}

func (b bitset) count() int {
	n := 0
	for _, w := range b {
		n += bits.OnesCount64(w)
	}
	return n
}

// meet makes b the intersection of x and y, and returns its size.
func (b bitset) meet(x, y bitset) int {
	n := 0
	for i := range b {
		b[i] = x[i] & y[i]
		n += bits.OnesCount64(b[i])
	}
	return n
}

func (b bitset) within(c bitset) bool {
	for i, w := range b {
		if w&^c[i] != 0 {
			return false
		}
	}
	return true
}

// matrix is a list of bitsets in one block.
type matrix struct {
	words, rows int
	bits        []uint64
}

// reset empties m, for sets of numbers below size, and keeps its memory.
func (m *matrix) reset(size int) { m.words, m.rows, m.bits = size/64+1, 0, m.bits[:0] }

func (m *matrix) row(i int) bitset { return m.bits[i*m.words:][:m.words] }

// grow appends n empty sets and returns the first.
func (m *matrix) grow(n int) bitset {
	old := len(m.bits)
	m.bits = slices.Grow(m.bits, n*m.words)[:old+n*m.words]
	clear(m.bits[old:])
	m.rows += n
	return m.bits[old:][:min(n, 1)*m.words]
}

func (m *matrix) push(b bitset) { copy(m.grow(1), b) }

func (m *matrix) clone() matrix { return matrix{m.words, m.rows, slices.Clone(m.bits)} }

// covers reports whether some set of m holds all of b.
func (m *matrix) covers(b bitset) bool {
	if m.words == 1 {
		for _, w := range m.bits {
			if b[0]&^w == 0 {
				return true
			}
		}
		return false
	}
	for i := range m.rows {
		if b.within(m.row(i)) {
			return true
		}
	}
	return false
}

// transpose makes m the transpose of src, whose sets hold numbers below size.
func (s *Space) transpose(m, src *matrix, size int) {
	m.reset(src.rows)
	m.grow(size)
	for i := range src.rows {
		s.tally.Tick(size)
		for k, w := range src.row(i) {
			for ; w != 0; w &= w - 1 {
				m.row(64*k + bits.TrailingZeros64(w)).add(i)
			}
		}
	}
}

// maximal makes dst the maximal sets of src, each once, in a canonical order.
// It returns their indexes in src, which are valid until the next call.
func (s *Space) maximal(dst, src *matrix) []int {
	s.order, s.sizes = s.order[:0], s.sizes[:0]
	for i := range src.rows {
		s.tally.Tick(src.words)
		s.order, s.sizes = append(s.order, i), append(s.sizes, src.row(i).count())
	}
	slices.SortFunc(s.order, func(i, j int) int {
		s.tally.Tick(4)
		if d := s.sizes[j] - s.sizes[i]; d != 0 {
			return d
		}
		return slices.Compare(src.row(i), src.row(j))
	})
	dst.words, dst.rows, dst.bits = src.words, 0, dst.bits[:0]
	kept := s.order[:0]
	for _, i := range s.order {
		s.tally.Tick(1 + dst.rows)
		if !dst.covers(src.row(i)) {
			dst.push(src.row(i))
			kept = append(kept, i)
		}
	}
	return kept
}
