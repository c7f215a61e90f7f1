package geometry

import (
	"slices"

	"example.com/cvasmon/internal/budget"
	"example.com/cvasmon/internal/num"
)

// Vector is a list of integers. One that has been shared is not changed.
//
// Inside a [Set], generators and rows are vectors with these columns:
//
//	            0            1 to counters   counters+1    the rest
//	vertex      denominator  coordinates     amount
//	ray         0            direction       amount
//	row         constant     normal          coefficient   the constant's form, if recording
//
// So the product of a row and a vertex has the sign of the row's value there, and
// a vector means the same when it is multiplied by a positive number.
type Vector []num.Int

// Estimates for the tally. A unit of work is a few nanoseconds.
const (
	// itemWork is what it costs to allocate or sort one small thing.
	itemWork = 16
	// shortBits is the size up to which every number counts as the same work.
	// It is far above what 64-bit inputs lead to on small normals.
	shortBits = 256
	// entryBytes is the size of a num.Int that fits a word.
	entryBytes = 16
	// sliceBytes is the size of a slice, without what it points to.
	sliceBytes = 24
	// generatorBytes is the size of a generator with one word of bitset, but for its entries.
	generatorBytes = 2*sliceBytes + 8
)

// BitLen returns the length in bits of v's largest entry.
func (v Vector) BitLen() int {
	longest := 0
	for _, x := range v {
		longest = max(longest, x.BitLen())
	}
	return longest
}

// Negated returns -v.
func (v Vector) Negated() Vector {
	negated := make(Vector, len(v))
	for i, x := range v {
		negated[i] = x.Neg()
	}
	return negated
}

// Dot returns the product of v with u, which may be longer.
func (v Vector) Dot(u Vector) num.Int {
	var sum num.Int
	for i, x := range v {
		if x.Sign() != 0 && u[i].Sign() != 0 {
			sum = sum.Add(x.Mul(u[i]))
		}
	}
	return sum
}

// Reduced returns v divided by the greatest common divisor of its entries.
func (v Vector) Reduced() Vector {
	reduced := slices.Clone(v)
	reduced.divide(v.gcd())
	return reduced
}

// gcd returns the greatest common divisor of v's entries, or 0 if all are 0.
func (v Vector) gcd() num.Int {
	// The entry in column 0 tends to be the largest, so it comes last.
	var divisor num.Int
	for _, x := range slices.Backward(v) {
		if x.Sign() == 0 {
			continue
		}
		divisor = divisor.GCD(x)
		if divisor.IsOne() {
			break
		}
	}
	return divisor
}

// divide divides v in place by a divisor of all its entries. It takes 0 for 1.
func (v Vector) divide(divisor num.Int) {
	if divisor.Sign() == 0 || divisor.IsOne() {
		return
	}
	for i, x := range v {
		v[i] = x.Quo(divisor)
	}
}

func (v Vector) isZero() bool {
	return !slices.ContainsFunc(v, func(x num.Int) bool { return x.Sign() != 0 })
}

// isWide reports whether x is too large for an int64.
func isWide(x num.Int) bool {
	_, fits := x.Int64()
	return !fits
}

func compareVectors(u, v Vector) int { return slices.CompareFunc(u, v, num.Int.Cmp) }

// newVector returns a vector of zeros.
func (w *Workspace) newVector(length int) Vector {
	w.tally.Tick(itemWork + 2*length)
	return make(Vector, length)
}

// fit stops the tally unless there is room for so many generators.
func (w *Workspace) fit(generators int) {
	w.tally.Fit(int64(generators) * int64(generatorBytes+entryBytes*w.width()))
}

// countLong counts the further work that a vector takes if it has long numbers.
func (w *Workspace) countLong(v Vector) {
	if !slices.ContainsFunc(v, isWide) {
		return
	}
	if bits := v.BitLen(); bits > shortBits {
		w.tally.Tick(len(v) * budget.Arithmetic(bits))
	}
}

// cancel returns the sum of a positive multiple of v and a multiple of pivot in
// which some linear function is zero. That function is x at v, and p at pivot.
func (w *Workspace) cancel(v Vector, x num.Int, pivot Vector, p num.Int) Vector {
	if x.Sign() == 0 {
		return v
	}
	sum := w.newVector(len(v))
	copy(sum, v)
	w.cancelInPlace(sum, x, pivot, p)
	return sum
}

// cancelInPlace is cancel for a vector that is not shared.
func (w *Workspace) cancelInPlace(v Vector, x num.Int, pivot Vector, p num.Int) {
	if x.Sign() == 0 {
		return
	}
	w.tally.Tick(2 * len(v))
	if p.Sign() > 0 {
		x = x.Neg()
	}
	if multiple := p.Abs(); !multiple.IsOne() {
		for i := range v {
			v[i] = v[i].Mul(multiple)
		}
	}
	for i := range v {
		if pivot[i].Sign() != 0 {
			v[i] = v[i].Add(x.Mul(pivot[i]))
		}
	}
	w.countLong(v)
	v.divide(v.gcd())
}
