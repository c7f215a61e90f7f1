package system

import "example.com/cvasmon"

const (
	// fewPlaces is how many decimal places are always easier to read than a fraction.
	fewPlaces = 6
	// mostShownBits keeps Show from expanding numbers that nobody would read.
	mostShownBits = 256
)

// Show writes a number for a message: as a decimal if it has one with few places
// or no longer than its fraction, and otherwise as a fraction. It never rounds.
func Show(x cvasmon.Rat) string {
	fraction := x.String()
	if x.BitLen() > mostShownBits {
		return fraction
	}
	exact, finite := x.Decimal()
	if !finite {
		return fraction
	}
	decimal := exact.Text('f')
	places := -exact.Exponent
	if places <= fewPlaces || len(decimal) <= len(fraction) {
		return decimal
	}
	return fraction
}

// ShowRange writes a range as a model file does, with its ends as [Show] writes them.
func ShowRange(r cvasmon.Range) string {
	switch {
	case r.IsPoint():
		return Show(r.Min)
	case !r.Unbounded:
		return Show(r.Min) + ".." + Show(r.Max)
	case r.Min.Sign() > 0:
		return Show(r.Min) + ".."
	default:
		return r.String()
	}
}
