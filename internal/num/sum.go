package num

import (
	"cmp"

	"github.com/cockroachdb/apd/v3"
)

// Sum is a running total. Unlike Int it changes in place, so a long loop that
// outgrows int64 does not allocate at each step. It must not be copied.
type Sum struct {
	small int64 // the total, until it first overflows
	wide  bool  // the total is in big, where it then stays
	big   apd.BigInt
}

// Add adds x.
func (s *Sum) Add(x Int) {
	if !s.wide && x.big == nil {
		if total, ok := Add64(s.small, x.small); ok {
			s.small = total
			return
		}
	}
	var a, b apd.BigInt
	s.big.Add(s.asBig(&a), x.Big(&b))
	s.wide = true
}

// asBig returns the total as a BigInt that the caller must not change. It may use tmp.
func (s *Sum) asBig(tmp *apd.BigInt) *apd.BigInt {
	if s.wide {
		return &s.big
	}
	return tmp.SetInt64(s.small)
}

// Set makes s equal to t.
func (s *Sum) Set(t *Sum) {
	s.small = t.small
	s.wide = t.wide
	if t.wide {
		s.big.Set(&t.big)
	}
}

// Cmp returns the sign of s - t.
func (s *Sum) Cmp(t *Sum) int {
	if !s.wide && !t.wide {
		return cmp.Compare(s.small, t.small)
	}
	var a, b apd.BigInt
	return s.asBig(&a).Cmp(t.asBig(&b))
}

// Sign returns -1, 0 or 1.
func (s *Sum) Sign() int { return s.Cmp(&Sum{}) }

// BitLen returns the length of the magnitude in bits.
func (s *Sum) BitLen() int {
	var tmp apd.BigInt
	return s.asBig(&tmp).BitLen()
}
