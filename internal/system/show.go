package system

import "example.com/cvasmon"

// Show writes a number for a message.
func Show(x cvasmon.Rat) string { return x.String() }
