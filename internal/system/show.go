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
