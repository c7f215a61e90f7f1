package trace

import (
	"bytes"
	"errors"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"example.com/cvasmon/internal/text"
)

// maxBannerLines is how far into a file a first record of JSON or logfmt is sought.
const maxBannerLines = 1000

var formatByExtension = map[string]Format{
	".csv": CSV, ".tsv": CSV, ".psv": CSV,
	".json": JSON, ".jsonl": JSON, ".ndjson": JSON,
	".logfmt": Logfmt,
}

// openFormat returns the format that the options ask for, or that the file has.
func (r *Reader) openFormat() (format, error) {
	if len(r.opts.Patterns)+len(r.opts.Matches) > 0 {
		if r.opts.Key == nil && keyMayBeUnnamed(r.opts) {
			r.warn(errors.New(`no group is named key, so all lines are one stream; name one like (?P<key>\S+), or pass --key ""`))
		}
		return newPatternLines(r.lines, r.opts, r.events)
	}
	first, err := r.lines.first()
	if err != nil {
		return nil, err
	}
	kind := r.opts.Format
	if kind == Guess {
		kind, err = r.guess(first)
		if err != nil {
			return nil, err
		}
		r.guessedWords = kind == Words
	}
	switch {
	case kind == CSV:
		return r.openTable()
	case kind == Words && r.columns.required():
		return nil, errors.New("a list of words has no columns to choose")
	case kind == Words:
		return &wordList{lines: r.lines}, nil
	case r.columns.numbered():
		return nil, errors.New("the fields of JSON Lines and logfmt have names, not numbers")
	case kind == Logfmt:
		return &logfmtLines{log: newLogLines(r.lines, r.columns), columns: r.columns, warn: r.warn}, nil
	case beginsJSONArray(first):
		return newJSONArray(r.lines, r.columns), nil
	default:
		return newJSONLines(newLogLines(r.lines, r.columns), r.columns, r.opts.Format == JSON), nil
	}
}

func (r *Reader) newProbe() probe {
	event, _ := newColumn(eventRole, r.opts.Event) // newColumns has checked it
	return probe{event: event, events: r.events}
}

func (r *Reader) newTable() *table {
	t := &table{lines: r.lines, probe: r.newProbe(), quotes: r.opts.Quotes, delimiters: delimiters, decimal: &r.decimal, warn: r.warn}
	if r.opts.Delimiter != "" {
		t.delimiters = []string{r.opts.Delimiter}
	}
	return t
}

func (r *Reader) openTable() (format, error) {
	t := r.newTable()
	if r.columns.numbered() {
		return t, nil
	}
	return t, t.readHeader()
}

// extension returns that of a file's name, without that of its compression.
func extension(name string) string {
	name = strings.ToLower(name)
	for _, packed := range []string{".gz", ".zst", ".zstd", ".bz2"} {
		name = strings.TrimSuffix(name, packed)
	}
	return filepath.Ext(name)
}

// xmlStart matches a line with which only XML or HTML would begin a file.
var xmlStart = regexp.MustCompile(`(?i)^<(\?xml|!doctype|!--|html|log[\s>]|[a-z][\w:.-]*(\s[^<>]*)?/?>( *<.*>|[^,;|\t].*</.*>)?$|[a-z][\w:.-]*\s+xmlns)`)

// guess tells the format from the file's name and first line, and if those leave
// it open, from the lines that follow.
func (r *Reader) guess(first []byte) (Format, error) {
	ext := extension(r.name)
	beginsWithEvent := r.beginsWithEvent(first)
	switch {
	case bytes.IndexByte(first, 0) >= 0 && !r.opts.SkipBadLines && !bytes.HasPrefix(first, []byte(`{"`)):
		return Guess, errors.New("this is not text; unpack an archive, and save a spreadsheet as CSV")
	case xmlStart.Match(first) && !beginsWithEvent:
		return Guess, errors.New("this is XML, such as XES or HTML, which is no format of a trace; export its events as CSV or JSON, or " + chooseFormat)
	case r.opts.Delimiter != "" || ext == ".csv":
		return CSV, nil
	case formatByExtension[ext] == JSON:
		return JSON, nil
	case !beginsWithEvent && (beginsJSONArray(first) || r.isBareObject(first)):
		return JSON, nil
	case formatByExtension[ext] != Guess:
		return formatByExtension[ext], nil
	case r.columns.numbered():
		return CSV, nil
	}
	if kind := r.survey(ext == ".txt"); kind != Guess {
		return kind, nil
	}
	if r.columns.required() || ext != ".txt" && bytes.ContainsAny(first, ",;") {
		return CSV, nil // which will say that it has no header
	}
	if r.isSpacedHeader(first) {
		return Guess, errors.New(`this begins like a table with spaces between its cells; pass --delimiter " " if it is one, or else --input words`)
	}
	return Words, nil
}

// isSpacedHeader reports whether the words of a line name the usual columns. Read
// as a list of words, such a table would have all its streams merged.
func (r *Reader) isSpacedHeader(line []byte) bool {
	words := strings.Fields(strings.ToLower(string(line)))
	namesColumn := func(col role) bool { return slices.Contains(words, string(col)) && !r.events.knows([]byte(col)) }
	return namesColumn(keyRole) && namesColumn(eventRole) && !strings.HasPrefix(words[0], "#")
}

