package trace

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"example.com/cvasmon/internal/text"
)

const (
	delimiters    = ",;\t"
	maxTitleLines = 20 // above the header
)

// table is CSV. Package encoding/csv will not do: it has no limit on a row, takes
// no "\r" for a line end, and does not say whether a field was quoted.
type table struct {
	*Reader
	*columns
	splitter
	heading []string // nil if there is no header
	settled bool     // the delimiter is known
}

// header returns the delimiter with which line has the event column, if any.
func (r *Reader) header(line []byte) (byte, bool) {
	for _, d := range []byte(delimiters) {
		s := splitter{delimiter: d}
		if s.split(line, nil) != nil {
			continue
		}
		if i, _ := r.cols.event.find(s.names()); i >= 0 {
			return d, true
		}
	}
	return 0, false
}

// title is a line above the header.
type title struct {
	line int
	text []byte
}

// seekHeader reads lines up to the header.
func (r *Reader) seekHeader() (line []byte, delimiter byte, titles []title, err error) {
	for len(titles) <= maxTitleLines {
		if line, err = r.lines.next(); errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return nil, 0, nil, err
		}
		if d, ok := r.header(line); ok {
			return line, d, titles, nil
		}
		titles = append(titles, title{r.lines.start, bytes.Clone(line)})
	}
	if titles == nil {
		return nil, 0, nil, errors.New("the file is empty; it needs at least a header")
	}
	r.lines.start = titles[0].line
	return nil, 0, nil, fmt.Errorf("no header has the column %s, and the file begins %s; choose columns with --event and --key, by name or by number",
		text.Quote(r.cols.event.name), text.Quote(string(text.Legacy(titles[0].text))))
}

func (r *Reader) headerAhead() (found bool) {
	r.lines.lookAhead(func() {
		_, _, _, err := r.seekHeader()
		found = err == nil
	})
	return found
}

func (r *Reader) newTable() (format, error) {
	cols := r.cols
	t := &table{Reader: r, columns: cols}
	if !cols.numbered {
		line, d, titles, err := r.seekHeader()
		if err != nil {
			return nil, err
		}
		t.settle(d)
		if err := t.split(line, nil); err != nil {
			return nil, err
		}
		names := t.names()
		if err := cols.locate(names); err != nil {
			return nil, err
		}
		for _, col := range cols.all() {
			if col.chosen && col.name != "" && col.index < 0 {
				return nil, col.missing(names)
			}
		}
		t.heading, cols.event.seen, cols.amount.seen = names, true, true
		for _, title := range titles {
			if t.split(title.text, nil) == nil && t.knows(t.field(&t.event)) {
				r.lines.start = title.line
				return nil, errors.New("this row of events is above the header")
			}
		}
	}
	cols.sought = true
	r.Keyed = cols.key.index >= 0
	return t, nil
}

func (t *table) settle(delimiter byte) {
	t.delimiter, t.settled, t.decimal.semicolons = delimiter, true, delimiter == ';'
}

// guess picks the delimiter of a file with no header: the one that splits the
// line and leaves an event of the model in the event column. A line that shows
// none settles nothing.
func (t *table) guess(line []byte) {
	best, most := delimiters[0], 0
	for _, t.delimiter = range []byte(delimiters) {
		if t.split(line, nil) != nil {
			continue
		}
		if len(t.fields) > 1 && t.knows(t.field(&t.event)) {
			t.settle(t.delimiter)
			return
		}
		if len(t.fields) > most {
			best, most = t.delimiter, len(t.fields)
		}
	}
	t.delimiter = best
}

func (t *table) field(c *column) []byte {
	if uint(c.index) < uint(len(t.fields)) {
		return t.fields[c.index]
	}
	return nil
}

func filled(field []byte) bool { return len(field) > 0 }

