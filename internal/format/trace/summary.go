package trace

import (
	"fmt"
	"strings"

	"example.com/cvasmon/internal/text"
)

// flaw is why a line cannot be read.
type flaw uint8

const (
	malformed flaw = iota
	tooLong
	cutShort
	noEvent
	badField
	flaws // how many there are
)

var flawText = [flaws]string{
	malformed: "not in the trace's format",
	tooLong:   "too long",
	cutShort:  "cut short",
	noEvent:   "with no event",
	badField:  "with a field that is missing or unusable",
}

// lineError is the fault of one line, after which the next can still be read.
// Any other error of a trace puts the whole file in doubt.
type lineError struct {
	flaw  flaw
	cause error
}

func bad(f flaw, cause error) error { return &lineError{flaw: f, cause: cause} }

func (e *lineError) Error() string { return e.cause.Error() }
func (e *lineError) Unwrap() error { return e.cause }

// Summary says what a [Reader] has made of its file so far.
type Summary struct {
	HasAmounts bool // some event has one, whether or not it was read

	events    int64 // records of the model's events
	unknown   int64 // rows whose event the model lacks, or which have none
	skipped   int64 // those of them that were skipped
	zeros     int64 // events skipped for an amount of 0
	unmatched int64 // lines that no pattern matched
	noStart   int64 // streams whose first row left a start blank
	bad       [flaws]int64
	firstBad  error
	warnings  []error
}

func (s *Summary) badLines() int64 {
	var total int64
	for _, n := range s.bad {
		total += n
	}
	return total
}

// understood counts the rows that held an event of the model.
func (s *Summary) understood() int64 { return s.events + s.zeros }

// HasEvents reports whether any event was read and not skipped.
func (s *Summary) HasEvents() bool { return s.events > 0 || s.unknown > s.skipped }

// Notes says how much was skipped and why, and what else is in doubt.
func (s *Summary) Notes() []string {
	var notes []string
	if s.skipped > 0 {
		notes = append(notes, "skipped "+text.Count(s.skipped, "event")+" that the model lacks")
	}
	if s.zeros > 0 {
		notes = append(notes, "skipped "+text.Count(s.zeros, "event")+" with an amount of 0")
	}
	if s.unmatched > 0 {
		notes = append(notes, "skipped "+text.Count(s.unmatched, "line")+" that no pattern matches")
	}
	if s.badLines() > 0 {
		notes = append(notes, s.describeBadLines())
	}
	if s.noStart > 0 {
		notes = append(notes, "warning: a start is blank in the first row of "+text.Count(s.noStart, "stream")+", so the model's start stood in")
	}
	for _, warning := range s.warnings {
		notes = append(notes, "warning: "+warning.Error())
	}
	return notes
}

func (s *Summary) describeBadLines() string {
	var kinds []string
	for f, n := range s.bad {
		if n > 0 {
			kinds = append(kinds, fmt.Sprint(n, " ", flawText[f]))
		}
	}
	return fmt.Sprintf("skipped %s that cannot be read (%s); the first is %v",
		text.Count(s.badLines(), "line"), strings.Join(kinds, ", "), s.firstBad)
}
