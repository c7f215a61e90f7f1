package trace

import (
	"bytes"
	"errors"
	"io"
	"slices"
	"time"
)

// The names under which a line's wrapper can be chosen as columns.
const (
	sourceField = "@source"
	stampField  = "@time"
)

// logLines reads the lines that a service wrote, without what a container
// runtime or its tools have put around them:
//
//	web-1  | LINE                                    Compose
//	[pod/web-1/app] LINE                             kubectl logs --prefix
//	2026-01-05T10:00:00.1Z LINE                      --timestamps, after either
//	2026-01-05T10:00:00.1Z stdout F LINE             CRI, in /var/log/pods
//	{"log":"LINE\n","stream":"stdout","time":"..."}  Docker's json-file
//
// The last two cut a long line into pieces, which are joined again here.
type logLines struct {
	lines *lines

	// opensDocker is false if the user's columns are those of Docker's object.
	opensDocker bool
	docker      row
	// Whether some column is the source, or the stamp.
	wantsSource, wantsStamp bool

	wrapped       bool      // the latest line had a wrapper
	source, stamp []byte    // of the latest line, or empty
	pieces        [2][]byte // of a line that has not ended, for stdout and stderr
	uncoloured    []byte
}

func newLogLines(l *lines, cols *columns) *logLines {
	return &logLines{
		lines:       l,
		opensDocker: !cols.uses([]byte("log")) && cols.event.name != "stream",
		wantsSource: cols.uses([]byte(sourceField)),
		wantsStamp:  cols.uses([]byte(stampField)),
	}
}

// next returns the next line that is not blank, with no space around it.
func (w *logLines) next() ([]byte, error) {
	for {
		line, err := w.lines.next()
		if errors.Is(err, io.EOF) {
			return w.leftOver()
		}
		if err != nil {
			return nil, err
		}
		line, err = w.unwrap(line)
		if err != nil || len(line) > 0 {
			return line, err
		}
	}
}

// leftOver returns a line whose last piece never came, or else io.EOF.
func (w *logLines) leftOver() ([]byte, error) {
	for output := range w.pieces {
		line, err := w.join(output, nil, true)
		if err != nil || len(line) > 0 {
			w.lines.position.unended = true
			return line, err
		}
	}
	return nil, io.EOF
}

// addFields adds to a row what the user wants of its wrapper.
func (w *logLines) addFields(out *row) {
	if w.wantsSource && len(w.source) > 0 {
		out.add(name{text: []byte(sourceField), derived: true}, literalOrBlank(w.source))
	}
	if w.wantsStamp && len(w.stamp) > 0 {
		out.add(name{text: []byte(stampField), derived: true}, literalOrBlank(w.stamp))
	}
}

// unwrap returns what a line holds. That is nothing if it is blank, or a piece
// of a line that goes on.
func (w *logLines) unwrap(line []byte) ([]byte, error) {
	line = withoutColour(line, &w.uncoloured)
	if w.isDocker(line) {
		w.wrapped = true
		return w.unwrapDocker()
	}
	w.source, line = cutSource(line)
	w.stamp, line = cutStamp(line)
	w.wrapped = w.source != nil || w.stamp != nil
	if w.stamp != nil {
		if output, piece, last, ok := cutCRI(line); ok {
			return w.join(output, piece, last)
		}
	}
	return trim(line), nil
}

// join adds a piece to the line of an output, and returns the line after its last.
func (w *logLines) join(output int, piece []byte, last bool) ([]byte, error) {
	line := w.pieces[output]
	if last && len(line) == 0 {
		return trim(piece), nil
	}
	if len(line) <= maxLine {
		line = append(line, piece...)
	}
	if !last {
		w.pieces[output] = line
		return nil, nil
	}
	w.pieces[output] = line[:0]
	if len(line) > maxLine {
		return nil, errLongLine
	}
	return trim(line), nil
}

