package proof

import (
	"errors"
	"fmt"

	"example.com/cvasmon"
)

// Report is what an audit claims of one stream, and its evidence. Nothing in it
// is trusted. The fields are those of exact.Report.
type Report struct {
	// What was observed.
	Events     int
	Stream     []string
	Given      []*cvasmon.Rat // none, or one for each event: nil where it is blank
	GivenStart map[string]cvasmon.Rat

	// What is claimed.
	Verdict    cvasmon.Verdict
	ViolatedAt int

	// The evidence.
	Run      *Run // of the whole stream
	Before   *Run // of the events before a violation
	Proofs   []Proof
	Unproved []string // the claims that the report admits to lack evidence for
}

// The claims that a report may leave unproved.
const (
	ClaimCompletion = "completion" // some further events reach the target
	ClaimDeadEnd    = "dead-end"   // none do
)

// Run is a start, and an amount for each event of a prefix and of its completion.
type Run struct {
	Start      map[string]cvasmon.Rat
	Amounts    []cvasmon.Rat
	Completion []string
}

// Proof is a set of multipliers.
type Proof struct {
	Prices      map[string]cvasmon.Rat // of each counter at the end
	Multipliers []Multiplier           // by rising position
}

// Multiplier multiplies the fact that a counter is not below zero once the event
// at a position, from 1, has taken from it. One past the last event stands for
// the end of the prefix.
type Multiplier struct {
	Position int
	Counter  string
	Value    cvasmon.Rat
}

// ErrRefuted is wrapped by every error that this package returns.
var ErrRefuted = errors.New("the report does not hold")

func refuted(format string, args ...any) error {
	return fmt.Errorf("%w: %s", ErrRefuted, fmt.Sprintf(format, args...))
}
