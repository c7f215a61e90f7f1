package trace

import (
	"bytes"
	"errors"
	"fmt"

	"example.com/cvasmon/internal/text"
)

// jsonLines has one object a line, which may follow a prefix such as a syslog
// header. A number stays as it was written.
type jsonLines struct {
	log     *logLines
	scanner jsonScanner
	// bare is set once a line has had nothing before its object. In such a file,
	// text before an object is more likely a message that quotes a record than a
	// prefix, and only the user can say otherwise.
	bare      bool
	anyPrefix bool // the user has
}

func newJSONLines(log *logLines, cols *columns, anyPrefix bool) *jsonLines {
	return &jsonLines{log: log, scanner: jsonScanner{paths: cols.fieldNames()}, anyPrefix: anyPrefix}
}

func (j *jsonLines) header() []name { return nil }

func (j *jsonLines) next(out *row) error {
	line, err := j.log.next()
	if err != nil {
		return err
	}
	start := objectStart(line)
	if !j.scanner.scan(line[start:], out) {
		return bad(malformed, fmt.Errorf("each line must be one JSON object: %w", whyNotObject(line[start:])))
	}
	if start > 0 && j.bare && !j.anyPrefix {
		prefix := text.Quote(string(text.Legacy(line[:start])))
		return bad(malformed, errors.New(prefix+" stands before the object, and earlier lines have no prefix, so this may be a message that quotes a record; if it is a record, pass --input json"))
	}
	if start == 0 && !j.log.wrapped {
		j.bare = true
	}
	j.log.addFields(out)
	return nil
}

// objectStart returns where the first object with a field begins, or else 0. No
// later one is tried: it could be a part of an object that is damaged.
func objectStart(line []byte) int {
	for i := 0; ; i++ {
		n := bytes.IndexByte(line[i:], '{')
		if n < 0 {
			return 0
		}
		i += n
		if i == 0 || byteAt(line, skipSpace(line, i+1)) == '"' {
			return i
		}
	}
}
