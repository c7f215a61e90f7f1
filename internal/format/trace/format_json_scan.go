package trace

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"unicode/utf8"

	"example.com/cvasmon/internal/text"
)

// maxJSONDepth is the nesting that encoding/json allows.
const maxJSONDepth = 10_000

// jsonScanner checks a JSON object and lists its fields, in one pass that copies
// nothing. Libraries take a pass to check and another for each field, which is
// most of the time that a log takes. They also hide a field that is repeated,
// and turn every lone surrogate into the same character.
//
// Each function here is given the index at which something begins, and returns
// the index after it, or invalid.
type jsonScanner struct {
	paths [][]byte // the names that are wanted; an object is opened if it leads to one
	spelt []byte   // holds the paths of the latest row's nested fields
}

const invalid = -1

// scan reports whether data is one JSON object, and if so sets out to its fields.
func (s *jsonScanner) scan(data []byte, out *row) bool {
	out.reset()
	out.naming = ownNames
	s.spelt = s.spelt[:0]
	i := skipSpace(data, 0)
	if byteAt(data, i) != '{' {
		return false
	}
	i = s.object(data, i, 1, nil, out)
	return i != invalid && skipSpace(data, i) == len(data)
}

// whyNotObject explains what scan has refused.
func whyNotObject(data []byte) error {
	if bytes.HasPrefix(data, []byte("{")) {
		if syntax, ok := errors.AsType[*json.SyntaxError](json.Unmarshal(data, new(json.RawMessage))); ok {
			return errors.New(text.Safe(syntax.Error()))
		}
	}
	return fmt.Errorf("this one begins %s", text.Quote(string(text.Legacy(data))))
}

// object adds the fields of an object to out, unless that is nil. The name of
// each follows the prefix, which is nil at the top.
func (s *jsonScanner) object(data []byte, i, depth int, prefix []byte, out *row) int {
	i = skipSpace(data, i+1)
	if byteAt(data, i) == '}' {
		return i + 1
	}
	for {
		if byteAt(data, i) != '"' {
			return invalid
		}
		end, kind := scanString(data, i)
		if end == invalid {
			return invalid
		}
		label := value{raw: data[i+1 : end-1], kind: kind}
		i = skipSpace(data, end)
		if byteAt(data, i) != ':' {
			return invalid
		}
		i = skipSpace(data, i+1)
		end, kind = s.value(data, i, depth)
		if end == invalid {
			return invalid
		}
		if out != nil {
			s.addField(out, prefix, label, value{raw: data[i:end], kind: kind})
		}
		i = skipSpace(data, end)
		switch byteAt(data, i) {
		case ',':
			i = skipSpace(data, i+1)
		case '}':
			return i + 1
		default:
			return invalid
		}
	}
}

// addField adds a field whose value is valid, and any that are wanted inside it.
func (s *jsonScanner) addField(out *row, prefix []byte, label, v value) {
	n := name{text: label.raw}
	if label.kind == escaped || len(n.text) > 0 && (n.text[0] == ' ' || n.text[len(n.text)-1] == ' ') {
		n = nameOf(label)
	}
	if prefix != nil {
		n = name{text: s.spell(prefix, n.text), derived: true}
	}
	switch v.raw[0] {
	case '"':
		out.add(n, value{raw: v.raw[1 : len(v.raw)-1], kind: v.kind})
	case 'n':
		out.add(n, value{})
	default:
		out.add(n, v)
	}
	if v.raw[0] == '{' && isParent(n.text, s.paths) {
		s.object(v.raw, 0, 1, s.spell(n.text, []byte(".")), out)
	}
}

// spell returns a followed by b, which is valid until the next scan.
func (s *jsonScanner) spell(a, b []byte) []byte {
	from := len(s.spelt)
	s.spelt = append(append(s.spelt, a...), b...)
	return s.spelt[from:]
}

func (s *jsonScanner) array(data []byte, i, depth int) int {
	i = skipSpace(data, i+1)
	if byteAt(data, i) == ']' {
		return i + 1
	}
	for {
		i, _ = s.value(data, i, depth)
		if i == invalid {
			return invalid
		}
		i = skipSpace(data, i)
		switch byteAt(data, i) {
		case ',':
			i = skipSpace(data, i+1)
		case ']':
			return i + 1
		default:
			return invalid
		}
	}
}

// value scans a value that lies inside so many objects and arrays.
func (s *jsonScanner) value(data []byte, i, depth int) (int, valueKind) {
	switch first := byteAt(data, i); {
	case first == '"':
		return scanString(data, i)
	case first == '{' && depth < maxJSONDepth:
		return s.object(data, i, depth+1, nil, nil), compound
	case first == '[' && depth < maxJSONDepth:
		return s.array(data, i, depth+1), compound
	case first == 't':
		return scanWord(data, i, "true"), literal
	case first == 'f':
		return scanWord(data, i, "false"), literal
	case first == 'n':
		return scanWord(data, i, "null"), blank
	default:
		return scanNumber(data, i), numeric
	}
}

// ordinary marks the bytes that stand for themselves in a string, in any encoding.
var ordinary = func() (table [256]bool) {
	for b := byte(' '); b < utf8.RuneSelf; b++ {
		table[b] = b != '"' && b != '\\'
	}
	return table
}()

// scanString also says whether the string can be used as it stands.
func scanString(data []byte, i int) (int, valueKind) {
	kind := literal
	for i++; i < len(data); i++ {
		b := data[i]
		if ordinary[b] {
			continue
		}
		if b == '"' {
			return i + 1, kind
		}
		kind = escaped
		switch {
		case b < ' ':
			return invalid, kind
		case b != '\\':
		case bytes.IndexByte([]byte(`"\/bfnrt`), byteAt(data, i+1)) >= 0:
			i++
		case codeUnit(data[i:]) < 0:
			return invalid, kind
		}
	}
	return invalid, kind
}

func scanWord(data []byte, i int, word string) int {
	if !bytes.HasPrefix(data[i:], []byte(word)) {
		return invalid
	}
	return i + len(word)
}

func scanNumber(data []byte, i int) int {
	if byteAt(data, i) == '-' {
		i++
	}
	if byteAt(data, i) == '0' {
		i++
	} else {
		i = scanDigits(data, i)
	}
	if byteAt(data, i) == '.' {
		i = scanDigits(data, i+1)
	}
	if b := byteAt(data, i); b == 'e' || b == 'E' {
		i++
		if sign := byteAt(data, i); sign == '+' || sign == '-' {
			i++
		}
		i = scanDigits(data, i)
	}
	return i
}

// scanDigits scans one digit or more.
func scanDigits(data []byte, i int) int {
	if !isDigit(byteAt(data, i)) {
		return invalid
	}
	for isDigit(byteAt(data, i)) {
		i++
	}
	return i
}

func skipSpace(data []byte, i int) int {
	for i < len(data) && isJSONSpace(data[i]) {
		i++
	}
	return i
}

func isJSONSpace(b byte) bool { return b <= ' ' && (b == ' ' || b == '\t' || b == '\n' || b == '\r') }

// byteAt returns data[i], or for an index outside data 0, which begins nothing.
func byteAt(data []byte, i int) byte {
	if uint(i) < uint(len(data)) {
		return data[i]
	}
	return 0
}
