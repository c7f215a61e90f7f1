package cvasmon

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"
	"unicode/utf8"

	"go.yaml.in/yaml/v4"

	"example.com/cvasmon/internal/text"
)

func errorAt(n *yaml.Node, cause string) *ModelError {
	return &ModelError{Line: n.Line, Column: n.Column, Cause: cause}
}

var tooDeep = fmt.Sprintf("the model nests deeper than the limit of %d levels", maxModelDepth)

// parseTree reads YAML or JSON into a tree of text, with aliases and merge
// keys expanded and with distinct scalar keys in every mapping.
func parseTree(data []byte) (*yaml.Node, error) {
	parse := parseYAML
	if json.Valid(data) {
		// YAML is not quite a superset: it lacks JSON's surrogate pairs.
		parse = parseJSON
	}
	root, err := parse(data)
	if err != nil {
		return nil, err
	}
	return new(expander).expand(root, 0)
}

func parseYAML(data []byte) (*yaml.Node, error) {
	var root *yaml.Node
	for dec := yaml.NewDecoder(bytes.NewReader(data)); ; {
		var doc yaml.Node
		err := dec.Decode(&doc)
		var syntax *yaml.LoadError
		switch {
		case errors.Is(err, io.EOF) && root == nil:
			return nil, &ModelError{Line: 1, Column: 1, Cause: "the model is empty"}
		case errors.Is(err, io.EOF):
			return root, nil
		case errors.As(err, &syntax):
			return nil, syntaxError(data, syntax)
		case err != nil:
			return nil, &ModelError{Cause: text.Safe(err.Error())}
		case len(doc.Content) == 0 || isNull(doc.Content[0]):
		case root != nil:
			return nil, errorAt(doc.Content[0], "a second document: a file holds one model")
		default:
			root = doc.Content[0]
		}
	}
}

func syntaxError(data []byte, err *yaml.LoadError) *ModelError {
	e := &ModelError{Line: err.Mark.Line, Column: max(err.Mark.Column, 1), Cause: text.Safe(err.Message)}
	if strings.Contains(err.Message, "max depth") { // the parser's own limit lies beyond ours
		e.Cause = tooDeep
	}
	if e.Line == 0 {
		c := cursor{data: data}
		e.Line, e.Column = c.seek(min(err.Mark.Index, len(data)))
	}
	if err.ContextMsg != "" && err.ContextMark.Line > 0 {
		e.Cause += fmt.Sprintf(" (%s on line %d)", err.ContextMsg, err.ContextMark.Line)
	}
	return e
}

// cursor turns rising byte offsets into lines and columns.
type cursor struct {
	data             []byte
	at, line, column int
}

func (c *cursor) seek(offset int) (line, column int) {
	for ; c.at < offset; c.at++ {
		if b := c.data[c.at]; b == '\n' {
			c.line, c.column = c.line+1, 0
		} else if utf8.RuneStart(b) {
			c.column++
		}
	}
	return c.line + 1, c.column + 1
}

// parseJSON builds the tree of a valid JSON text.
func parseJSON(data []byte) (*yaml.Node, error) {
	dec := json.NewDecoder(bytes.NewReader(data))
	dec.UseNumber()
	c := cursor{data: data}
	open := []*yaml.Node{{}}
	for {
		n := &yaml.Node{Kind: yaml.ScalarNode}
		n.Line, n.Column = c.seek(len(data) - len(bytes.TrimLeft(data[dec.InputOffset():], " \t\r\n,:")))
		token, err := dec.Token()
		if errors.Is(err, io.EOF) {
			return open[0].Content[0], nil
		} else if err != nil {
			return nil, errorAt(n, err.Error())
		}
		parent := open[len(open)-1]
		switch token {
		case json.Delim('}'), json.Delim(']'):
			open = open[:len(open)-1]
			continue
		case json.Delim('{'):
			n.Kind, open = yaml.MappingNode, append(open, n)
		case json.Delim('['):
			n.Kind, open = yaml.SequenceNode, append(open, n)
		case nil:
		default:
			n.Value, n.Style = fmt.Sprint(token), yaml.DoubleQuotedStyle
		}
		parent.Content = append(parent.Content, n)
	}
}

// expander copies a tree within the limits on values and depth. The limit on
// depth also ends an alias that contains itself.
type expander struct{ values int }

func (x *expander) expand(n *yaml.Node, depth int) (*yaml.Node, error) {
	switch x.values++; {
	case depth > maxModelDepth:
		return nil, errorAt(n, tooDeep)
	case x.values > maxModelValues:
		return nil, errorAt(n, fmt.Sprintf("with its aliases expanded, the model has more than the limit of %d values", maxModelValues))
	case n.Kind == yaml.AliasNode:
		return x.expand(n.Alias, depth+1)
	case n.Kind == yaml.ScalarNode:
		return n, nil
	}
	out := &yaml.Node{Kind: n.Kind, Line: n.Line, Column: n.Column, Content: make([]*yaml.Node, len(n.Content))}
	for i, child := range n.Content {
		var err error
		if out.Content[i], err = x.expand(child, depth+1); err != nil {
			return nil, err
		}
	}
	if n.Kind == yaml.MappingNode {
		return out, flatten(out)
	}
	return out, nil
}

// flatten checks a mapping's keys and replaces each merge key, "<<", by the
// entries that it brings and the mapping lacks.
func flatten(n *yaml.Node) error {
	seen := map[string]*yaml.Node{}
	for i := 0; i < len(n.Content); i += 2 {
		key := n.Content[i]
		if key.Kind != yaml.ScalarNode {
			return errorAt(key, "a key must be a name, not a list or a mapping")
		}
		if first := seen[key.Value]; first != nil {
			return errorAt(key, fmt.Sprintf("duplicate key %s, first on line %d", text.Quote(key.Value), first.Line))
		}
		seen[key.Value] = key
	}
	var entries []*yaml.Node
	for i := 0; i < len(n.Content); i += 2 {
		key, value := n.Content[i], n.Content[i+1]
		if key.Value != "<<" || key.Style != 0 {
			entries = append(entries, key, value)
			continue
		}
		sources := []*yaml.Node{value}
		if value.Kind == yaml.SequenceNode {
			sources = value.Content
		}
		for _, source := range sources {
			if source.Kind != yaml.MappingNode {
				return errorAt(source, "a merge key takes a mapping or a list of mappings")
			}
			for j := 0; j < len(source.Content); j += 2 {
				if k := source.Content[j]; seen[k.Value] == nil {
					seen[k.Value], entries = k, append(entries, k, source.Content[j+1])
				}
			}
		}
	}
	n.Content = entries
	return nil
}

// locate returns the node at path, or the last one on the way there.
func locate(n *yaml.Node, path []string, inKey bool) *yaml.Node {
	if len(path) == 0 {
		return n
	}
	if i, err := strconv.Atoi(path[0]); err == nil && n.Kind == yaml.SequenceNode {
		return n.Content[i]
	}
	for i := 0; i+1 < len(n.Content); i += 2 {
		if n.Content[i].Value == path[0] {
			if inKey && len(path) == 1 {
				return n.Content[i]
			}
			return locate(n.Content[i+1], path[1:], inKey)
		}
	}
	return n
}
