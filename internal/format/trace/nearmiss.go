package trace

import (
	"bytes"
	"fmt"
	"strings"
	"unicode"

	"example.com/cvasmon/internal/text"
)

// maxSearchedRows is how many skipped rows are searched for an event in another
// column. A column that is wrongly chosen shows early, and searching is slow.
const maxSearchedRows = 1000

// nearMisses holds the first signs that a row skipped for its unknown event was
// an event of the model after all. [Reader.checkUnderstood] weighs them.
type nearMisses struct {
	misread   error // the event is there, but is spelt or separated otherwise
	elsewhere error // another column holds an event, which may be chance
}

// noteNearMiss looks for such signs in the row being skipped, whose event is name.
func (r *Reader) noteNearMiss(name []byte) {
	if r.nearMisses.misread == nil {
		if cause := r.whyMisread(name); cause != nil {
			r.nearMisses.misread = r.here(cause)
		}
	}
	if r.nearMisses.elsewhere == nil && r.summary.understood() == 0 && r.summary.skipped <= maxSearchedRows {
		if cause := r.eventElsewhere(); cause != nil {
			r.nearMisses.elsewhere = r.here(cause)
		}
	}
}

// whyMisread returns what keeps the row from being an event, if it nearly is one.
func (r *Reader) whyMisread(name []byte) error {
	if r.events.resembles(name) {
		return r.events.refuse(name)
	}
	if len(name) > 0 || !r.row.endsEarly() {
		return nil
	}
	for _, cell := range r.row.values {
		for word := range bytes.FieldsFuncSeq(cell.raw, maySeparateCells) {
			if r.events.knows(word) {
				return fmt.Errorf("the row has %s, but ends before the event column; separate its cells as the header does, or %s",
					text.Quote(string(tidy(word))), chooseFormat)
			}
		}
	}
	return nil
}

func maySeparateCells(c rune) bool { return unicode.IsSpace(c) || strings.ContainsRune(",;|", c) }

// eventElsewhere names a column of the row that holds an event of the model.
func (r *Reader) eventElsewhere() error {
	// A row of a table may have blank cells beyond its names, but those are no events.
	for place, v := range r.row.values {
		if written := v.decodeLeniently(); len(written) > 0 && r.events.knows(written) {
			return fmt.Errorf("the event column has no event of the model, but column %s has %s; choose it with --event",
				text.Quote(string(r.row.names[place].text)), text.Quote(string(written)))
		}
	}
	return nil
}