// isBareObject reports whether a line begins an object that is not Docker's,
// which could hold logfmt.
func (r *Reader) isBareObject(line []byte) bool {
	return byteAt(line, 0) == '{' && !newLogLines(r.lines, r.columns).isDocker(line)
}

func (r *Reader) beginsWithEvent(line []byte) bool {
	for word := range bytes.FieldsSeq(text.Legacy(line)) {
		return r.events.knows(word)
	}
	return false
}

// isHeader reports whether a line begins the header of a table. It consumes
// nothing, but may read on, so line must not be one that r.lines still owns.
func (r *Reader) isHeader(line []byte) bool {
	defer r.lines.rewind(r.lines.mark())
	return r.newTable().splitHeader(line) != nil
}

// headsWords reports whether a line that could be a header is rather the start of
// a list of words: it has a delimiter but only one name, and the next line has no
// delimiter and begins with an event. Like isHeader, it consumes nothing but may
// read on.
func (r *Reader) headsWords(line []byte) bool {
	defer r.lines.rewind(r.lines.mark())
	header := r.newTable().splitHeader(line)
	if header == nil || len(header.cells) == 1 || countFilled(header.cells) > 1 {
		return false
	}
	next, err := r.lines.next()
	return err == nil && !bytes.Contains(next, header.delimiter) && r.beginsWithEvent(next)
}

// survey reads on to the first line that shows the format, and then goes back. A
// record with the event column shows it, and so does a header. If no line does,
// it returns the format that most of them have, or Guess. It reads no further
// than it must, so that the first event on a pipe is not held up.
func (r *Reader) survey(namedAsText bool) Format {
	defer r.lines.rewind(r.lines.mark())
	log := newLogLines(r.lines, r.columns)
	mayBeWords := !r.columns.required()
	sawEventWord := false
	belowRule := false
	records := map[Format]int{}
	seen := 0
	for ; seen < maxBannerLines && (seen <= maxTitleLines || !sawEventWord); seen++ {
		line, err := r.lines.next()
		isLong := errors.Is(err, errLongLine)
		if err != nil && !isLong {
			break // whoever reads the file will meet the error again
		}
		line = bytes.Clone(line) // isHeader may read on
		shape := r.shapeOf(log, line)
		isEventWord := mayBeWords && r.beginsWithEvent(line)
		sawEventWord = sawEventWord || isEventWord
		mayBeHeader := !isLong && (seen == 0 || seen <= maxTitleLines && (!namedAsText || !mayBeWords || belowRule))
		belowRule = isRule(line)
		switch {
		case seen == 0 && isEventWord && !shape.hasKnownEvent:
			return Words
		case shape.hasEventColumn:
			return shape.format
		case shape.format != Guess:
			records[shape.format]++
		case seen == 0 && mayBeWords && r.events.knows(unquote(trim(line))) && !r.isHeader(line):
			return Words
		case mayBeHeader && mayBeWords && r.headsWords(line):
			return Words
		case mayBeHeader && r.isHeader(line):
			return CSV
		}
	}
	for _, kind := range []Format{JSON, Logfmt} {
		if records[kind] > 0 && 2*records[kind] >= seen && !sawEventWord {
			return kind
		}
	}
	return Guess
}

// shape is what one line looks like.
type shape struct {
	format         Format // JSON, Logfmt, or Guess for neither
	hasEventColumn bool
	hasKnownEvent  bool
}

func (r *Reader) shapeOf(log *logLines, line []byte) shape {
	line, err := log.unwrap(line)
	if err != nil {
		return shape{}
	}
	var fields row
	p := r.newProbe()
	describe := func(kind Format) shape {
		return shape{format: kind, hasEventColumn: p.hasEventColumn(fields.names), hasKnownEvent: p.hasKnownEvent(fields.names, fields.values)}
	}
	start := objectStart(line)
	// An event in the pairs goes before one in an object that they merely quote.
	if _, err := scanLogfmt(line[:start], &fields, ignoreStray); err == nil {
		pairs := describe(Logfmt)
		if pairs.hasKnownEvent || pairs.hasEventColumn && line[start-1] == '=' {
			return pairs
		}
	}
	var asJSON shape
	scanner := jsonScanner{paths: r.columns.fieldNames()}
	if scanner.scan(line[start:], &fields) {
		asJSON = describe(JSON)
	}
	if asJSON.hasEventColumn {
		return asJSON
	}
	// The object, if there is one, may be the value of a last pair.
	words, err := scanLogfmt(line, &fields, ignoreStray)
	if err != nil {
		return asJSON
	}
	asLogfmt := describe(Logfmt)
	isTableRow := bytes.ContainsAny(fields.names[0].text, ",;|") // with an "=" in some cell
	if asLogfmt.hasEventColumn || len(fields.names) >= words && !isTableRow {
		return asLogfmt
	}
	return asJSON
}
