package testkit

import (
	"bytes"
	"compress/gzip"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
)

// Saved returns a text in the encodings and line ends that people save it in.
func Saved(t testing.TB, s string) map[string][]byte {
	encode := func(e encoding.Encoding) []byte { return Must(e.NewEncoder().Bytes([]byte(s)))(t) }
	return map[string][]byte{
		"plain":     []byte(s),
		"bom":       []byte("\ufeff" + s),
		"crlf":      []byte(strings.ReplaceAll(s, "\n", "\r\n")),
		"cr":        []byte(strings.ReplaceAll(s, "\n", "\r")),
		"unended":   []byte(strings.TrimSuffix(s, "\n")),
		"utf16":     encode(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)),
		"utf16-raw": encode(unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)),
		"cp1252":    encode(charmap.Windows1252),
		"gzip":      Gzip(t, s),
	}
}

// Gzip compresses s.
func Gzip(t testing.TB, s string) []byte {
	var b bytes.Buffer
	z := gzip.NewWriter(&b)
	Must(z.Write([]byte(s)))(t)
	Must(0, z.Close())(t)
	return b.Bytes()
}

// AwkwardModel has names that mean something to YAML, Go, XML, Graphviz, Mermaid
// or a terminal. Every word is in its language.
const AwkwardModel = `{"name": "1 */ </svg>", "counters": ["<b>&amp;\u001b[2J"], "target": {"<b>&amp;\u001b[2J": "any"}, "events": {
	"func": {"give": {"<b>&amp;\u001b[2J": 1}}, "Func": {}, "read file": {}, "read-file": {}, "DFA": {}, "no": {}, "1": {}, "null": {}, "<<": {},
	"日本語": {}, "é\ud83d\ude00": {}, "\"]\\N": {}, "<script>&lt;": {}, "a\nb": {}, "\u001b[31m": {}, "**end**;#35;": {}, "%d\ufeff\u2028": {}}}`
