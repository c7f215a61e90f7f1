package cvasmon

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"go.yaml.in/yaml/v4"
)

// MarshalJSON writes the model as JSON that [ParseModel] reads. Equal models
// give equal bytes.
func (m *Model) MarshalJSON() ([]byte, error) { return slices.Clone(m.json), nil }

// String returns the model as YAML that [ParseModel] reads.
func (m *Model) String() string { return string(appendBlock(nil, m.spec.tree(), "")) }

// tree lays out a Spec in normal form as a model file does.
func (s *Spec) tree() *yaml.Node {
	root, events := mapping(0), mapping(0)
	if s.Name != "" {
		put(root, "name", nameNode(s.Name))
	}
	put(root, "counters", list(s.Counters))
	put(root, "events", events)
	for _, e := range s.Events {
		n := mapping(yaml.FlowStyle)
		if len(e.Take) > 0 {
			put(n, "take", flowMapping(e.Take, numberNode))
		}
		if len(e.Give) > 0 {
			put(n, "give", flowMapping(e.Give, numberNode))
		}
		switch {
		case e.Unbounded:
			put(n, "max", nameNode(anyNumber))
		case e.Max.Cmp(Int(1)) != 0:
			put(n, "max", numberNode(e.Max))
		}
		put(events, e.Name, n)
	}
	put(root, "start", flowMapping(s.Start, numberNode))
	put(root, "target", flowMapping(s.Target, numberNode))
	if c := s.Control; c != nil {
		control, states := mapping(0), mapping(0)
		put(control, "start", nameNode(c.Start))
		put(control, "accept", list(c.Accept))
		put(control, "states", states)
		for _, name := range sortedKeys(c.States) {
			put(states, name, flowMapping(c.States[name], nameNode))
		}
		put(root, "control", control)
	}
	return root
}

// plainName matches names that no YAML reader takes for anything but text.
var (
	plainName   = regexp.MustCompile(`^[\pL_][\pL\pN_.-]*$`)
	yamlKeyword = []string{"null", "true", "false", "yes", "no", "on", "off", "y", "n"}
)

func nameNode(name string) *yaml.Node {
	n := &yaml.Node{Kind: yaml.ScalarNode, Value: name}
	if !plainName.MatchString(name) || slices.Contains(yamlKeyword, strings.ToLower(name)) {
		n.Style = yaml.DoubleQuotedStyle
	}
	return n
}

func numberNode[T interface{ String() string }](x T) *yaml.Node {
	return &yaml.Node{Kind: yaml.ScalarNode, Value: x.String()}
}

func mapping(style yaml.Style) *yaml.Node { return &yaml.Node{Kind: yaml.MappingNode, Style: style} }

func put(n *yaml.Node, key string, value *yaml.Node) {
	n.Content = append(n.Content, nameNode(key), value)
}

func flowMapping[V any](m map[string]V, node func(V) *yaml.Node) *yaml.Node {
	n := mapping(yaml.FlowStyle)
	for _, key := range sortedKeys(m) {
		put(n, key, node(m[key]))
	}
	return n
}

func list(names []string) *yaml.Node {
	n := &yaml.Node{Kind: yaml.SequenceNode, Style: yaml.FlowStyle}
	for _, name := range names {
		n.Content = append(n.Content, nameNode(name))
	}
	return n
}

// The writers below are ours because stored DFAs and snapshots are tied to
// these bytes, which must not change with a library's version.

func appendJSON(b []byte, n *yaml.Node) []byte {
	return appendFlow(b, n, "", func(b []byte, n *yaml.Node) []byte {
		b = append(b, '"')
		for _, r := range n.Value {
			switch {
			case r == '"' || r == '\\':
				b = append(b, '\\', byte(r))
			case r < ' ' || r >= 0x7f && r < 0xa0 || r == '\u2028' || r == '\u2029':
				b = fmt.Appendf(b, `\u%04x`, r)
			default:
				b = utf8.AppendRune(b, r)
			}
		}
		return append(b, '"')
	})
}

func appendYAMLScalar(b []byte, n *yaml.Node) []byte {
	if n.Style == yaml.DoubleQuotedStyle {
		return strconv.AppendQuote(b, n.Value) // Go's escapes are all YAML's too
	}
	return append(b, n.Value...)
}

func appendFlow(b []byte, n *yaml.Node, space string, scalar func([]byte, *yaml.Node) []byte) []byte {
	if n.Kind == yaml.ScalarNode {
		return scalar(b, n)
	}
	brackets := "[]"
	if n.Kind == yaml.MappingNode {
		brackets = "{}"
	}
	b = append(b, brackets[0])
	for i, child := range n.Content {
		if n.Kind == yaml.MappingNode && i%2 == 1 {
			b = append(b, ":"+space...)
		} else if i > 0 {
			b = append(b, ","+space...)
		}
		b = appendFlow(b, child, space, scalar)
	}
	return append(b, brackets[1])
}

func appendBlock(b []byte, n *yaml.Node, indent string) []byte {
	for i := 0; i < len(n.Content); i += 2 {
		b = appendYAMLScalar(append(b, indent...), n.Content[i])
		if value := n.Content[i+1]; value.Kind == yaml.MappingNode && value.Style != yaml.FlowStyle {
			b = appendBlock(append(b, ":\n"...), value, indent+"  ")
		} else {
			b = append(appendFlow(append(b, ": "...), value, " ", appendYAMLScalar), '\n')
		}
	}
	return b
}
