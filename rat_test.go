package cvasmon_test

import (
	"math/big"
	"strings"
	"testing"

	"github.com/cockroachdb/apd/v3"
	"pgregory.net/rapid"

	"example.com/cvasmon"
	"example.com/cvasmon/internal/testkit"
)

func drawRat(t *rapid.T) (cvasmon.Rat, *big.Rat) {
	x := new(big.Rat).SetInt(testkit.EdgyInt(t))
	if d := testkit.EdgyInt(t); d.Sign() != 0 {
		x.Quo(x, new(big.Rat).SetInt(d))
	}
	return testkit.Must(cvasmon.ParseRat(x.String()))(t), x
}

func TestRatAgreesWithBig(t *testing.T) {
	testkit.Check(t, func(t *rapid.T) {
		for range 20 {
			x, bigX := drawRat(t)
			y, bigY := drawRat(t)
			same := func(op string, got cvasmon.Rat, want *big.Rat) {
				n, fits := got.Int64()
				if got.String() != want.RatString() || got.Sign() != want.Sign() || fits != (want.IsInt() && want.Num().IsInt64()) || fits && n != want.Num().Int64() {
					t.Fatalf("%v %s %v = %v, want %v", x, op, y, got, want)
				}
			}
			same("+", x.Add(y), new(big.Rat).Add(bigX, bigY))
			same("-", x.Sub(y), new(big.Rat).Sub(bigX, bigY))
			same("*", x.Mul(y), new(big.Rat).Mul(bigX, bigY))
			same("cmp", cvasmon.Int(int64(x.Cmp(y))), big.NewRat(int64(bigX.Cmp(bigY)), 1))
			same("parts", x.Num().Quo(x.Denom()).Neg(), new(big.Rat).Neg(bigX))
			if y.Sign() != 0 {
				same("/", x.Quo(y), new(big.Rat).Quo(bigX, bigY))
			}
			d, finite := x.Decimal()
			if _, want := bigX.FloatPrec(); finite != want {
				t.Fatalf("%v: finite = %v", x, finite)
			}
			if finite {
				same("decimal", testkit.Must(cvasmon.RatFromDecimal(d))(t), bigX)
			}
		}
	})
}

func TestParseRat(t *testing.T) {
	for s, want := range map[string]string{
		"0.1": "1/10", "-6/4": "-3/2", "+.5": "1/2", "25e-2": "1/4", "010": "10", "1E3": "1000", "-0": "0", "5.": "5",
		"": "not a number", "NaN": "not a number", "0x10": "not a number", "1_000": "not a number", "1/-2": "not a number", "1/0": "denominator is zero",
		"1e1001": "limit of ±1000", "1e-99999999999": "limit of ±1000", strings.Repeat("9", 20_001): "limit of 20000 characters",
	} {
		if x, err := cvasmon.ParseRat(s); err == nil && x.String() != want || err != nil && !strings.Contains(err.Error(), want) {
			t.Errorf("%.20q: got %v, %v; want %s", s, x, err, want)
		}
	}
	for _, d := range []*apd.Decimal{nil, {Form: apd.NaN}, {Form: apd.Infinite}, apd.New(1, 5000)} {
		if x, err := cvasmon.RatFromDecimal(d); err == nil {
			t.Errorf("%v became %v", d, x)
		}
	}
}

func FuzzParseRat(f *testing.F) {
	for _, s := range []string{"1/3", "-0.25", "9223372036854775808", "-9223372036854775808", "1e-30", "007 / 010"} {
		f.Add(s)
	}
	f.Fuzz(func(t *testing.T, s string) {
		x, err := cvasmon.ParseRat(s)
		if err != nil {
			return
		}
		want := big.NewRat(1, 1)
		for i, part := range strings.Split(s, "/") { // in a fraction, math/big reads 010 as octal
			v, ok := new(big.Rat).SetString(strings.TrimSpace(part))
			if !ok {
				t.Fatalf("%q became %v", s, x)
			}
			if i == 1 {
				v.Inv(v)
			}
			want.Mul(want, v)
		}
		if x.String() != want.RatString() {
			t.Errorf("%q became %v, want %v", s, x, want)
		}
	})
}
