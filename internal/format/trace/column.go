package trace

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"example.com/cvasmon/internal/text"
)

// role is what a column is for. It is also the name of the flag that chooses it.
type role string

const (
	eventRole  role = "event"
	keyRole    role = "key"
	amountRole role = "amount"
	timeRole   role = "time"
	startRole  role = "start"
)

// partSeparator joins the parts of a column, as in "host+fd".
const partSeparator = "+"

// column is the user's choice of one field, or of several to be joined.
type column struct {
	role     role
	name     string // "" for none
	chosen   bool   // by the user, and not by default
	numbered bool   // its fields are chosen by number

	whole  field   // the field with the column's very name
	parts  []field // what stands in for it in a row that has none; nil if the name is of one part
	joined []byte  // the latest value made of the parts
}

// field is where one name is found in the rows that are being read.
type field struct {
	name   []byte
	places []int // in the row; more than one if the name is repeated
	seen   bool  // some row has had it
}

// newColumn parses a choice, which is nil for the role's usual name.
func newColumn(r role, choice *string) (*column, error) {
	c := &column{role: r, name: string(r), chosen: choice != nil}
	if c.chosen {
		c.name = strings.TrimSpace(*choice)
	}
	c.whole.name = []byte(c.name)
	if c.name == "" {
		return c, nil
	}
	parts := strings.Split(c.name, partSeparator)
	if slices.Contains(parts, "") || r == amountRole || r == startRole {
		parts = []string{c.name}
	}
	c.numbered = !slices.ContainsFunc(parts, func(part string) bool {
		_, err := strconv.Atoi(strings.TrimSpace(part))
		return err != nil
	})
	for _, part := range parts {
		part = strings.TrimSpace(part)
		if c.numbered {
			n, _ := strconv.Atoi(part)
			if n < 1 || n > maxLine {
				return nil, fmt.Errorf("--%s is %d, but columns are numbered from 1", r, n)
			}
			part = strconv.Itoa(n)
		}
		c.parts = append(c.parts, field{name: []byte(part)})
	}
	if len(c.parts) == 1 {
		c.whole = c.parts[0]
		c.parts = nil
	}
	return c, nil
}

// required reports whether the user asked for the column.
func (c *column) required() bool { return c.chosen && c.name != "" }

// fieldNames returns every name by which the column may be found.
func (c *column) fieldNames() [][]byte {
	names := [][]byte{c.whole.name}
	for _, part := range c.parts {
		names = append(names, part.name)
	}
	return names
}

// locate finds the column among the names of a row.
func (c *column) locate(names []name) {
	c.whole.locate(names)
	for i := range c.parts {
		c.parts[i].locate(names)
	}
}

// locate finds the best matches for the field's name. Case counts only where it
// tells two names apart.
func (f *field) locate(names []name) {
	// The penalties add up, and the least sum wins.
	const (
		forDerived   = 1
		forOtherCase = 2
	)
	f.places = f.places[:0]
	least := forDerived + forOtherCase
	for i := range names {
		n := &names[i]
		if len(n.text) != len(f.name) || len(f.name) == 0 {
			continue
		}
		penalty := 0
		if !bytes.Equal(n.text, f.name) {
			if !bytes.EqualFold(n.text, f.name) {
				continue
			}
			penalty += forOtherCase
		}
		if n.derived {
			penalty += forDerived
		}
		if penalty < least {
			least = penalty
			f.places = f.places[:0]
		}
		if penalty == least {
			f.places = append(f.places, i)
			f.seen = true
		}
	}
}

func (f *field) found() bool { return len(f.places) > 0 }

// isJoined reports whether the located column is read from its parts.
func (c *column) isJoined() bool { return c.parts != nil && !c.whole.found() }

// found reports whether the located column is all there.
func (c *column) found() bool {
	if c.isJoined() {
		return !slices.ContainsFunc(c.parts, func(f field) bool { return !f.found() })
	}
	return c.whole.found()
}

// seen reports whether the column, or else each of its parts, has been in some row.
func (c *column) seen() bool {
	return c.whole.seen || c.parts != nil && !slices.ContainsFunc(c.parts, func(f field) bool { return !f.seen })
}

