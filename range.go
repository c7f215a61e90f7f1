package cvasmon

import (
	"fmt"
	"strings"

	"example.com/cvasmon/internal/text"
)

// Range is the closed interval in which a counter starts or must end. The zero
// value is exactly 0.
type Range struct {
	Min, Max  Rat
	Unbounded bool // there is no upper bound, and Max is ignored
}

// anyNumber is what a model file writes where there is no bound.
const anyNumber = "any"

// Exactly returns the range that holds x alone.
func Exactly(x Rat) Range { return Range{Min: x, Max: x} }

// Contains reports whether x lies in r.
func (r Range) Contains(x Rat) bool {
	return x.Cmp(r.Min) >= 0 && (r.Unbounded || x.Cmp(r.Max) <= 0)
}

// IsPoint reports whether r holds just one value.
func (r Range) IsPoint() bool { return !r.Unbounded && r.Min.Cmp(r.Max) == 0 }

// String writes r as a model file does: "3", "1..3", "16.." or "any".
func (r Range) String() string {
	switch {
	case r.IsPoint():
		return r.Min.String()
	case !r.Unbounded:
		return r.Min.String() + ".." + r.Max.String()
	case r.Min.Sign() == 0:
		return anyNumber
	}
	return r.Min.String() + ".."
}

func parseRange(s string) (Range, error) {
	if s == anyNumber {
		return Range{Unbounded: true}, nil
	}
	lo, hi, ok := strings.Cut(s, "..")
	if !ok {
		x, err := ParseRat(s)
		return Exactly(x), err
	}
	if strings.HasPrefix(hi, ".") || s == ".." {
		return Range{}, fmt.Errorf("%s is not a range: write it like 1..3, 16.., ..3 or any", text.Quote(s))
	}
	var err error
	r := Range{Unbounded: hi == ""}
	if lo != "" {
		r.Min, err = ParseRat(strings.TrimSpace(lo))
	}
	if err == nil && hi != "" {
		r.Max, err = ParseRat(strings.TrimSpace(hi))
	}
	return r, err
}
