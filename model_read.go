package cvasmon

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"regexp"
	"slices"
	"strings"

	"go.yaml.in/yaml/v4"

	"example.com/cvasmon/internal/text"
)

var tooLarge = fmt.Sprintf("the model is larger than the limit of %d bytes", maxModelBytes)

// LoadModel reads a model file; see [ParseModel].
func LoadModel(path string) (*Model, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	m, err := readModel(f)
	if fault, ok := errors.AsType[*ModelError](err); ok {
		fault.File = path
	}
	return m, err
}

// ParseModel reads a model in YAML or JSON. The text may be UTF-8, UTF-16 or
// Windows-1252, and may be gzipped. An error is a [*ModelError].
func ParseModel(data []byte) (*Model, error) { return readModel(bytes.NewReader(data)) }

func readModel(r io.Reader) (*Model, error) {
	data, err := text.ReadAll(r, maxModelBytes)
	if errors.Is(err, text.ErrTooLarge) {
		return nil, &ModelError{Cause: tooLarge}
	} else if mixed, ok := errors.AsType[*text.MixedError](err); ok {
		return nil, &ModelError{Line: mixed.Line, Column: mixed.Column, Cause: err.Error()}
	} else if err != nil {
		return nil, &ModelError{Cause: err.Error()}
	}
	root, err := parseTree(data)
	if err != nil {
		return nil, err
	}
	var d decoder
	spec := d.spec(root)
	if d.err != nil {
		return nil, d.err
	}
	m, err := NewModel(spec)
	if fault, ok := errors.AsType[*ModelError](err); ok && fault.path != nil {
		n := locate(root, fault.path, fault.inKey)
		fault.Line, fault.Column = n.Line, n.Column
	}
	return m, err
}

// decoder turns a tree into a Spec, and keeps the first fault in its shape.
type decoder struct{ err *ModelError }

func (d *decoder) fail(n *yaml.Node, format string, args ...any) {
	if d.err == nil {
		d.err = errorAt(n, fmt.Sprintf(format, args...))
	}
}

// each visits the entries of a mapping. A value left blank is an empty one.
func (d *decoder) each(n *yaml.Node, what string, visit func(key, value *yaml.Node)) {
	if isNull(n) {
		return
	}
	if n.Kind != yaml.MappingNode {
		d.fail(n, "%s must be a mapping, like {name: value}", what)
	}
	for i := 0; i+1 < len(n.Content) && d.err == nil; i += 2 {
		key, value := n.Content[i], n.Content[i+1]
		if i > 0 && isNull(value) && value.Value == "" && isDigits(key.Value) && isDigits(n.Content[i-1].Value) {
			d.fail(n.Content[i-1], "%s,%s reads as two entries: %s", n.Content[i-1].Value, key.Value, commaAdvice)
		}
		if isNull(value) && value.Value == "" && key.Style == 0 && colonNumber.MatchString(key.Value) {
			d.fail(key, "%s reads as one name: put a space after the colon, or quote it", text.Quote(key.Value))
		}
		visit(key, value)
	}
}

var colonNumber = regexp.MustCompile(`:[0-9]`)

const commaAdvice = "write a number with a decimal point and no separators"

func isDigits(s string) bool { return s != "" && strings.Trim(s, "0123456789.") == "" }

// fields visits a mapping whose keys are fixed.
func (d *decoder) fields(n *yaml.Node, what string, read map[string]func(*yaml.Node)) {
	d.each(n, what, func(key, value *yaml.Node) {
		if f := read[key.Value]; f != nil {
			f(value)
			return
		}
		d.fail(key, "unknown field %s in %s%s", text.Quote(key.Value), what, text.Hint(key.Value, sortedKeys(read)))
	})
}

func (d *decoder) scalar(n *yaml.Node, what string) string {
	if n.Kind != yaml.ScalarNode {
		d.fail(n, "expected %s, not a list or a mapping", what)
	}
	return n.Value
}