// takes reports whether the located column is read from a place in the row.
func (c *column) takes(place int) bool {
	has := func(f field) bool { return slices.Contains(f.places, place) }
	if c.isJoined() {
		return slices.ContainsFunc(c.parts, has)
	}
	return has(c.whole)
}

// plain returns the bytes of the located column in the usual case, where that is
// one value with no escapes. Otherwise it returns nil, and only read can tell.
func (c *column) plain(r *row) []byte {
	if places := c.whole.places; len(places) == 1 && places[0] < len(r.values) {
		if v := &r.values[places[0]]; v.kind == literal {
			return v.raw
		}
	}
	return nil
}

// read returns the text of the located column in a row, and the kind of value
// that it was. The text is in UTF-8 unless an escape says otherwise.
func (c *column) read(r *row) ([]byte, valueKind, error) {
	if c.isJoined() {
		return c.join(r)
	}
	return c.readField(&c.whole, r)
}

func (c *column) readField(f *field, r *row) ([]byte, valueKind, error) {
	if !f.found() {
		return nil, blank, nil
	}
	first, kind, err := c.readAt(f.places[0], r)
	if err != nil {
		return nil, blank, err
	}
	for _, place := range f.places[1:] {
		other, _, err := c.readAt(place, r)
		if err != nil {
			return nil, blank, err
		}
		if !bytes.Equal(first, other) {
			return nil, blank, bad(badField, fmt.Errorf("%s appears twice, as %s and as %s",
				text.Quote(string(f.name)), text.Quote(string(first)), text.Quote(string(other))))
		}
	}
	return first, kind, nil
}

func (c *column) readAt(place int, r *row) ([]byte, valueKind, error) {
	if place >= len(r.values) {
		return nil, blank, nil
	}
	v := r.values[place]
	switch {
	case v.kind == compound:
		return nil, blank, bad(badField, fmt.Errorf("the %s must be a string or a number; choose a field inside it like --%[1]s %s",
			c.role, text.Name(string(r.names[place].text)+".NAME")))
	case c.role == keyRole:
		decoded, err := v.decode()
		if err != nil {
			return nil, blank, bad(badField, err)
		}
		return decoded, v.kind, nil
	default:
		return v.decodeLeniently(), v.kind, nil
	}
}

// join reads a column of several parts. A key or a time needs them all. An
// event is named by those that it has, so "open+" is open with a blank after it.
func (c *column) join(r *row) ([]byte, valueKind, error) {
	separator := partSeparator
	if c.role == timeRole {
		separator = " " // between a date and a time of day
	}
	c.joined = c.joined[:0]
	blanks := 0
	for i := range c.parts {
		part, kind, err := c.readField(&c.parts[i], r)
		if err != nil {
			return nil, blank, err
		}
		if kind == blank {
			blanks++
		}
		if i > 0 {
			c.joined = append(c.joined, separator...)
		}
		if c.role == keyRole {
			c.joined = appendKeyPart(c.joined, part)
		} else {
			c.joined = append(c.joined, part...)
		}
	}
	if blanks == len(c.parts) || blanks > 0 && c.role != eventRole {
		return nil, blank, nil
	}
	return c.joined, literal, nil
}

// missing returns the error for a column that is not among some names.
func (c *column) missing(names []name) error {
	const mostShown = 12
	var shown []string
	for _, n := range names[:min(len(names), mostShown)] {
		shown = append(shown, string(n.text))
	}
	if shown == nil {
		return errors.New("there is no " + text.Quote(c.name) + ", nor any other field")
	}
	return fmt.Errorf("there is no %s among %s; choose one with --%s", text.Quote(c.name), text.Names(shown, ", "), c.role)
}

// leftBlank returns the error for an event that lacks the column's value. If no
// row has had the column, its name is the likelier fault, so it lists the row's.
func (c *column) leftBlank(names []name) error {
	if !c.seen() && !c.numbered {
		return bad(badField, fmt.Errorf("the event has no %s: %w", c.role, c.missing(names)))
	}
	return bad(badField, fmt.Errorf("the event has no %s: column %s is blank or missing", c.role, text.Quote(c.name)))
}
