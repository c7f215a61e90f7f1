package pnml

import (
	"bytes"
	"slices"
	"strings"
)

// A label is PNML's word for one fact about a place, a transition or an arc, such
// as its name or its weight. Tools write the same label in several forms:
//
//	<arc><weight><text>2</text></weight></arc>     the standard's
//	<arc><weight><value>2</value></weight></arc>
//	<arc><weight value="2"/></arc>
//	<arc><weight>2</weight></arc>
//	<arc weight="2"/>
//
// A label may also stand inside <toolspecific>, where each tool keeps what it
// likes. There "weight" may as well be the thickness of a line.

// scope says inside which <toolspecific> elements a label counts.
type scope int

const (
	// knownTools is for labels that shape the model.
	knownTools scope = iota
	// anyTool is for labels that can only lead to a warning or a refusal.
	anyTool
)

// includes reports whether the labels inside a <toolspecific> count. Petri.NET
// keeps an arc's weight nowhere else. One that names no tool is no tool's own, so
// its labels have their usual meaning.
func (s scope) includes(toolSpecific *element) bool {
	tool := toolSpecific.attr("tool")
	return s == anyTool || tool == "" || strings.EqualFold(tool, "Petri.NET")
}

// holders returns e, and then those of its <toolspecific> elements that count.
func (e *element) holders(s scope) []*element {
	holders := []*element{e}
	for _, toolSpecific := range e.childrenNamed("toolspecific") {
		if s.includes(toolSpecific) {
			holders = append(holders, toolSpecific)
		}
	}
	return holders
}

// labels returns all that e says under any of the names, in their order. It
// leaves out labels that are empty, or in a form that [element.content] cannot read.
func (e *element) labels(s scope, names ...string) []string {
	var found []string
	for _, holder := range e.holders(s) {
		for _, name := range names {
			for _, label := range holder.childrenNamed(name) {
				found = append(found, label.content())
			}
			found = append(found, holder.attr(name))
		}
	}
	return slices.DeleteFunc(found, func(content string) bool { return content == "" })
}

// label returns the first of labels, or "".
func (e *element) label(s scope, names ...string) string {
	if found := e.labels(s, names...); len(found) > 0 {
		return found[0]
	}
	return ""
}

// flag reports whether e has a label that is true, or is an empty element.
func (e *element) flag(s scope, name string) bool {
	if content := e.label(s, name); content != "" {
		return strings.EqualFold(content, "true") || content == "1"
	}
	return slices.ContainsFunc(e.holders(s), func(holder *element) bool { return holder.child(name) != nil })
}

// wrapper returns the child in which a label has its content, or nil.
func (e *element) wrapper() *element {
	if c := e.child("text"); c != nil {
		return c
	}
	return e.child("value")
}

// content returns what the label e holds, or "".
func (e *element) content() string {
	if wrapper := e.wrapper(); wrapper != nil {
		return wrapper.content()
	}
	if value := e.attr("value"); value != "" {
		return value
	}
	return string(bytes.TrimSpace(e.text))
}

// unreadPart returns a part of the label e that content passes over and that may
// matter, written for a message, or "" if there is none.
func (e *element) unreadPart() string {
	wrapper := e.wrapper()
	hasWrappedContent := wrapper != nil && wrapper.content() != ""
	for _, c := range e.children {
		if c == wrapper || c.name == "toolspecific" {
			continue
		}
		// Beside content in its usual place, tools keep positions and the like.
		isWrapper := c.name == "text" || c.name == "value"
		if !hasWrappedContent || isReadKind(c.name) || isWrapper && c.content() != wrapper.content() {
			return "<" + c.name + ">"
		}
	}
	if wrapper != nil {
		return wrapper.unreadPart()
	}
	// Attributes beside some content only describe it. With none, they may be it.
	if e.content() == "" {
		for _, a := range e.attrs {
			isXMLOwn := a.Name.Space != "" || a.Name.Local == "xmlns"
			if !isXMLOwn && a.Name.Local != "id" && strings.TrimSpace(a.Value) != "" {
				return "the attribute " + a.Name.Local
			}
		}
	}
	return ""
}

// checkForm refuses e if one of the named labels is in a form that is not read in
// full. To go on would be to take that label for absent. What names it for a message.
func (e *element) checkForm(what string, names ...string) error {
	for _, holder := range e.holders(knownTools) {
		for _, label := range holder.children {
			if !slices.Contains(names, label.name) {
				continue
			}
			if part := label.unreadPart(); part != "" {
				return label.errorf("the %s of %s is in a form that is not supported: it has %s", what, e.describe(), part)
			}
		}
	}
	return nil
}
