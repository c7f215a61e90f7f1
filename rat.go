package cvasmon

import (
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/cockroachdb/apd/v3"

	"example.com/cvasmon/internal/num"
	"example.com/cvasmon/internal/text"
)

// Rat is an exact rational of any size. It is immutable, so it may be copied
// and shared freely, and the zero value is 0. Compare with [Rat.Cmp].
//
// Arithmetic allocates only when a numerator or denominator outgrows int64.
type Rat struct {
	_    [0]func() // == would compare the addresses of large values
	n, d num.Int   // in lowest terms, d > 1, or d = 0 for an integer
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

func (x Rat) den() num.Int {
	if x.d.Sign() == 0 {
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
	case x.d.Sign() == 0 && y.d.Sign() == 0:
		return Rat{n: x.n.Add(y.n)}
	}
	// Only a factor of both denominators can cancel.
	g := x.den().GCD(y.den())
	xd, yd := x.den().Quo(g), y.den().Quo(g)
	n := x.n.Mul(yd).Add(y.n.Mul(xd))
	h := n.GCD(g)
	return lowest(n.Quo(h), xd.Mul(y.den().Quo(h)))
}

// Sub returns x - y.
func (x Rat) Sub(y Rat) Rat { return x.Add(y.Neg()) }

// Mul returns x * y.
func (x Rat) Mul(y Rat) Rat {
	switch {
	case x.Sign() == 0 || y.Sign() == 0:
		return Rat{}
	case x.d.Sign() == 0 && y.d.Sign() == 0:
		return Rat{n: x.n.Mul(y.n)}
	}
	g, h := x.n.GCD(y.den()), y.n.GCD(x.den())
	return lowest(x.n.Quo(g).Mul(y.n.Quo(h)), x.den().Quo(h).Mul(y.den().Quo(g)))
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
	if n := x.n.Big(&tmp); x.d.Sign() == 0 && n.IsInt64() {
		return n.Int64(), true
	}
	return 0, false
}

// String returns x as an integer or a fraction in lowest terms, such as "-1/3".
func (x Rat) String() string {
	if x.d.Sign() == 0 {
		return x.n.String()
	}
	return x.n.String() + "/" + x.d.String()
}

// MarshalText writes x as [Rat.String] does.
func (x Rat) MarshalText() ([]byte, error) { return []byte(x.String()), nil }

// UnmarshalText reads what [ParseRat] reads.
func (x *Rat) UnmarshalText(data []byte) error {
	r, err := ParseRat(string(data))
	if err == nil {
		*x = r
	}
	return err
}

// Decimal returns x as a decimal. It reports false if x has no finite decimal
// expansion, as with 1/3: nothing is rounded.
func (x Rat) Decimal() (*apd.Decimal, bool) {
	var tmp apd.BigInt
	twos := int(x.den().Big(&tmp).TrailingZeroBits())
	rest, fives := x.den().Quo(num.Pow(2, twos)), 0
	for five := num.New(5); !rest.IsOne(); fives++ {
		q := rest.Quo(five)
		if q.Mul(five).Cmp(rest) != 0 {
			return nil, false
		}
		rest = q
	}
	places := max(twos, fives)
	coeff := x.n.Mul(num.Pow(10, places)).Quo(x.den())
	return apd.NewWithBigInt(coeff.Big(&tmp), int32(-places)), true
}

// RatFromDecimal returns the exact value of a finite decimal.
func RatFromDecimal(d *apd.Decimal) (Rat, error) {
	switch {
	case d == nil || d.Form != apd.Finite:
		return Rat{}, errors.New("the decimal is not a finite number")
	case d.Exponent > maxExponent || d.Exponent < -maxExponent:
		return Rat{}, errExponent
	case d.Coeff.BitLen() > 4*maxNumberLength || d.NumDigits() > maxNumberLength:
		return Rat{}, errNumberLength
	}
	n := num.FromBig(new(apd.BigInt).Set(&d.Coeff))
	if d.Negative {
		n = n.Neg()
	}
	return shifted(n, int(d.Exponent)), nil
}

// shifted returns n times ten to the power exp.
func shifted(n num.Int, exp int) Rat {
	switch {
	case exp == 0:
		return Rat{n: n}
	case exp > 0:
		return Rat{n: n.Mul(num.Pow(10, exp))}
	}
	return reduce(n, num.Pow(10, -exp))
}

var (
	errExponent     = fmt.Errorf("the exponent of a number is beyond the limit of ±%d", maxExponent)
	errNumberLength = fmt.Errorf("a number is longer than the limit of %d characters", maxNumberLength)
)

// ParseRat reads an integer ("3"), a fraction ("1/4") or a decimal ("0.25",
// "25e-2"), with an optional sign, exactly.
func ParseRat(s string) (Rat, error) {
	if len(s) > maxNumberLength {
		return Rat{}, errNumberLength
	}
	body, negative := strings.CutPrefix(s, "-")
	if !negative {
		body = strings.TrimPrefix(body, "+")
	}
	x, err := parseUnsigned(body)
	if err != nil {
		return Rat{}, fmt.Errorf("%s is not a number: %w", text.Quote(s), err)
	}
	if negative {
		x = x.Neg()
	}
	return x, nil
}

var errNumberForm = errors.New("write it like 3, 1/4 or 0.25")

func parseUnsigned(s string) (Rat, error) {
	if top, bottom, ok := strings.Cut(s, "/"); ok {
		n, okN := parseDigits(strings.TrimRight(top, " "))
		d, okD := parseDigits(strings.TrimLeft(bottom, " "))
		switch {
		case !okN || !okD:
			return Rat{}, errNumberForm
		case d.Sign() == 0:
			return Rat{}, errors.New("its denominator is zero")
		}
		return reduce(n, d), nil
	}
	exp := 0
	if i := strings.IndexAny(s, "eE"); i >= 0 {
		e, err := strconv.ParseInt(s[i+1:], 10, 32)
		switch {
		case errors.Is(err, strconv.ErrSyntax):
			return Rat{}, errNumberForm
		case e > maxExponent || e < -maxExponent:
			return Rat{}, errExponent
		}
		s, exp = s[:i], int(e)
	}
	whole, places, _ := strings.Cut(s, ".")
	n, ok := parseDigits(whole + places)
	if !ok {
		return Rat{}, errNumberForm
	}
	return shifted(n, exp-len(places)), nil
}

func parseDigits(s string) (num.Int, bool) {
	if s == "" || strings.ContainsFunc(s, func(r rune) bool { return r < '0' || r > '9' }) {
		return num.Int{}, false
	}
	if v, err := strconv.ParseInt(s, 10, 64); err == nil {
		return num.New(v), true
	}
	z, _ := new(apd.BigInt).SetString(s, 10)
	return num.FromBig(z), true
}
