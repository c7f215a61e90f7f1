// Package trace reads files of events as people save them: CSV, JSON Lines, or
// event names between white space. It streams, and on a pipe it waits for no
// more input than the next event needs.
package trace

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"strconv"
	"strings"

	"golang.org/x/text/unicode/norm"

	"example.com/cvasmon"
	"example.com/cvasmon/internal/text"
)

// Options say how to read a trace.
type Options struct {
	// Key, Event and Amount choose columns by name, or by number from 1. Nil
	// stands for the usual name, and "" for no such column.
	Key, Event, Amount *string

	SkipUnknown bool // count events that the model lacks, and go on
	Amounts     bool // read the amounts
	Decimal     byte // '.' or ',', or 0 to tell from the file
}

// Record is one event. It is valid until the next is read.
type Record struct {
	Key    []byte // in UTF-8
	Event  cvasmon.Event
	Amount *cvasmon.Rat // nil if blank, and safe to keep
	Line   int
}

// row is an event as it was written.
type row struct {
	key, event, amount []byte // a key that is absent is nil, and "" is not
	number             bool   // the amount is a JSON number, so its form is in no doubt
}

// format reads the rows of one kind of file.
type format interface {
	next(*row) error
}

// Reader reads one trace.
type Reader struct {
	Keyed      bool // if not, the trace is one stream, whose key is ""
	HasAmounts bool // some event has one, whether or not it was read
	Skipped    int
	Misspelt   error // the first skipped event that differs from the model's only in case

	name    string
	opts    Options
	model   *cvasmon.Model
	events  map[string]cvasmon.Event
	folded  map[string]bool // the events in lower case
	lines   *lines
	cols    *columns
	format  format
	decimal decimalMark
	row     row
	record  Record
}

// Open works out the format of a trace from its name and its first lines.
func Open(in io.Reader, name string, m *cvasmon.Model, opts Options) (*Reader, error) {
	r := &Reader{
		name: name, opts: opts, model: m, events: map[string]cvasmon.Event{}, folded: map[string]bool{},
		decimal: decimalMark{mark: opts.Decimal, told: opts.Decimal != 0},
	}
	for e, name := range m.Events() {
		r.events[name], r.folded[strings.ToLower(name)] = cvasmon.Event(e), true
	}
	for e, name := range m.Events() {
		if _, taken := r.events[norm.NFC.String(name)]; !taken {
			r.events[norm.NFC.String(name)] = cvasmon.Event(e)
		}
	}
	in, err := text.Unicode(in)
	if err == nil {
		r.lines = newLines(in)
		r.format, err = r.detect()
	}
	if err != nil {
		return nil, r.At(err)
	}
	return r, nil
}

func (r *Reader) detect() (format, error) {
	cols, err := newColumns(r.opts)
	if err != nil {
		return nil, err
	}
	r.cols = cols
	first, err := r.lines.peek()
	if err != nil {
		return nil, err
	}
	if bytes.IndexByte(first, 0) >= 0 || bytes.HasPrefix(first, []byte("PK\x03\x04")) {
		return nil, errors.New("this is not text; save a spreadsheet as CSV")
	}
	ext := filepath.Ext(strings.TrimSuffix(strings.ToLower(r.name), ".gz"))
	words := bytes.Fields(text.Legacy(first))
	switch _, table := r.header(first); {
	case ext == ".jsonl" || ext == ".ndjson" || ext == ".json" || ext != ".csv" && bytes.HasPrefix(first, []byte("{")) && !r.knows(words[0]):
		return r.newJSONLines()
	case ext == ".csv" || ext == ".tsv" || cols.chosen:
		return r.newTable()
	case len(words) == 0 || r.knows(words[0]) || r.knows(unquote(first)) && !table:
	case table || ext != ".txt" && (bytes.ContainsAny(first, ",;") || r.headerAhead()):
		return r.newTable()
	}
	return &wordList{r.lines}, nil
}