// outputs are the names that a runtime gives to a container's two outputs.
var outputs = []string{"stdout", "stderr"}

// isDocker reports whether a line is an object of Docker's, and leaves it in w.docker.
func (w *logLines) isDocker(line []byte) bool {
	if !w.opensDocker || !bytes.HasPrefix(line, []byte(`{"log":"`)) || !new(jsonScanner).scan(line, &w.docker) {
		return false
	}
	var names []string
	for _, n := range w.docker.names {
		names = append(names, string(n.text))
	}
	return slices.Equal(names, []string{"log", "stream", "time"}) || slices.Equal(names, []string{"log", "stream", "attrs", "time"})
}

func (w *logLines) unwrapDocker() ([]byte, error) {
	values := w.docker.values
	piece := values[0].decodeLeniently()
	output := max(slices.Index(outputs, string(values[1].raw)), 0)
	w.source = nil
	w.stamp = values[len(values)-1].raw
	last := bytes.HasSuffix(piece, []byte("\n"))
	var uncoloured []byte // w.uncoloured may hold the stamp
	return w.join(output, withoutColour(piece, &uncoloured), last)
}

// cutSource cuts off the name of a container, as Compose or kubectl write it.
func cutSource(line []byte) (source, rest []byte) {
	if bytes.HasPrefix(line, []byte("[pod/")) {
		word, rest, _ := bytes.Cut(line, []byte(" "))
		if bytes.HasSuffix(word, []byte("]")) {
			return word[1 : len(word)-1], rest
		}
	}
	end := 0
	for end < len(line) && isSourceByte(line[end]) {
		end++
	}
	bar := end
	for bar < len(line) && line[bar] == ' ' {
		bar++
	}
	if end == 0 || bar == end || bar == len(line) || line[bar] != '|' {
		return nil, line
	}
	return line[:end], bytes.TrimPrefix(line[bar+1:], []byte(" "))
}

func isSourceByte(b byte) bool {
	return b >= 'a' && b <= 'z' || b >= 'A' && b <= 'Z' || isDigit(b) || b == '-' || b == '_' || b == '.' || b == '@'
}

// cutStamp cuts off a time in RFC 3339, and one space.
func cutStamp(line []byte) (stamp, rest []byte) {
	if len(line) < len(time.DateTime) || !isDigit(line[0]) || line[len("2006")] != '-' || line[len(time.DateOnly)] != 'T' {
		return nil, line
	}
	stamp, rest, _ = bytes.Cut(line, []byte(" "))
	if len(bytes.TrimLeft(stamp, "0123456789-T:.+Z")) > 0 {
		return nil, line
	}
	return stamp, rest
}

// cutCRI reads what follows the time in a CRI log: the output, then P for a piece
// that is continued or F for the last, then the piece.
func cutCRI(line []byte) (output int, piece []byte, last, ok bool) {
	word, rest, _ := bytes.Cut(line, []byte(" "))
	tag, piece, _ := bytes.Cut(rest, []byte(" "))
	output = slices.Index(outputs, string(word))
	last = string(tag) == "F"
	return output, piece, last, output >= 0 && (last || string(tag) == "P")
}

// withoutColour returns a line without the sequences that colour a terminal or
// move its cursor. If there are any, the result is made in buf.
func withoutColour(line []byte, buf *[]byte) []byte {
	const introducer = "\x1b["
	if bytes.IndexByte(line, introducer[0]) < 0 {
		return line
	}
	plain := (*buf)[:0]
	for len(line) > 0 {
		before, sequence, found := bytes.Cut(line, []byte(introducer))
		plain = append(plain, before...)
		// A sequence has parameters, and then one letter.
		line = bytes.TrimLeft(sequence, "0123456789;:?")
		if found && len(line) > 0 && line[0] >= '@' && line[0] <= '~' {
			line = line[1:]
		} else if found {
			plain = append(plain, introducer...)
			line = sequence
		}
	}
	*buf = plain
	return plain
}
