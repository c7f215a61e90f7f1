package pnml

import (
	"encoding/xml"
	"fmt"
	"strings"

	"example.com/cvasmon/internal/text"
)

// Error is a fault at a line of the file.
type Error struct {
	Line  int
	Cause string
}

func (e *Error) Error() string { return fmt.Sprintf("%d: %s", e.Line, e.Cause) }

// element is an XML element. Tools differ in how they spell names, so case and
// namespaces are ignored, and names are looked up in lower case.
type element struct {
	name     string
	line     int
	attrs    []xml.Attr
	text     []byte
	children []*element
}

// attr returns the value of an attribute, or "".
func (e *element) attr(name string) string {
	for _, a := range e.attrs {
		if strings.EqualFold(a.Name.Local, name) {
			return strings.TrimSpace(a.Value)
		}
	}
	return ""
}

// child returns the first child of that name, or nil.
func (e *element) child(name string) *element {
	for _, c := range e.children {
		if c.name == name {
			return c
		}
	}
	return nil
}

func (e *element) childrenNamed(name string) []*element {
	var found []*element
	for _, c := range e.children {
		if c.name == name {
			found = append(found, c)
		}
	}
	return found
}

// describe names e for a message.
func (e *element) describe() string {
	if id := e.attr("id"); id != "" {
		return e.name + " " + text.Quote(id)
	}
	return "this " + e.name
}

func (e *element) errorf(format string, args ...any) error {
	return &Error{Line: e.line, Cause: fmt.Sprintf(format, args...)}
}
