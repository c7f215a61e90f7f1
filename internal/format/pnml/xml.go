package pnml

import (
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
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

// element is an XML element. Its names are in lower case, with no namespace.
type element struct {
	name     string
	line     int
	attrs    []xml.Attr
	text     []byte
	children []*element
}

// Error is a fault at a line of the file.
type Error struct {
	Line  int
	Cause string
}

func (e *Error) Error() string { return fmt.Sprintf("%d: %s", e.Line, e.Cause) }

func (e *element) errorf(format string, args ...any) error {
	return &Error{e.line, fmt.Sprintf(format, args...)}
}

var declaration = regexp.MustCompile(`^\s*<\?xml[^>]*encoding\s*=\s*["']([^"']+)`)

// decode returns data in UTF-8. Editors save a file anew and leave its
// declaration, so that counts only when the bytes are not UTF-8 already.
func decode(data []byte) ([]byte, error) {
	if m := declaration.FindSubmatch(data); m != nil && !utf8.Valid(data) && !bytes.HasPrefix(bytes.ToLower(m[1]), []byte("utf")) {
		enc, err := htmlindex.Get(string(m[1]))
		if err != nil {
			return nil, &Error{1, "unknown encoding " + text.Quote(string(m[1]))}
		}
		return enc.NewDecoder().Bytes(data)
	}
	data, err := text.Decode(data)
	if mixed, ok := errors.AsType[*text.MixedError](err); ok {
		return nil, &Error{mixed.Line, err.Error()}
	}
	return data, err
}

func parse(r io.Reader) (*element, error) {
	data, err := text.ReadBytes(r, maxBytes)
	if errors.Is(err, text.ErrTooLarge) {
		return nil, fmt.Errorf("the file is larger than the limit of %d bytes", maxBytes)
	} else if err != nil {
		return nil, err
	}
	if data, err = decode(data); err != nil {
		return nil, err
	}
	dec := xml.NewDecoder(bytes.NewReader(text.Newlines(data)))
	dec.CharsetReader = func(_ string, r io.Reader) (io.Reader, error) { return r, nil }
	open := []*element{{line: 1}}
	for count, nodes := 0, map[string]int{}; ; {
		line, _ := dec.InputPos()
		token, err := dec.Token()
		if syntax, ok := errors.AsType[*xml.SyntaxError](err); ok {
			return nil, &Error{syntax.Line, "this is not well-formed XML: " + text.Safe(syntax.Msg)}
		} else if errors.Is(err, io.EOF) {
			return open[0], nil
		} else if err != nil {
			return nil, &Error{line, text.Safe(err.Error())}
		}
		switch parent := open[len(open)-1]; t := token.(type) {
		case xml.StartElement:
			e := &element{name: strings.ToLower(t.Name.Local), line: line, attrs: t.Attr}
			if count++; count > maxElements || len(open) > maxDepth {
				return nil, e.errorf("the file passes the limit of %d elements, nested %d deep", maxElements, maxDepth)
			}
			if (e.name == "place" || e.name == "transition") && e.attr("id") != "" {
				if nodes[e.name]++; nodes[e.name] > maxNodes {
					return nil, e.errorf("the net has more %ss than the limit of %d", e.name, maxNodes)
				}
			}
			if e.name != "graphics" {
				parent.children = append(parent.children, e)
			}
			open = append(open, e)
		case xml.EndElement:
			open = open[:len(open)-1]
		case xml.CharData:
			if len(parent.text) > 0 || len(bytes.TrimSpace(t)) > 0 {
				parent.text = append(parent.text, t...)
			}
		}
	}
}

func (e *element) attr(name string) string {
	for _, a := range e.attrs {
		if strings.EqualFold(a.Name.Local, name) {
			return strings.TrimSpace(a.Value)
		}
	}
	return ""
}

func (e *element) child(name string) *element {
	for _, c := range e.children {
		if c.name == name {
			return c
		}
	}
	return nil
}

// content returns what a label holds, however the tool wraps it.
func (e *element) content() string {
	for _, wrapper := range []string{"text", "value"} {
		if c := e.child(wrapper); c != nil {
			return c.content()
		}
	}
	if v := e.attr("value"); v != "" {
		return v
	}
	return string(bytes.TrimSpace(e.text))
}

// labels returns what e says under any of the names: as a child, as an
// attribute, and then inside toolspecific.
func (e *element) labels(names ...string) (found []string) {
	for _, name := range names {
		if c := e.child(name); c != nil && c.content() != "" {
			found = append(found, c.content())
		}
		if v := e.attr(name); v != "" {
			found = append(found, v)
		}
	}
	for _, c := range e.children {
		if c.name == "toolspecific" {
			found = append(found, c.labels(names...)...)
		}
	}
	return found
}

// label returns the first of labels, or "".
func (e *element) label(names ...string) string { return append(e.labels(names...), "")[0] }

// flag reports whether e has a label that is true, or is an empty element.
func (e *element) flag(name string) bool {
	if v := strings.ToLower(e.label(name)); v != "" {
		return v == "true" || v == "1"
	}
	return e.child(name) != nil || slices.ContainsFunc(e.children, func(c *element) bool { return c.name == "toolspecific" && c.flag(name) })
}

// describe names e for a message.
func (e *element) describe() string {
	if id := e.attr("id"); id != "" {
		return e.name + " " + text.Quote(id)
	}
	return "this " + e.name
}
