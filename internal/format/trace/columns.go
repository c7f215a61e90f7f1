package trace

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
)

// columns says where the parts of an event are, in any format.
type columns struct {
	event, key, amount *column
	time               *column   // nil unless the trace is to be put in order
	starts             []*column // one for each of Options.Starts
	all                []*column
}

func newColumns(opts Options) (*columns, error) {
	c := &columns{}
	var firstErr error
	add := func(r role, choice *string) *column {
		col, err := newColumn(r, choice)
		if firstErr == nil {
			firstErr = err
		}
		c.all = append(c.all, col)
		return col
	}
	c.event = add(eventRole, opts.Event)
	c.key = add(keyRole, opts.Key)
	c.amount = add(amountRole, opts.Amount)
	if opts.Time != "" {
		c.time = add(timeRole, &opts.Time)
	}
	for _, start := range opts.Starts {
		c.starts = append(c.starts, add(startRole, &start.Column))
	}
	if firstErr != nil {
		return nil, firstErr
	}
	if c.event.name == "" {
		return nil, errors.New("--event needs a column")
	}
	named := slices.ContainsFunc(c.all, func(col *column) bool { return col.required() && !col.numbered })
	if c.numbered() && (named || !c.event.numbered) {
		return nil, errors.New("a column number means that there is no header, so give --event and every other column by number")
	}
	return c, nil
}

// numbered reports whether the columns are chosen by number, so there is no header.
func (c *columns) numbered() bool {
	return slices.ContainsFunc(c.all, func(col *column) bool { return col.numbered })
}

// required reports whether the user asked for some column.
func (c *columns) required() bool { return slices.ContainsFunc(c.all, (*column).required) }

// fieldNames returns every name that some column may be read from.
func (c *columns) fieldNames() [][]byte {
	var names [][]byte
	for _, col := range c.all {
		names = append(names, col.fieldNames()...)
	}
	return names
}

// uses reports whether some column may be read from a field of that name.
func (c *columns) uses(field []byte) bool { return hasName(c.fieldNames(), field) }

// hasName reports whether field is among names, in any case.
func hasName(names [][]byte, field []byte) bool {
	return slices.ContainsFunc(names, func(name []byte) bool { return bytes.EqualFold(name, field) })
}

// locate finds every column among the names of a row.
func (c *columns) locate(names []name) {
	for _, col := range c.all {
		col.locate(names)
	}
}

// checkKeyless refuses located columns with no key, if some other field could be
// the key: to merge its streams would misjudge them.
func (c *columns) checkKeyless(names []name) error {
	if c.key.chosen || c.key.found() || c.event.numbered {
		return nil
	}
	for place, n := range names {
		used := slices.ContainsFunc(c.all, func(col *column) bool { return col.takes(place) })
		if !used && len(n.text) > 0 && !c.leadsTo(n) {
			return fmt.Errorf(`%w, or pass --key "" if this is one stream`, c.key.missing(names))
		}
	}
	return nil
}

// leadsTo reports whether some column may be read from inside the named field.
func (c *columns) leadsTo(n name) bool { return isParent(n.text, c.fieldNames()) }

// isParent reports whether some of the paths goes on from parent with a dot.
func isParent(parent []byte, paths [][]byte) bool {
	return slices.ContainsFunc(paths, func(path []byte) bool {
		return len(path) > len(parent) && path[len(parent)] == '.' && bytes.EqualFold(path[:len(parent)], parent)
	})
}

// probe tries out a reading of some text, for a format that has a choice to
// make. It leaves the columns of the reader as they are.
type probe struct {
	event  *column
	events *vocabulary
}

// hasEventColumn reports whether the event column is among some names.
func (p probe) hasEventColumn(names []name) bool {
	p.event.locate(names)
	return p.event.found()
}

// hasKnownEvent reports whether a row holds an event of the model.
func (p probe) hasKnownEvent(names []name, values []value) bool {
	p.event.locate(names)
	event, _, err := p.event.read(&row{names: names, values: values})
	return err == nil && p.events.knows(event)
}