func (t *table) next(out *row) error {
	for {
		line, err := t.lines.next()
		if err != nil {
			return err
		}
		if !t.settled {
			t.guess(line)
		}
		if err := t.split(line, t.lines); err != nil {
			return err
		}
		out.key, out.event, out.amount = t.field(&t.key), t.field(&t.event), t.field(&t.amount)
		t.event.seen, t.amount.seen = t.event.seen || t.event.index < len(t.fields), t.amount.seen || t.amount.index < len(t.fields)
		switch width := len(t.heading); {
		case width > 0 && len(t.fields) > width && slices.ContainsFunc(t.fields[width:], filled):
			return fmt.Errorf("the row has %d fields and the header %d; quote any field that holds %q", len(t.fields), width, t.delimiter)
		case len(out.event) == 0 && !slices.ContainsFunc(t.fields, filled):
		case width > 0 && len(out.event) == len(t.event.name) && bytes.EqualFold(out.event, []byte(t.event.name)) && !t.knows(out.event):
			// A header again, where files were joined.
			if !slices.EqualFunc(t.names(), t.heading, strings.EqualFold) {
				return errors.New("this header differs from the first")
			}
		default:
			return nil
		}
	}
}

// splitter cuts a row into fields. Space around a field is dropped, and space
// inside quotes is kept. A field that is blank and not quoted is nil.
type splitter struct {
	delimiter byte
	fields    [][]byte
	quoted    []byte // holds the fields of a row with quotes
}

func (s *splitter) names() []string {
	names := make([]string, len(s.fields))
	for i, f := range s.fields {
		names[i] = string(text.Legacy(f))
	}
	return names
}

// split reads on from rest, if there is one, while a quote is open.
func (s *splitter) split(line []byte, rest *lines) (err error) {
	s.fields, s.quoted = s.fields[:0], s.quoted[:0]
	// Reading on overwrites the line, so with a quote in it every field is copied.
	hasQuote := (rest == nil || rest.hasQuote) && bytes.IndexByte(line, '"') >= 0
	for more := true; more; {
		field, after := line, []byte(nil)
		end := bytes.IndexByte(line, s.delimiter)
		if more = end >= 0; more {
			field, after = line[:end], line[end+1:]
		}
		if len(field) == 0 || !visible(field[0]) || !visible(field[len(field)-1]) {
			field = bytes.TrimSpace(field)
		}
		if hasQuote && len(field) > 0 {
			from := len(s.quoted)
			if field[0] != '"' {
				s.quoted = append(s.quoted, field...)
			} else if after, more, err = s.unquote(line[bytes.IndexByte(line, '"')+1:], rest); err != nil {
				return err
			}
			if field = s.quoted[from:]; field == nil {
				field = []byte{}
			}
		}
		s.fields, line = append(s.fields, field), after
	}
	return nil
}

// unquote copies a field whose opening quote is just before line.
func (s *splitter) unquote(line []byte, rest *lines) (after []byte, more bool, err error) {
	for {
		part, tail, closed := bytes.Cut(line, []byte{'"'})
		if s.quoted = append(s.quoted, part...); len(s.quoted)+len(s.fields) > maxLine {
			return nil, false, fmt.Errorf("%w; is a quote not closed?", errLongLine)
		}
		switch {
		case closed && len(tail) > 0 && tail[0] == '"':
			s.quoted, line = append(s.quoted, '"'), tail[1:]
		case closed:
			if tail, after, more = bytes.Cut(tail, []byte{s.delimiter}); len(bytes.TrimSpace(tail)) > 0 {
				return nil, false, fmt.Errorf("%s follows a closing quote; inside quotes, write a quote twice", text.Quote(string(tail)))
			}
			return after, more, nil
		case rest == nil:
			return nil, false, errOpenQuote
		default:
			s.quoted = append(s.quoted, '\n')
			if line, err = rest.more(); errors.Is(err, io.EOF) {
				return nil, false, errOpenQuote
			} else if err != nil {
				return nil, false, err
			}
		}
	}
}

var errOpenQuote = errors.New("a quote is never closed")
