package cvasmon

import (
	"errors"
	"fmt"
	"regexp"
	"strings"

	"go.yaml.in/yaml/v4"

	"example.com/cvasmon/internal/text"
)

// decodeSpec turns an expanded tree into a Spec. It checks the tree's shape and
// reads its numbers, and leaves what they mean to [NewModel].
func decodeSpec(root *yaml.Node) (Spec, error) {
	var d decoder
	var s Spec
	d.fields(root, "the model", fieldReaders{
		"name":     func(n *yaml.Node) { s.Name = d.scalar(n, "a name") },
		"counters": func(n *yaml.Node) { s.Counters = d.names(n, "counters") },
		"events":   func(n *yaml.Node) { s.Events = d.events(n) },
		"start":    func(n *yaml.Node) { s.Start = decodeByCounter(&d, n, "start", parseRange) },
		"target":   func(n *yaml.Node) { s.Target = decodeByCounter(&d, n, "target", parseRange) },
		"control":  func(n *yaml.Node) { s.Control = d.control(n) },
	})
	if d.err != nil {
		return Spec{}, d.err
	}
	return s, nil
}

// decoder keeps the first fault that it meets. What its methods return after one
// means nothing. Their parameter "what" names a node for a message.
type decoder struct{ err *ModelError }

func (d *decoder) fail(n *yaml.Node, format string, args ...any) {
	if d.err == nil {
		d.err = errorAt(n, fmt.Sprintf(format, args...))
	}
}

func (d *decoder) events(n *yaml.Node) []EventSpec {
	var events []EventSpec
	d.each(n, "events", func(name, body *yaml.Node) {
		e := EventSpec{Name: name.Value}
		d.fields(body, "event "+text.Quote(e.Name), fieldReaders{
			"take": func(n *yaml.Node) { e.Take = decodeByCounter(d, n, "take", ParseRat) },
			"give": func(n *yaml.Node) { e.Give = decodeByCounter(d, n, "give", ParseRat) },
			"max":  func(n *yaml.Node) { e.Max, e.Unbounded = d.max(n) },
		})
		events = append(events, e)
	})
	return events
}

// max reads the bound on an event's amount.
func (d *decoder) max(n *yaml.Node) (bound Rat, unbounded bool) {
	if strings.TrimSpace(n.Value) == anyNumber {
		return Rat{}, true
	}
	bound = decodeNumber(d, n, parseMax)
	if bound.Sign() <= 0 { // a Spec would take 0 for the default
		d.fail(n, "max must be above zero")
	}
	return bound, false
}

// parseMax is [ParseRat], with advice that suits the field.
func parseMax(s string) (Rat, error) {
	bound, err := ParseRat(s)
	if errors.Is(err, errNumberForm) {
		return Rat{}, fmt.Errorf("%w, or as %s for no bound", err, anyNumber)
	}
	return bound, err
}

func (d *decoder) control(n *yaml.Node) *ControlSpec {
	if isNull(n) {
		return nil
	}
	var c ControlSpec
	d.fields(n, "control", fieldReaders{
		"start":  func(n *yaml.Node) { c.Start = d.name(n) },
		"accept": func(n *yaml.Node) { c.Accept = d.names(n, "accept") },
		"states": func(n *yaml.Node) { c.States = d.controlStates(n) },
	})
	return &c
}

func (d *decoder) controlStates(n *yaml.Node) map[string]map[string]string {
	states := map[string]map[string]string{}
	d.each(n, "states", func(state, body *yaml.Node) {
		moves := map[string]string{}
		d.each(body, "a control state", func(event, to *yaml.Node) { moves[event.Value] = d.name(to) })
		states[state.Value] = moves
	})
	return states
}

// fieldReaders has a function to read the value of each field that a mapping may have.
type fieldReaders map[string]func(value *yaml.Node)

// fields reads a mapping whose keys are fixed.
func (d *decoder) fields(n *yaml.Node, what string, readers fieldReaders) {
	d.each(n, what, func(key, value *yaml.Node) {
		read := readers[key.Value]
		if read == nil {
			d.fail(key, "unknown field %s in %s%s", text.Quote(key.Value), what, text.Hint(key.Value, sortedKeys(readers)))
			return
		}
		read(value)
	})
}

// each visits the entries of a mapping. A value left blank is an empty one.
func (d *decoder) each(n *yaml.Node, what string, visit func(key, value *yaml.Node)) {
	if isNull(n) {
		return
	}
	if n.Kind != yaml.MappingNode {
		d.fail(n, "%s must be a mapping, like {name: value}", what)
	}
	var previous *yaml.Node
	for key, value := range entries(n) {
		if d.err != nil {
			return
		}
		d.checkUnquoted(key)
		if isBare(value) && value.Value == "" {
			d.checkLoneKey(key, previous)
		}
		visit(key, value)
		previous = value
	}
}

const commaAdvice = "write a number with a decimal point and no separators"

var colonBeforeDigit = regexp.MustCompile(`:[0-9]`)

// checkLoneKey catches two slips that are valid YAML, and that both leave a key
// with no value: {a: 0,5} has the key 5, and {a:1} has the key "a:1". The value
// of the entry before the key is previous, or nil.
func (d *decoder) checkLoneKey(key, previous *yaml.Node) {
	if previous != nil && isDigits(previous.Value) && isDigits(key.Value) {
		d.fail(previous, "%s,%s reads as two entries: %s", previous.Value, key.Value, commaAdvice)
	}
	if isBare(key) && colonBeforeDigit.MatchString(key.Value) {
		d.fail(key, "%s reads as one name: put a space after the colon, or quote it", text.Quote(key.Value))
	}
}

func isDigits(s string) bool { return s != "" && strings.Trim(s, "0123456789.") == "" }

func (d *decoder) scalar(n *yaml.Node, what string) string {
	if n.Kind != yaml.ScalarNode {
		d.fail(n, "expected %s, not a list or a mapping", what)
	}
	return n.Value
}

// name reads the name of a counter or a control state.
func (d *decoder) name(n *yaml.Node) string {
	d.checkUnquoted(n)
	return d.scalar(n, "a name")
}

// checkUnquoted refuses a name that has swallowed what its author took for a
// space or for a comment.
func (d *decoder) checkUnquoted(name *yaml.Node) {
	if !isBare(name) {
		return
	}
	if r, found := strayFalseSpace(name.Value); found {
		d.fail(name, "%s", falseSpaceCause(r))
	}
	// YAML joins the line of such a comment to the next with a space.
	if beginsForeignComment(name.Value) && strings.Contains(name.Value, " ") {
		d.fail(name, "%s reads as one name; %s", text.Quote(name.Value), commentAdvice)
	}
}

func (d *decoder) names(n *yaml.Node, what string) []string {
	if n.Kind != yaml.SequenceNode && !isNull(n) {
		d.fail(n, "%s must be a list, like [a, b]", what)
	}
	var names []string
	for _, item := range n.Content {
		names = append(names, d.name(item))
	}
	return names
}

// decodeByCounter reads a mapping from counters to numbers or to ranges.
func decodeByCounter[T Rat | Range](d *decoder, n *yaml.Node, what string, parse func(string) (T, error)) map[string]T {
	values := map[string]T{}
	d.each(n, what, func(counter, value *yaml.Node) { values[counter.Value] = decodeNumber(d, value, parse) })
	return values
}

// decodeNumber reads a number or a range.
func decodeNumber[T Rat | Range](d *decoder, n *yaml.Node, parse func(string) (T, error)) T {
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
