package trace

import (
	"bytes"
	"strconv"
	"unicode/utf16"
	"unicode/utf8"

	"example.com/cvasmon/internal/text"
)

// format reads the rows of one kind of file.
type format interface {
	// header returns the names that the file declares before its rows, if any.
	header() []name

	// next sets out, which is the same row at every call, to the next row. At the
	// end it returns io.EOF. It can go on after a *lineError or errUnmatched.
	next(out *row) error
}

// row is one record of a file as named values. It is valid until the next is read.
type row struct {
	names  []name
	values []value // one for each name, but a row of a table may end early
	naming naming
}

// naming says where a row's names come from.
type naming uint8

const (
	ownNames  naming = iota // they may differ from those of the row before
	sameNames               // they are those of the row before, or of the header
	newHeader               // the row has no values, and names the rows that follow
)

func (r *row) reset() {
	r.names = r.names[:0]
	r.values = r.values[:0]
}

func (r *row) add(n name, v value) {
	r.names = append(r.names, n)
	r.values = append(r.values, v)
}

// endsEarly reports whether the row has fewer values than its header has names.
func (r *row) endsEarly() bool { return len(r.values) < len(r.names) }

// name is what a value is called.
type name struct {
	text []byte // in UTF-8, with no space around it
	// derived marks a name that the file does not spell out, such as the path to
	// a nested field. A field that has the very name goes before it.
	derived bool
}

// nameOf returns the name that a value spells.
func nameOf(v value) name { return name{text: bytes.TrimSpace(v.decodeLeniently())} }

// value is one field, as the file has it.
type value struct {
	raw  []byte
	kind valueKind
}

type valueKind uint8

const (
	blank    valueKind = iota // absent or null, which "" in quotes is not
	literal                   // text that means what it says
	escaped                   // text in which a backslash begins an escape
	numeric                   // a JSON number, so its decimal mark is in no doubt
	compound                  // a JSON object or array
)

// literalOrBlank returns the value of text that was not in quotes.
func literalOrBlank(raw []byte) value {
	if len(raw) == 0 {
		return value{}
	}
	return value{raw: raw, kind: literal}
}

func (v value) clone() value { return value{raw: bytes.Clone(v.raw), kind: v.kind} }

// decode returns the text of v. It is UTF-8, unless an escape says otherwise.
func (v value) decode() ([]byte, error) {
	decoded, err := text.Decode(v.raw)
	if v.kind == escaped {
		decoded = unescape(decoded)
	}
	return decoded, err
}

// decodeLeniently is decode for text that is only looked up or shown, where a
// mix of encodings can merge no streams.
func (v value) decodeLeniently() []byte {
	decoded := text.Legacy(v.raw)
	if v.kind == escaped {
		decoded = unescape(decoded)
	}
	return decoded
}

// unescape undoes the escapes of JSON and of Go, between them all that loggers
// write. A backslash that begins neither stays, as in a Windows path.
func unescape(s []byte) []byte {
	if bytes.IndexByte(s, '\\') < 0 {
		return s
	}
	out := make([]byte, 0, len(s))
	for {
		i := bytes.IndexByte(s, '\\')
		if i < 0 {
			return append(out, s...)
		}
		var size int
		out, size = appendEscape(append(out, s[:i]...), s[i:])
		s = s[i+size:]
	}
}

// appendEscape decodes the escape with which s begins, and returns its length.
func appendEscape(out, s []byte) ([]byte, int) {
	const longest = len(`\U0010ffff`)
	if bytes.HasPrefix(s, []byte(`\/`)) {
		return append(out, '/'), 2
	}
	if first := codeUnit(s); utf16.IsSurrogate(first) {
		if r := utf16.DecodeRune(first, codeUnit(s[codeUnitSize:])); r != utf8.RuneError {
			return utf8.AppendRune(out, r), 2 * codeUnitSize
		}
		return appendSurrogate(out, first), codeUnitSize
	}
	head := string(s[:min(len(s), longest)])
	r, isRune, tail, err := strconv.UnquoteChar(head, '"')
	switch {
	case err != nil:
		return append(out, '\\'), 1
	case isRune:
		return utf8.AppendRune(out, r), len(head) - len(tail)
	default:
		return append(out, byte(r)), len(head) - len(tail)
	}
}

const codeUnitSize = len(`\u0000`)

// codeUnit returns the value of the \u escape with which s begins, or -1.
func codeUnit(s []byte) rune {
	if len(s) < codeUnitSize || s[0] != '\\' || s[1] != 'u' {
		return -1
	}
	unit, err := strconv.ParseUint(string(s[2:codeUnitSize]), 16, 16)
	if err != nil {
		return -1
	}
	return rune(unit)
}
