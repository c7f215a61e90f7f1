package trace

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"example.com/cvasmon/internal/text"
)

// column is a choice of one column or field.
type column struct {
	role   string // key, event or amount
	name   string // "" for none
	chosen bool   // by the user
	index  int    // from 0; -1 for none, or until a header gives it
	seen   bool   // some row has had it
}

// columns says where the parts of an event are.
type columns struct {
	key, event, amount column
	chosen             bool // the user named some column
	numbered           bool // so there is no header
	sought             bool // the format has columns
}

func (c *columns) all() []*column { return []*column{&c.event, &c.key, &c.amount} }

func newColumns(opts Options) (*columns, error) {
	c := &columns{key: column{role: "key"}, event: column{role: "event"}, amount: column{role: "amount"}}
	named := false
	for i, choice := range []*string{opts.Event, opts.Key, opts.Amount} {
		col := c.all()[i]
		if col.name, col.index = col.role, -1; choice == nil {
			continue
		}
		col.name, col.chosen = strings.TrimSpace(*choice), true
		switch n, err := strconv.Atoi(col.name); {
		case col.name == "":
		case err != nil:
			c.chosen, named = true, true
		case n < 1 || n > maxLine:
			return nil, fmt.Errorf("--%s is %d, but columns are numbered from 1", col.role, n)
		default:
			c.chosen, c.numbered, col.index = true, true, n-1
		}
	}
	switch {
	case c.event.name == "":
		return nil, errors.New("--event needs a column")
	case c.numbered && (named || c.event.index < 0):
		return nil, errors.New("a column number means that there is no header, so give --event and every other column by number")
	}
	return c, nil
}

// find returns the index of the column among names, or -1. Case counts only
// where it tells two names apart.
func (c *column) find(names []string) (int, error) {
	for _, equal := range []func(a, b string) bool{func(a, b string) bool { return a == b }, strings.EqualFold} {
		match := func(name string) bool { return c.name != "" && equal(strings.TrimSpace(name), c.name) }
		if i := slices.IndexFunc(names, match); i >= 0 && slices.ContainsFunc(names[i+1:], match) {
			return i, fmt.Errorf("%s appears twice", text.Quote(c.name))
		} else if i >= 0 {
			return i, nil
		}
	}
	return -1, nil
}

// locate finds the columns in a header, or the fields of an object.
func (c *columns) locate(names []string) (err error) {
	others := len(slices.DeleteFunc(slices.Clone(names), func(name string) bool { return name == "" }))
	for _, col := range c.all() {
		if col.index, err = col.find(names); err != nil {
			return err
		} else if col.index >= 0 {
			others--
		}
	}
	// Another column may be the key, and to merge its streams would misjudge them.
	if c.key.index < 0 && !c.key.chosen && others > 0 {
		return fmt.Errorf(`%w, or pass --key "" if this is one stream`, c.key.missing(names))
	}
	return nil
}

func (c *column) missing(names []string) error {
	return fmt.Errorf("there is no %s among %s; choose one with --%s", text.Quote(c.name), text.Names(names[:min(len(names), 12)], ", "), c.role)
}
