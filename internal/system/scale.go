package system

import (
	"example.com/cvasmon"
	"example.com/cvasmon/internal/budget"
	"example.com/cvasmon/internal/num"
)

func integer(x cvasmon.Rat) num.Int {
	if v, ok := x.Int64(); ok {
		return num.New(v)
	}
	d, _ := x.Decimal() // an integer's has exponent 0
	n := num.FromBig(&d.Coeff)
	if d.Negative {
		return n.Neg()
	}
	return n
}

// Integers returns xs times a common denominator, and that denominator: the least
// that is a multiple of base.
func Integers(xs []cvasmon.Rat, base num.Int, tally *budget.Tally) (ints []num.Int, denom num.Int) {
	ints, denom = make([]num.Int, len(xs)), base
	for _, x := range xs {
		if x.Sign() != 0 {
			tally.Tick(budget.Arithmetic(denom.BitLen() + x.BitLen()))
			denom = denom.LCM(integer(x.Denom()))
		}
	}
	tally.Fit(int64(len(xs)) * int64(64+denom.BitLen()/8))
	for i, x := range xs {
		if x.Sign() != 0 {
			tally.Tick(budget.Arithmetic(denom.BitLen() + x.BitLen()))
			ints[i] = integer(x.Num()).Mul(denom.Quo(integer(x.Denom())))
		}
	}
	return ints, denom
}

// GCD returns the greatest rational of which x and y are whole multiples. They
// must not be negative, and x must be above zero.
func GCD(x, y cvasmon.Rat) cvasmon.Rat { return x.Quo(y.Quo(x).Denom()) }