func (d *decoder) names(n *yaml.Node, what string) []string {
	if n.Kind != yaml.SequenceNode && !isNull(n) {
		d.fail(n, "%s must be a list, like [a, b]", what)
	}
	var list []string
	for _, item := range n.Content {
		list = append(list, d.scalar(item, "a name"))
	}
	return list
}

// number reads a scalar with parse, which is ParseRat or parseRange.
func number[T Rat | Range](d *decoder, n *yaml.Node, parse func(string) (T, error)) T {
	s := strings.TrimSpace(d.scalar(n, "a number"))
	x, err := parse(s)
	switch {
	case s == "":
		d.fail(n, "a number is missing")
	case strings.Contains(s, ","):
		d.fail(n, "%s has a comma: %s", text.Quote(s), commaAdvice)
	case err != nil:
		d.fail(n, "%v", err)
	}
	return x
}

func byCounter[T Rat | Range](d *decoder, n *yaml.Node, what string, parse func(string) (T, error)) map[string]T {
	values := map[string]T{}
	d.each(n, what, func(key, value *yaml.Node) { values[key.Value] = number(d, value, parse) })
	return values
}

func (d *decoder) spec(n *yaml.Node) (s Spec) {
	d.fields(n, "the model", map[string]func(*yaml.Node){
		"name":     func(n *yaml.Node) { s.Name = d.scalar(n, "a name") },
		"counters": func(n *yaml.Node) { s.Counters = d.names(n, "counters") },
		"events": func(n *yaml.Node) {
			d.each(n, "events", func(key, value *yaml.Node) { s.Events = append(s.Events, d.event(key.Value, value)) })
		},
		"start":   func(n *yaml.Node) { s.Start = byCounter(d, n, "start", parseRange) },
		"target":  func(n *yaml.Node) { s.Target = byCounter(d, n, "target", parseRange) },
		"control": func(n *yaml.Node) { s.Control = d.control(n) },
	})
	return s
}

func (d *decoder) event(name string, n *yaml.Node) EventSpec {
	e := EventSpec{Name: name}
	d.fields(n, "event "+text.Quote(name), map[string]func(*yaml.Node){
		"take": func(n *yaml.Node) { e.Take = byCounter(d, n, "take", ParseRat) },
		"give": func(n *yaml.Node) { e.Give = byCounter(d, n, "give", ParseRat) },
		"max":  func(n *yaml.Node) { e.Max, e.Unbounded = d.max(n) },
	})
	return e
}

// max reads the bound on an event's amount.
func (d *decoder) max(n *yaml.Node) (bound Rat, unbounded bool) {
	if strings.TrimSpace(n.Value) == anyNumber {
		return Rat{}, true
	}
	bound = number(d, n, ParseRat)
	if bound.Sign() <= 0 {
		d.fail(n, "max must be above zero")
	}
	return bound, false
}

func (d *decoder) control(n *yaml.Node) *ControlSpec {
	if isNull(n) {
		return nil
	}
	c := &ControlSpec{States: map[string]map[string]string{}}
	d.fields(n, "control", map[string]func(*yaml.Node){
		"start":  func(n *yaml.Node) { c.Start = d.scalar(n, "a name") },
		"accept": func(n *yaml.Node) { c.Accept = d.names(n, "accept") },
		"states": func(n *yaml.Node) {
			d.each(n, "states", func(state, value *yaml.Node) {
				moves := map[string]string{}
				d.each(value, "a control state", func(e, to *yaml.Node) { moves[e.Value] = d.scalar(to, "a name") })
				c.States[state.Value] = moves
			})
		},
	})
	return c
}

func isNull(n *yaml.Node) bool {
	return n.Kind == yaml.ScalarNode && n.Style == 0 && slices.Contains([]string{"", "~", "null", "Null", "NULL"}, n.Value)
}
