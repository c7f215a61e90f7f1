package trace

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"
)

const (
	// maxLine bounds a line, a row of several lines, an element of an array and a word.
	maxLine = 1 << 20
	// maxMarked bounds the text that is kept so that it can be read again.
	maxMarked = 8 * maxLine
	// maxNULs is the length to which a run of NULs is cut. Rotating a log can
	// leave gigabytes of them, which must count towards no limit.
	maxNULs = 64
)

var (
	errLongLine = bad(tooLong, fmt.Errorf("the line is longer than the limit of %d bytes", maxLine))
	errFarAhead = fmt.Errorf("telling what this is would take more than the limit of %d bytes", maxMarked)
)

// lines splits text at "\n", "\r\n" or "\r". Unlike a bufio.Scanner it can go
// back, it can go on after a line that is too long, and it does not wait to see
// what follows a "\r". What it returns is valid until its next call.
type lines struct {
	in  io.Reader
	err error // of in, once there has been one

	buf        []byte
	at         int   // the first byte of buf that has not been consumed
	dropped    int64 // how much of the text came before buf
	marks      int   // how many marks are open
	oldestMark int64 // its offset in the text
	nuls       int   // the length of the run of NULs with which buf ends
	hasCR      bool  // until the text has shown one, no line need be searched for it

	position position
}

// position is what lines knows about the text that it has consumed.
type position struct {
	ended    int  // how many lines have ended
	start    int  // the line, from 1, on which the latest row or word began
	afterCR  bool // a "\n" here belongs to the last line
	overlong bool // the rest of a line that was too long is still to be passed
	unended  bool // the text has stopped with no line end
}

func newLines(in io.Reader) *lines { return &lines{in: in, buf: make([]byte, 0, 64<<10)} }

// mark is a point to which lines can go back.
type mark struct {
	offset   int64
	position position
}

// mark keeps the text from here on, until the mark is given to rewind or release.
func (l *lines) mark() mark {
	m := mark{offset: l.dropped + int64(l.at), position: l.position}
	if l.marks == 0 {
		l.oldestMark = m.offset
	}
	l.marks++
	return m
}

// release gives up the latest mark.
func (l *lines) release() { l.marks-- }

// rewind goes back to the latest mark, and gives it up.
func (l *lines) rewind(m mark) {
	l.at = int(m.offset - l.dropped)
	l.position = m.position
	l.release()
}

// fill drops what is no longer needed, and reads at least one more byte.
func (l *lines) fill() error {
	const leastRoom = 4096
	done := l.at
	if l.marks > 0 {
		done = int(l.oldestMark - l.dropped)
	}
	if l.at-done > maxMarked {
		return errFarAhead
	}
	if done > 0 {
		l.buf = l.buf[:copy(l.buf, l.buf[done:])]
		l.at -= done
		l.dropped += int64(done)
	}
	l.buf = slices.Grow(l.buf, leastRoom)
	for l.err == nil {
		room := l.buf[len(l.buf):cap(l.buf)]
		var n int
		n, l.err = l.in.Read(room)
		fresh := l.squeezeNULs(room[:n])
		if len(fresh) > 0 {
			l.hasCR = l.hasCR || bytes.IndexByte(fresh, '\r') >= 0
			l.buf = l.buf[:len(l.buf)+len(fresh)]
			return nil
		}
	}
	if errors.Is(l.err, io.ErrUnexpectedEOF) {
		return errors.New("the compressed file is cut short")
	}
	return l.err
}

// squeezeNULs cuts each run of NULs to maxNULs, in place.
func (l *lines) squeezeNULs(fresh []byte) []byte {
	if len(fresh) > 0 && bytes.IndexByte(fresh, 0) < 0 {
		l.nuls = 0
		return fresh
	}
	kept := fresh[:0]
	for _, b := range fresh {
		switch {
		case b != 0:
			l.nuls = 0
		case l.nuls == maxNULs:
			continue
		default:
			l.nuls++
		}
		kept = append(kept, b)
	}
	return kept
}

// until returns the bytes before the first index that find reports, or all that
// is left, and consumes none. It shows find each byte once. If there are too
// many, it returns those that find has seen, with errLongLine.
func (l *lines) until(find func([]byte) int) ([]byte, error) {
	for seen := 0; ; {
		rest := l.buf[l.at:]
		n := find(rest[seen:])
		if n >= 0 {
			rest = rest[:seen+n]
		}
		seen = len(rest)
		if seen > maxLine {
			return rest, errLongLine
		}
		if n >= 0 {
			return rest, nil
		}
		err := l.fill()
		if seen > 0 && errors.Is(err, io.EOF) {
			return l.buf[l.at:], nil
		}
		if err != nil {
			return nil, err
		}
	}
}

// peekByte returns the next byte, and does not consume it.
func (l *lines) peekByte() (byte, error) {
	if l.at == len(l.buf) {
		if err := l.fill(); err != nil {
			return 0, err
		}
	}
	return l.buf[l.at], nil
}