// tidy undoes what happens to a name unseen: stray space, a code page, and
// accents stored apart from their letters.
func tidy(name []byte) string { return norm.NFC.String(string(bytes.TrimSpace(text.Legacy(name)))) }

func (r *Reader) lookUp(name []byte) (cvasmon.Event, bool) {
	e, ok := r.events[string(name)]
	if !ok {
		e, ok = r.events[tidy(name)]
	}
	return e, ok
}

func (r *Reader) knows(name []byte) bool {
	_, ok := r.lookUp(name)
	return ok
}

// Next returns the next event, or io.EOF.
func (r *Reader) Next() (*Record, error) {
	for {
		if err := r.format.next(&r.row); err != nil {
			if errors.Is(err, io.EOF) {
				return nil, r.atEnd()
			}
			return nil, r.At(err)
		}
		e, ok := r.lookUp(r.row.event)
		if !ok {
			if err := r.unknown(tidy(r.row.event)); err != nil {
				return nil, r.At(err)
			}
			continue
		}
		if r.Keyed && r.row.key == nil {
			return nil, r.At(fmt.Errorf("the event has no key: column %s is blank or missing", text.Quote(r.cols.key.name)))
		}
		key, err := text.Decode(r.row.key)
		if err != nil {
			return nil, r.At(err)
		}
		r.record = Record{Key: key, Event: e, Line: r.lines.start}
		if len(r.row.amount) > 0 {
			if r.HasAmounts = true; r.opts.Amounts {
				parse := r.decimal.parse
				if r.row.number {
					parse = cvasmon.ParseRat
				}
				amount, err := parse(string(text.Legacy(r.row.amount)))
				if err != nil {
					return nil, r.At(err)
				}
				r.record.Amount = &amount
			}
		}
		return &r.record, nil
	}
}

// atEnd returns io.EOF, unless the trace turns out to lack a column that matters.
// Without a header, that shows only now.
func (r *Reader) atEnd() error {
	for _, col := range []*column{&r.cols.event, &r.cols.amount} {
		wanted := col == &r.cols.event && r.Skipped > 0 || col.chosen && col.name != "" && r.record.Line > 0 && r.opts.Amounts
		if wanted && r.cols.sought && !col.seen {
			return fmt.Errorf("%s: no line has the %s column, %s; choose another with --%[2]s", r.name, col.role, text.Quote(col.name))
		}
	}
	return io.EOF
}

// unknown skips an event that the model lacks, or says why not.
func (r *Reader) unknown(name string) error {
	if r.opts.SkipUnknown {
		if r.Skipped++; r.Misspelt == nil && r.folded[strings.ToLower(name)] {
			_, err := r.model.Event(name)
			r.Misspelt = r.At(err)
		}
		return nil
	}
	if name == "" {
		return errors.New("the event is missing")
	}
	_, err := r.model.Event(name)
	return fmt.Errorf("%w (--unknown skip would skip it)", err)
}

// At puts the place of the latest event before an error.
func (r *Reader) At(err error) error {
	if r.lines == nil || r.lines.start == 0 {
		return fmt.Errorf("%s: %w", r.name, err)
	}
	return fmt.Errorf("%s:%d: %w", r.name, r.lines.start, err)
}

// wordList is event names between white space. A name may be in Go's quotes.
type wordList struct{ *lines }

func (w *wordList) next(out *row) (err error) {
	out.event, err = w.word()
	out.event = unquote(out.event)
	return err
}

// unquote returns the first word of b if that is in quotes, and otherwise b.
func unquote(b []byte) []byte {
	if len(b) == 0 || b[0] != '"' {
		return b
	}
	word := b
	if end := new(wordEnd).find(b); end >= 0 {
		word = b[:end]
	}
	if name, err := strconv.Unquote(string(text.Legacy(word))); err == nil {
		return []byte(name)
	}
	return b
}
