package cvasmon

import (
	"github.com/cockroachdb/apd/v3"

	"example.com/cvasmon/internal/num"
)

// Rat is an exact rational of any size. It is immutable, so it may be copied
// and shared freely, and the zero value is 0. Compare with [Rat.Cmp].
//
// Arithmetic allocates only when a numerator or denominator outgrows int64.
type Rat struct {
	_ [0]func() // forbids ==, which would compare the addresses of large values

	// The value is n/d in lowest terms, with d > 1. An integer has d = 0 in place
	// of 1, which makes the zero value 0.
	n, d num.Int
}

// Int returns the integer n as a Rat.
func Int(n int64) Rat { return Rat{n: num.New(n)} }

// lowest builds n/d from coprime parts with d > 0.
func lowest(n, d num.Int) Rat {
	if d.IsOne() || n.Sign() == 0 {
		return Rat{n: n}
	}
	return Rat{n: n, d: d}
}

// reduce builds n/d for d > 0.
func reduce(n, d num.Int) Rat {
	g := n.GCD(d)
	return lowest(n.Quo(g), d.Quo(g))
}

func (x Rat) isInt() bool { return x.d.Sign() == 0 }

// den returns the true denominator, which is 1 for an integer.
func (x Rat) den() num.Int {
	if x.isInt() {
		return num.New(1)
	}
	return x.d
}

// Sign returns -1, 0 or 1.
func (x Rat) Sign() int { return x.n.Sign() }

// Cmp returns the sign of x - y.
func (x Rat) Cmp(y Rat) int { return x.n.Mul(y.den()).Cmp(y.n.Mul(x.den())) }

// Neg returns -x.
func (x Rat) Neg() Rat { return Rat{n: x.n.Neg(), d: x.d} }

// Add returns x + y.
func (x Rat) Add(y Rat) Rat {
	switch {
	case x.Sign() == 0:
		return y
	case y.Sign() == 0:
		return x
	case x.isInt() && y.isInt():
		return Rat{n: x.n.Add(y.n)}
	}
	// The sum is n over the least common denominator, xRest * common * yRest.
	// Since x and y are in lowest terms, n shares no factor with xRest or yRest,
	// so only a factor of common can cancel. That keeps the numbers small.
	common := x.den().GCD(y.den())
	xRest := x.den().Quo(common)
	yRest := y.den().Quo(common)
	n := x.n.Mul(yRest).Add(y.n.Mul(xRest))
	cancels := n.GCD(common)
	return lowest(n.Quo(cancels), xRest.Mul(y.den().Quo(cancels)))
}

// Sub returns x - y.
func (x Rat) Sub(y Rat) Rat { return x.Add(y.Neg()) }

// Mul returns x * y.
func (x Rat) Mul(y Rat) Rat {
	switch {
	case x.Sign() == 0 || y.Sign() == 0:
		return Rat{}
	case x.isInt() && y.isInt():
		return Rat{n: x.n.Mul(y.n)}
	}
	// Each numerator can cancel only against the other's denominator. Doing that
	// first leaves a product in lowest terms.
	xCancels := x.n.GCD(y.den())
	yCancels := y.n.GCD(x.den())
	n := x.n.Quo(xCancels).Mul(y.n.Quo(yCancels))
	d := x.den().Quo(yCancels).Mul(y.den().Quo(xCancels))
	return lowest(n, d)
}

// Quo returns x / y. As with Go's integers, dividing by zero panics.
func (x Rat) Quo(y Rat) Rat {
	switch y.Sign() {
	case 0:
		panic("cvasmon: division by zero")
	case -1:
		return x.Mul(lowest(y.den().Neg(), y.n.Neg()))
	}
	return x.Mul(lowest(y.den(), y.n))
}

// Num returns the numerator of x in lowest terms.
func (x Rat) Num() Rat { return Rat{n: x.n} }

// Denom returns the denominator of x in lowest terms, which is positive.
func (x Rat) Denom() Rat { return Rat{n: x.den()} }

// BitLen returns the size of x: the bits in its numerator and denominator.
func (x Rat) BitLen() int { return x.n.BitLen() + x.d.BitLen() }

// Int64 returns x if it is an integer that fits.
func (x Rat) Int64() (int64, bool) {
	var tmp apd.BigInt
	n := x.n.Big(&tmp) // num.Int's own Int64 leaves out the least int64
	if !x.isInt() || !n.IsInt64() {
		return 0, false
	}
	return n.Int64(), true
}
