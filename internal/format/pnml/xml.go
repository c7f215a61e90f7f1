package pnml

import (
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/htmlindex"

	"example.com/cvasmon/internal/text"
)

// Limits on a file. The largest net that a model can hold stays within them.
const (
	maxBytes    = 16 << 20
	maxElements = 1 << 19
	maxDepth    = 200
	maxNodes    = 4096 // places, and transitions, as in a model
)

// readXML reads a file into a tree. The element that it returns stands for the
// whole document, and has the root element as its child.
func readXML(r io.Reader) (*element, error) {
	data, err := text.ReadBytes(r, maxBytes)
	if errors.Is(err, text.ErrTooLarge) {
		return nil, fmt.Errorf("the file is larger than the limit of %d bytes", maxBytes)
	}
	if err != nil {
		return nil, err
	}
	data, err = toUTF8(data)
	if err != nil {
		return nil, err
	}
	return parseXML(text.Newlines(data))
}

var declaredEncoding = regexp.MustCompile(`^\s*<\?xml[^>]*encoding\s*=\s*["']([^"']+)`)

// toUTF8 decodes a file. Editors save a file anew and leave its declaration, so
// that counts only when the bytes are not UTF-8 already.
func toUTF8(data []byte) ([]byte, error) {
	if match := declaredEncoding.FindSubmatch(data); match != nil && !utf8.Valid(data) {
		name := string(match[1])
		if !strings.HasPrefix(strings.ToLower(name), "utf") {
			encoding, err := htmlindex.Get(name)
			if err != nil {
				return nil, &Error{Line: 1, Cause: "unknown encoding " + text.Quote(name)}
			}
			return encoding.NewDecoder().Bytes(data)
		}
	}
	data, err := text.Decode(data)
	if mixed, ok := errors.AsType[*text.MixedError](err); ok {
		return nil, &Error{Line: mixed.Line, Cause: err.Error()}
	}
	return data, err
}

func parseXML(source []byte) (*element, error) {
	decoder := xml.NewDecoder(bytes.NewReader(source))
	// The source is UTF-8 by now, whatever it declares.
	decoder.CharsetReader = func(_ string, r io.Reader) (io.Reader, error) { return r, nil }
	document := &element{line: 1}
	tree := treeBuilder{open: []*element{document}, nodes: map[string]int{}}
	hasDoctype := false
	for {
		line, _ := decoder.InputPos()
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			return document, nil
		}
		if syntax, ok := errors.AsType[*xml.SyntaxError](err); ok {
			return nil, syntaxError(syntax, source[:decoder.InputOffset()], hasDoctype)
		}
		if err != nil {
			return nil, &Error{Line: line, Cause: text.Safe(err.Error())}
		}
		switch token := token.(type) {
		case xml.StartElement:
			if err := tree.begin(token, line); err != nil {
				return nil, err
			}
		case xml.EndElement:
			tree.end()
		case xml.CharData:
			tree.addText(token)
		case xml.Directive:
			hasDoctype = true
		}
	}
}

// entityAtEnd matches a reference such as &name; that is not one of XML's own.
var entityAtEnd = regexp.MustCompile(`&[\pL_:][^\s&;<>]*;$`)

// syntaxError describes why the decoder stopped after reading so much. It stops at
// any entity but XML's own five, although a DOCTYPE may rightly declare others.
// Those stay refused: a few nested ones can stand for gigabytes.
func syntaxError(err *xml.SyntaxError, read []byte, hasDoctype bool) *Error {
	if entity := entityAtEnd.Find(read); entity != nil && hasDoctype {
		return &Error{Line: err.Line, Cause: "the entity " + text.Quote(string(entity)) +
			" is not supported: what a DOCTYPE declares is not expanded, so write its text in its place"}
	}
	return &Error{Line: err.Line, Cause: "this is not well-formed XML: " + text.Safe(err.Msg)}
}

// treeBuilder makes elements of tokens, within the limits.
type treeBuilder struct {
	open     []*element // those that have begun and not ended, outermost first
	elements int
	nodes    map[string]int // how many of "place" and of "transition"
}

func (b *treeBuilder) innermost() *element { return b.open[len(b.open)-1] }

func (b *treeBuilder) begin(start xml.StartElement, line int) error {
	e := &element{name: strings.ToLower(start.Name.Local), line: line, attrs: start.Attr}
	b.elements++
	if b.elements > maxElements || len(b.open) > maxDepth {
		return e.errorf("the file passes the limit of %d elements, nested %d deep", maxElements, maxDepth)
	}
	// A place with no id is only mentioned, as in a final marking.
	if (e.name == "place" || e.name == "transition") && e.attr("id") != "" {
		b.nodes[e.name]++
		if b.nodes[e.name] > maxNodes {
			return e.errorf("the net has more %ss than the limit of %d", e.name, maxNodes)
		}
	}
	// Graphics mean nothing to a model, and are most of a typical file.
	if e.name != "graphics" {
		parent := b.innermost()
		parent.children = append(parent.children, e)
	}
	b.open = append(b.open, e)
	return nil
}

func (b *treeBuilder) end() { b.open = b.open[:len(b.open)-1] }

// addText keeps no white space that comes before all other text, as indentation does.
func (b *treeBuilder) addText(data []byte) {
	e := b.innermost()
	if len(e.text) > 0 || len(bytes.TrimSpace(data)) > 0 {
		e.text = append(e.text, data...)
	}
}