// pass consumes one byte, and counts lines. At the end of the text there is none.
func (l *lines) pass() {
	if l.at == len(l.buf) {
		l.position.unended = true
		return
	}
	b := l.buf[l.at]
	if b == '\r' || b == '\n' && !l.position.afterCR {
		l.position.ended++
	}
	l.position.afterCR = b == '\r'
	l.at++
}

// skip consumes n bytes, none of which ends a line.
func (l *lines) skip(n int) {
	l.at += n
	l.position.afterCR = l.position.afterCR && n == 0
}

// take is until, but it consumes what it returns and the byte that ends it.
func (l *lines) take(find func([]byte) int) ([]byte, error) {
	taken, err := l.until(find)
	l.skip(len(taken))
	l.position.overlong = errors.Is(err, errLongLine)
	if err == nil {
		l.pass()
	}
	return taken, err
}

// finishOverlong consumes the rest of a line or word that was too long, if there
// is one. That waits until now because a line may have no end.
func (l *lines) finishOverlong(find func([]byte) int) error {
	for l.position.overlong {
		if _, err := l.take(find); err != nil && !l.position.overlong {
			return err
		}
	}
	return nil
}

// finishLine consumes what is left of the last line.
func (l *lines) finishLine() error {
	if err := l.finishOverlong(lineEnd); err != nil || !l.position.afterCR {
		return err
	}
	b, err := l.peekByte()
	if b == '\n' {
		l.pass()
	}
	return err
}

// more returns the next line, without its end, as part of the same row.
func (l *lines) more() ([]byte, error) {
	if err := l.finishLine(); err != nil {
		return nil, err
	}
	return l.take(lineEnd)
}

// next returns the next line that is not blank, without its padding.
func (l *lines) next() ([]byte, error) {
	if rest := l.buf[l.at:]; !l.hasCR && !l.position.overlong && len(rest) > 0 && visible(rest[0]) { // the usual case
		if n := bytes.IndexByte(rest, '\n'); n >= 0 && n <= maxLine && rest[n-1] != 0 {
			l.at += n + 1
			l.position.ended++
			l.position.start = l.position.ended
			return rest[:n], nil
		}
	}
	for {
		if err := l.finishLine(); err != nil {
			return nil, err
		}
		start := l.position.ended + 1
		line, err := l.take(lineEnd)
		line = unpad(line)
		if errors.Is(err, io.EOF) {
			return nil, err
		}
		if err != nil || len(bytes.TrimSpace(line)) > 0 {
			l.position.start = start
			return line, err
		}
	}
}

// first passes blank lines, and returns the start of the next without consuming
// it. That is nil if there is none, and may be short of a line, as a list of
// words or a JSON array can be one line of any length.
func (l *lines) first() ([]byte, error) {
	const enough = 64 << 10
	padded := false
	for {
		line, err := l.until(lineEnd)
		trimmed := bytes.TrimSpace(unpad(line))
		switch {
		case errors.Is(err, io.EOF) && padded:
			return nil, errors.New("this is not text: it holds nothing but NUL bytes")
		case errors.Is(err, io.EOF):
			return nil, nil
		case len(trimmed) > 0:
			return bytes.Clone(trimmed[:min(len(trimmed), enough)]), nil
		case err != nil:
			return nil, err
		}
		padded = padded || bytes.IndexByte(line, 0) >= 0
		l.skip(len(line))
		l.pass()
	}
}

// lineEnd returns the index of the first "\n" or "\r", or -1.
func lineEnd(b []byte) int {
	// Looking a little way at a time keeps a file with one kind of line end
	// from being searched to its end for the other.
	const stride = 256
	for from := 0; from < len(b); from += stride {
		part := b[from:min(from+stride, len(b))]
		lf := bytes.IndexByte(part, '\n')
		if lf >= 0 {
			part = part[:lf]
		}
		if cr := bytes.IndexByte(part, '\r'); cr >= 0 {
			return from + cr
		}
		if lf >= 0 {
			return from + lf
		}
	}
	return -1
}

// padding is what gets between lines by accident: NULs where a log was rotated,
// a byte-order mark where files were joined, and DOS's end of file.
const padding = "\x00\ufeff\x1a"

func unpad(b []byte) []byte {
	if len(b) == 0 || visible(b[0]) && b[len(b)-1] != 0 {
		return b
	}
	return bytes.TrimRight(bytes.TrimLeft(b, padding), "\x00")
}

// visible reports whether b is an ASCII character that leaves a mark.
func visible(b byte) bool { return b > ' ' && b < 0x7f }

func isSpace(b byte) bool { return b == ' ' || b >= '\t' && b <= '\r' }

func isDigit(b byte) bool { return b >= '0' && b <= '9' }

// trim is bytes.TrimSpace, but quick where there is nothing to do.
func trim(b []byte) []byte {
	if len(b) > 0 && visible(b[0]) && visible(b[len(b)-1]) {
		return b
	}
	return bytes.TrimSpace(b)
}
