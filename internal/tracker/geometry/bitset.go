package geometry

import (
	"iter"
	"math/bits"
	"slices"
)

// bitset is a set of small integers. Its last word is never zero, so equal sets
// are equal slices. A bitset that has been shared is not changed.
type bitset []uint64

// upTo returns the set of 0 to n-1.
func upTo(n int) bitset {
	b := make(bitset, (n+63)/64)
	for i := range n {
		b.add(i)
	}
	return b
}

func (b *bitset) add(i int) {
	for len(*b) <= i/64 {
		*b = append(*b, 0)
	}
	(*b)[i/64] |= 1 << (i % 64)
}

// with returns a copy of b that holds i too.
func (b bitset) with(i int) bitset {
	c := slices.Clone(b)
	c.add(i)
	return c
}

// intersect returns the members of both b and c.
func (b bitset) intersect(c bitset) bitset {
	both := make(bitset, min(len(b), len(c)))
	for i := range both {
		both[i] = b[i] & c[i]
	}
	for len(both) > 0 && both[len(both)-1] == 0 {
		both = both[:len(both)-1]
	}
	return both
}

// countShared returns the number of members of both b and c.
func (b bitset) countShared(c bitset) int {
	n := 0
	for i := range min(len(b), len(c)) {
		n += bits.OnesCount64(b[i] & c[i])
	}
	return n
}

func (b bitset) count() int { return b.countShared(b) }

// within reports whether c holds every member of b.
func (b bitset) within(c bitset) bool {
	if len(b) > len(c) {
		return false
	}
	for i, word := range b {
		if word&^c[i] != 0 {
			return false
		}
	}
	return true
}

// members yields the members of b in rising order.
func (b bitset) members() iter.Seq[int] {
	return func(yield func(int) bool) {
		for i, word := range b {
			for ; word != 0; word &= word - 1 {
				if !yield(64*i + bits.TrailingZeros64(word)) {
					return
				}
			}
		}
	}
}

// transpose returns, for each integer below size, which of the sets hold it.
func (w *Workspace) transpose(sets []bitset, size int) []bitset {
	w.tally.Tick(len(sets) * size)
	holders := make([]bitset, size)
	for i, set := range sets {
		for member := range set.members() {
			holders[member].add(i)
		}
	}
	return holders
}

// maximal returns the indexes of the sets that lie within no other. Of equal
// sets it takes the first.
func (w *Workspace) maximal(sets []bitset) []int {
	order := make([]int, len(sets))
	sizes := make([]int, len(sets))
	for i, set := range sets {
		order[i] = i
		sizes[i] = set.count()
	}
	// With the largest first, a set can lie only within those before it.
	slices.SortStableFunc(order, func(i, j int) int { return sizes[j] - sizes[i] })
	var kept []int
	for _, i := range order {
		w.tally.Tick(itemWork + len(kept))
		if !slices.ContainsFunc(kept, func(k int) bool { return sets[i].within(sets[k]) }) {
			kept = append(kept, i)
		}
	}
	return kept
}
