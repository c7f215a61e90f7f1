package trace

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"
)

// maxLine bounds a line, a quoted row of several lines, and a word.
const maxLine = 1 << 20

var errLongLine = fmt.Errorf("the line is longer than the limit of %d bytes", maxLine)

// lines splits text at "\n", "\r\n" or "\r". Unlike a bufio.Scanner it can look
// ahead, and it does not wait to see what follows a "\r".
type lines struct {
	in      io.Reader
	err     error
	buf     []byte
	at      int  // in buf
	afterCR bool // a "\n" here belongs to the last line
	ended   int  // lines so far
	start   int  // the line, from 1, on which the latest row or word began
	keep    bool // do not drop what has been read

	// Until the text has shown one, no line need be searched for it.
	hasCR, hasQuote bool
}

func newLines(in io.Reader) *lines { return &lines{in: in, buf: make([]byte, 0, 64<<10)} }

// fill reads more, and reports whether there was any.
func (l *lines) fill() bool {
	if !l.keep && l.at > 0 {
		l.buf, l.at = l.buf[:copy(l.buf, l.buf[l.at:])], 0
	}
	l.buf = slices.Grow(l.buf, 4096)
	for l.err == nil {
		var n int
		if n, l.err = l.in.Read(l.buf[len(l.buf):cap(l.buf)]); n > 0 {
			fresh := l.buf[len(l.buf):][:n]
			l.hasCR, l.hasQuote = l.hasCR || bytes.Contains(fresh, []byte{'\r'}), l.hasQuote || bytes.Contains(fresh, []byte{'"'})
			l.buf = l.buf[:len(l.buf)+n]
			return true
		}
	}
	return false
}

func lineEnd(b []byte) int {
	// Looking a little way at a time keeps a file with one kind of line end
	// from being searched to its end for the other.
	for from := 0; from < len(b); from += 256 {
		part := b[from:min(from+256, len(b))]
		n := bytes.IndexByte(part, '\n')
		if n >= 0 {
			part = part[:n]
		}
		if cr := bytes.IndexByte(part, '\r'); cr >= 0 {
			return from + cr
		} else if n >= 0 {
			return from + n
		}
	}
	return -1
}

// until returns the bytes before the first place that find reports, or all that
// is left. If there are too many, it returns some with an error.
func (l *lines) until(find func([]byte) int) ([]byte, error) {
	for seen := 0; ; {
		rest := l.buf[l.at:]
		n := find(rest[seen:])
		if n >= 0 {
			rest = rest[:seen+n]
		}
		switch seen = len(rest); {
		case seen > maxLine:
			return rest, errLongLine
		case n >= 0:
			return rest, nil
		case l.fill():
		case seen > 0 && errors.Is(l.err, io.EOF):
			return l.buf[l.at:], nil
		case errors.Is(l.err, io.ErrUnexpectedEOF):
			return nil, errors.New("the compressed file is cut short")
		default:
			return nil, l.err
		}
	}
}

// pass moves over one byte, if there is one, and counts lines.
func (l *lines) pass() {
	if l.at < len(l.buf) {
		b := l.buf[l.at]
		if b == '\r' || b == '\n' && !l.afterCR {
			l.ended++
		}
		l.at, l.afterCR = l.at+1, b == '\r'
	}
}

// more returns the next line, without its end, as part of the same row. It is
// valid until the next call.
func (l *lines) more() ([]byte, error) {
	if l.afterCR && (l.at < len(l.buf) || l.fill()) && l.buf[l.at] == '\n' {
		l.pass()
	}
	line, err := l.until(lineEnd)
	if err == nil {
		l.at, l.afterCR = l.at+len(line), false
		l.pass()
	}
	return line, err
}

// padding is a byte-order mark where files were joined, or DOS's end of file.
var padding = [][]byte{[]byte("\ufeff"), []byte("\x1a")}

func unpad(b []byte) []byte {
	if len(b) > 0 && (b[0] == padding[0][0] || b[0] == padding[1][0]) {
		return bytes.TrimPrefix(bytes.TrimPrefix(b, padding[0]), padding[1])
	}
	return b
}

// next returns the next line that is not blank.
func (l *lines) next() ([]byte, error) {
	if rest := l.buf[l.at:]; !l.hasCR && len(rest) > 0 && visible(rest[0]) { // the usual case
		if n := bytes.IndexByte(rest, '\n'); n >= 0 && n <= maxLine {
			l.at, l.ended, l.start = l.at+n+1, l.ended+1, l.ended+1
			return rest[:n], nil
		}
	}
	for {
		start := l.ended + 1
		line, err := l.more()
		if line = unpad(line); errors.Is(err, io.EOF) {
			return nil, err
		} else if err != nil || len(bytes.TrimSpace(line)) > 0 {
			l.start = start
			return line, err
		}
	}
}

// visible reports whether b is an ASCII character that leaves a mark.
func visible(b byte) bool { return b > ' ' && b < 0x7f }

func isSpace(b byte) bool { return b == ' ' || b >= '\t' && b <= '\r' }

// wordEnd finds the end of one word, which it may be shown in pieces.
type wordEnd struct{ begun, quoted, escaped bool }

func (w *wordEnd) find(piece []byte) int {
	for i, b := range piece {
		switch {
		case isSpace(b) && (!w.quoted || b != ' '):
			return i
		case b == '"' && !w.escaped:
			w.quoted = !w.begun
		}
		w.begun, w.escaped = true, b == '\\' && !w.escaped
	}
	return -1
}

// word returns the next run of bytes that are not white space, or are in quotes.
func (l *lines) word() ([]byte, error) {
	for {
		l.start = l.ended + 1
		word, err := l.until(new(wordEnd).find)
		if err != nil {
			return nil, err
		}
		l.at, l.afterCR = l.at+len(word), l.afterCR && len(word) == 0
		if l.pass(); len(unpad(word)) > 0 {
			return unpad(word), nil
		}
	}
}

// lookAhead calls f, and then puts back whatever f has read.
func (l *lines) lookAhead(f func()) {
	before := *l
	l.keep = true
	f()
	before.buf, before.err, before.hasCR, before.hasQuote = l.buf, l.err, l.hasCR, l.hasQuote
	*l = before
}

// peek returns the start of the next line that is not blank, trimmed, if any.
func (l *lines) peek() ([]byte, error) {
	for {
		line, err := l.until(lineEnd)
		switch trimmed := bytes.TrimSpace(unpad(line)); {
		case errors.Is(err, io.EOF):
			return nil, nil
		case len(trimmed) > 0: // a list of words may be one long line
			return bytes.Clone(trimmed[:min(len(trimmed), 64<<10)]), nil
		case err != nil:
			return nil, err
		}
		l.at, l.afterCR = l.at+len(line), l.afterCR && len(line) == 0
		l.pass()
	}
}
