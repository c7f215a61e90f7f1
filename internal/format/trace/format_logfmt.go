package trace

import (
	"bytes"
	"errors"
	"fmt"
	"unicode/utf8"

	"example.com/cvasmon/internal/text"
)

// logfmtLines has pairs such as key=r1 and msg="a b" on each line. Other words
// are passed over, so the pairs may follow a date, a level and a message, as
// they do from slog's default logger and klog.
//
// Package go-logfmt will not do: it refuses a quoted name and Go's \x escapes,
// both of which slog writes, and klog's message in quotes.
type logfmtLines struct {
	log      *logLines
	columns  *columns
	warn     func(error)
	sawStray bool
}

func (f *logfmtLines) header() []name { return nil }

func (f *logfmtLines) next(out *row) error {
	line, err := f.log.next()
	if err != nil {
		return err
	}
	if _, err := scanLogfmt(line, out, f.strayWord); err != nil {
		return bad(malformed, err)
	}
	last := len(out.values) - 1
	if f.log.lines.position.unended && out.values[last].kind == literal && f.columns.uses(out.names[last].text) {
		f.warn(fmt.Errorf("the last line has no end, so its %s may be cut short", text.Quote(string(out.names[last].text))))
	}
	f.log.addFields(out)
	return nil
}

// strayFunc is told of a word that comes straight after a pair whose value has no
// quotes. Its error refuses the line.
type strayFunc func(after name, v value, word []byte) error

func ignoreStray(name, value, []byte) error { return nil }

// strayWord warns of the first word that may belong to the value of a column. It
// refuses one that plainly belongs to the key, as to cut keys short merges streams.
func (f *logfmtLines) strayWord(after name, v value, word []byte) error {
	if isLeftOpen(v.raw) && hasName(f.columns.key.fieldNames(), after.text) {
		return fmt.Errorf("the value of %s begins %s and goes on after a space; put it in double quotes, or read it with --pattern",
			text.Quote(string(after.text)), text.Quote(string(text.Legacy(v.raw))))
	}
	if f.sawStray || !f.columns.uses(after.text) {
		return nil
	}
	f.warn(fmt.Errorf("%s follows the value of %s, and was not read as part of it; a value with spaces needs quotes, or --pattern",
		text.Quote(string(text.Legacy(word))), text.Quote(string(after.text))))
	f.sawStray = true
	return nil
}

// isLeftOpen reports whether a value opens a single quote or a bracket that it does
// not close, as the first word of what Go's %v makes of a struct does.
func isLeftOpen(v []byte) bool {
	for _, pair := range []string{"{}", "[]", "()"} {
		if bytes.Count(v, []byte(pair[:1])) > bytes.Count(v, []byte(pair[1:])) {
			return true
		}
	}
	return byteAt(v, 0) == '\'' && bytes.Count(v, []byte("'")) == 1
}

// scanLogfmt sets out to the pairs of a line, and counts its other words.
func scanLogfmt(line []byte, out *row, stray strayFunc) (words int, err error) {
	out.reset()
	out.naming = ownNames
	if bytes.IndexByte(line, 0) >= 0 {
		return 0, errors.New("the line has a NUL byte")
	}
	unquoted := false // the last thing read is a value with no quotes
	for i := skipSpace(line, 0); i < len(line); i = skipSpace(line, i) {
		label, equals := scanLogfmtName(line, i)
		if equals == invalid {
			start := i
			i = scanLogfmtWord(line, i)
			if i == invalid {
				return 0, errOpenQuote
			}
			if unquoted {
				last := len(out.names) - 1
				if err := stray(out.names[last], out.values[last], line[start:i]); err != nil {
					return 0, err
				}
			}
			unquoted = false
			words++
			continue
		}
		var v value
		v, i, err = scanLogfmtValue(line, equals+1)
		if err != nil {
			return 0, err
		}
		unquoted = v.kind != escaped
		out.add(label, v)
	}
	if len(out.names) == 0 {
		return 0, fmt.Errorf("each line must have pairs like key=value: this one begins %s", text.Quote(string(text.Legacy(line))))
	}
	return words, nil
}

// scanLogfmtName returns the name at i and the index of its "=", or invalid.
func scanLogfmtName(line []byte, i int) (name, int) {
	if line[i] == '"' {
		end := scanQuoted(line, i)
		if byteAt(line, end) != '=' {
			return name{}, invalid
		}
		return nameOf(value{raw: line[i+1 : end-1], kind: escaped}), end
	}
	var allBits byte
	end := i
	for end < len(line) && line[end] > ' ' && line[end] != '=' && line[end] != '"' {
		allBits |= line[end]
		end++
	}
	switch {
	case end == i || byteAt(line, end) != '=':
		return name{}, invalid
	case allBits >= utf8.RuneSelf: // it may be in a code page
		return nameOf(value{raw: line[i:end], kind: literal}), end
	}
	return name{text: line[i:end]}, end
}

// scanLogfmtValue returns the value at i, and the index after it.
func scanLogfmtValue(line []byte, i int) (value, int, error) {
	if byteAt(line, i) != '"' {
		end := i
		for end < len(line) && !isJSONSpace(line[end]) {
			end++
		}
		if string(line[i:end]) == "<nil>" { // slog's null
			return value{}, end, nil
		}
		return literalOrBlank(line[i:end]), end, nil
	}
	end := scanQuoted(line, i)
	if end == invalid {
		return value{}, invalid, errOpenQuote
	}
	if end < len(line) && !isJSONSpace(line[end]) {
		return value{}, invalid, fmt.Errorf("%s follows a closing quote", text.Quote(string(text.Legacy(line[end:]))))
	}
	return value{raw: line[i+1 : end-1], kind: escaped}, end, nil
}

// scanLogfmtWord returns the index after a word that is no pair, or invalid.
// What the word has in quotes is part of it, and so is never read as pairs.
func scanLogfmtWord(line []byte, i int) int {
	for i != invalid && i < len(line) && !isJSONSpace(line[i]) {
		if line[i] == '"' {
			i = scanQuoted(line, i)
		} else {
			i++
		}
	}
	return i
}

// scanQuoted returns the index after the quote that closes the one at i, or invalid.
func scanQuoted(line []byte, i int) int {
	for i++; i < len(line); i++ {
		switch line[i] {
		case '\\':
			i++
		case '"':
			return i + 1
		}
	}
	return invalid
}
