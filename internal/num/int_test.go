package num_test

import (
	"math"
	"math/big"
	"testing"

	"github.com/cockroachdb/apd/v3"
	"pgregory.net/rapid"

	"example.com/cvasmon/internal/num"
	"example.com/cvasmon/internal/testkit"
)

func fromBig(x *big.Int) num.Int { return num.FromBig(new(apd.BigInt).SetMathBigInt(x)) }

// checkInt compares all that an Int says of itself with math/big.
func checkInt(t *rapid.T, what string, got num.Int, want *big.Int) {
	small, isSmall := got.Int64()
	switch {
	case got.String() != want.String(), got.Sign() != want.Sign(), got.BitLen() != want.BitLen():
		t.Fatalf("%s is %v, with sign %d and %d bits; want %v", what, got, got.Sign(), got.BitLen(), want)
	case isSmall != (want.BitLen() < 64), isSmall && small != want.Int64():
		t.Fatalf("%s is %v, but Int64 gives %d, %v", what, got, small, isSmall)
	case got.IsOne() != (want.Cmp(big.NewInt(1)) == 0):
		t.Fatalf("%s is %v, but IsOne is %v", what, got, got.IsOne())
	}
}

func TestIntAgreesWithBig(t *testing.T) {
	testkit.Check(t, func(t *rapid.T) {
		for range 20 {
			bigX := testkit.EdgyInt(t)
			bigY := testkit.EdgyInt(t)
			x := fromBig(bigX)
			y := fromBig(bigY)
			gcd := new(big.Int).GCD(nil, nil, bigX, bigY)
			checkInt(t, "x + y", x.Add(y), new(big.Int).Add(bigX, bigY))
			checkInt(t, "x - y", x.Sub(y), new(big.Int).Sub(bigX, bigY))
			checkInt(t, "x - x", x.Sub(x), new(big.Int))
			checkInt(t, "x * y", x.Mul(y), new(big.Int).Mul(bigX, bigY))
			checkInt(t, "-x", x.Neg(), new(big.Int).Neg(bigX))
			checkInt(t, "|x|", x.Abs(), new(big.Int).Abs(bigX))
			checkInt(t, "gcd", x.GCD(y), gcd)
			checkInt(t, "cmp", num.New(int64(x.Cmp(y))), big.NewInt(int64(bigX.Cmp(bigY))))
			if y.Sign() != 0 {
				checkInt(t, "x / y", x.Quo(y), new(big.Int).Quo(bigX, bigY))
			}
			if x.Sign() > 0 && y.Sign() > 0 {
				product := new(big.Int).Mul(bigX, bigY)
				checkInt(t, "lcm", x.LCM(y), product.Quo(product, gcd))
			}
			checkInt(t, "x, after all that", x, bigX)
		}
	})
}

func TestCheckedArithmetic(t *testing.T) {
	edges := []int64{0, 1, -1, 2, 1 << 31, 1 << 32, -1 << 32, 1 << 62, -1 << 62, math.MaxInt64, -math.MaxInt64, math.MinInt64}
	for _, x := range edges {
		for _, y := range edges {
			sum := new(big.Int).Add(big.NewInt(x), big.NewInt(y))
			if got, ok := num.Add64(x, y); ok != sum.IsInt64() || ok && got != sum.Int64() {
				t.Errorf("%d + %d = %d, %v", x, y, got, ok)
			}
			product := new(big.Int).Mul(big.NewInt(x), big.NewInt(y))
			if got, ok := num.Mul64(x, y); ok != (product.BitLen() < 64) || ok && got != product.Int64() {
				t.Errorf("%d * %d = %d, %v", x, y, got, ok)
			}
		}
	}
}
