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

// Units of work, each of a few nanoseconds.
const (
	// itemWork is what it costs to allocate or sort one small thing.
	itemWork = 16
	// shortBits is the size up to which every number counts as the same work.
	// It is far above what 64-bit inputs lead to on small normals.
	shortBits = 256
	// entryBytes is the size of a num.Int that fits a word.
	entryBytes = 16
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

func compareVectors(u, v Vector) int { return slices.CompareFunc(u, v, num.Int.Cmp) }

// newVector returns a vector of zeros.
func (w *Workspace) newVector(length int) Vector {
	w.tally.Tick(itemWork + 2*length)
	return make(Vector, length)
}

// countLong counts the further work that a vector takes if it has long numbers.
func (w *Workspace) countLong(v Vector) {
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
	if p.Sign() > 0 {
		x = x.Neg()
	}
	p = p.Abs()
	sum := w.newVector(len(v))
	for i := range sum {
		if v[i].Sign() != 0 {
			sum[i] = p.Mul(v[i])
		}
		if pivot[i].Sign() != 0 {
			sum[i] = sum[i].Add(x.Mul(pivot[i]))
		}
	}
	w.countLong(sum)
	sum.divide(sum.gcd())
	return sum
}
