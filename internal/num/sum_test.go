package num_test

import (
	"math/big"
	"testing"

	"github.com/cockroachdb/apd/v3"
	"pgregory.net/rapid"

	"example.com/cvasmon/internal/num"
	"example.com/cvasmon/internal/testkit"
)

func TestSumAgreesWithBig(t *testing.T) {
	testkit.Check(t, func(t *rapid.T) {
		var sum, last num.Sum
		want := new(big.Int)
		for i := range 20 {
			x := testkit.EdgyInt(t)
			if i%5 == 4 {
				x.Neg(want) // a zero made by a BigInt must have no sign
			}
			last.Set(&sum)
			sum.Add(num.FromBig(new(apd.BigInt).SetMathBigInt(x)))
			want.Add(want, x)
			if sum.Sign() != want.Sign() || sum.BitLen() != want.BitLen() || sum.Cmp(&last) != x.Sign() {
				t.Fatalf("after adding %v, the sum is not %v", x, want)
			}
		}
	})
}
