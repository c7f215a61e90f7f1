package cvasmon

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"example.com/cvasmon/internal/num"
	"example.com/cvasmon/internal/text"
)

// ModelError says where a model is wrong, and why.
type ModelError struct {
	File         string // empty unless the model came from LoadModel
	Line, Column int    // from 1; 0 for Go values, or a fault of the whole file
	Cause        string

	path  []string // keys and list indexes from the top of the model
	inKey bool     // the last key is at fault, not its value
}

func (e *ModelError) Error() string {
	var place []string
	if e.File != "" {
		place = append(place, e.File)
	}
	if e.Line > 0 {
		place = append(place, strconv.Itoa(e.Line), strconv.Itoa(e.Column))
	} else if len(e.path) > 0 {
		place = append(place, text.Safe(strings.Join(e.path, ".")))
	}
	if place == nil {
		return e.Cause
	}
	return strings.Join(place, ":") + ": " + e.Cause
}

// validator keeps the first fault that it is shown.
type validator struct{ err *ModelError }

func (v *validator) fail(inKey bool, path []string, format string, args ...any) {
	if v.err == nil {
		v.err = &ModelError{Cause: fmt.Sprintf(format, args...), path: path, inKey: inKey}
	}
}

// names is the set of names of one kind that a model declares.
type names struct {
	kind string
	set  map[string]bool
}

func (s *Spec) validate() error {
	var v validator
	if s.Name != "" {
		v.name("model", s.Name, "name")
	}
	if len(s.Events) == 0 {
		v.fail(true, []string{"events"}, "the model has no events")
	}
	counters := v.declare("counter", s.Counters, true, "counters")
	events := v.declare("event", s.eventNames(), false, "events")
	for _, e := range s.Events {
		v.weights(e.Take, counters, e.Name, "take")
		v.weights(e.Give, counters, e.Name, "give")
		if !e.Unbounded {
			v.number(e.Max, "events", e.Name, "max")
		}
	}
	v.ranges(s.Start, counters, "start")
	v.ranges(s.Target, counters, "target")
	if s.Control != nil {
		v.control(s.Control, events)
	}
	if v.err != nil {
		return v.err
	}
	return nil
}

func (v *validator) name(kind, name string, path ...string) {
	switch {
	case name == "":
		v.fail(true, path, "the %s name is empty", kind)
	case len(name) > maxNameBytes:
		v.fail(true, path, "the %s name is longer than the limit of %d bytes", kind, maxNameBytes)
	case !utf8.ValidString(name):
		v.fail(true, path, "the %s name %s is not UTF-8", kind, text.Quote(name))
	}
}

// declare checks the names at path, which are a list's items or a mapping's keys.
func (v *validator) declare(kind string, list []string, isList bool, path ...string) names {
	declared := names{kind, map[string]bool{}}
	if len(list) > maxNames {
		v.fail(true, path, "%d %ss are more than the limit of %d", len(list), kind, maxNames)
		return declared
	}
	for i, name := range list {
		at := append(slices.Clip(path), name)
		if isList {
			at[len(path)] = strconv.Itoa(i)
		}
		v.name(kind, name, at...)
		if declared.set[name] {
			v.fail(true, at, "%s %s appears twice", kind, text.Quote(name))
		}
		declared.set[name] = true
	}
	return declared
}

func (v *validator) use(declared names, name string, inKey bool, path ...string) {
	if v.err == nil && !declared.set[name] {
		v.fail(inKey, path, "undeclared %s %s%s", declared.kind, text.Quote(name), text.Hint(name, sortedKeys(declared.set)))
	}
}

var modelNumberBound = num.Pow(10, maxModelDigits)

func (v *validator) number(x Rat, path ...string) {
	switch {
	case x.n.Abs().Cmp(modelNumberBound) >= 0 || x.d.Cmp(modelNumberBound) >= 0:
		v.fail(false, path, "a number has more than the limit of %d digits above or below its line", maxModelDigits)
	case x.Sign() < 0:
		v.fail(false, path, "%s is negative", x)
	}
}

func (v *validator) weights(weights map[string]Rat, counters names, event, field string) {
	for _, c := range sortedKeys(weights) {
		v.use(counters, c, true, "events", event, field, c)
		v.number(weights[c], "events", event, field, c)
	}
}

func (v *validator) ranges(ranges map[string]Range, counters names, field string) {
	for _, c := range sortedKeys(ranges) {
		r := ranges[c]
		v.use(counters, c, true, field, c)
		v.number(r.Min, field, c)
		if !r.Unbounded {
			v.number(r.Max, field, c)
			if r.Min.Cmp(r.Max) > 0 {
				v.fail(false, []string{field, c}, "the range %s is empty", r)
			}
		}
	}
}

func (v *validator) control(c *ControlSpec, events names) {
	const kind = "control state"
	declared := sortedKeys(c.States)
	states := v.declare(kind, declared, false, "control", "states")
	if cells := len(declared) * len(events.set); cells > maxControlCells {
		v.fail(true, []string{"control", "states"}, "control states times events are %d, more than the limit of %d", cells, maxControlCells)
	}
	if c.Start == "" {
		v.fail(true, []string{"control"}, "control has no start state")
	}
	v.use(states, c.Start, false, "control", "start")
	v.declare(kind, c.Accept, true, "control", "accept")
	for i, name := range c.Accept {
		v.use(states, name, false, "control", "accept", strconv.Itoa(i))
	}
	for _, from := range declared {
		for _, e := range sortedKeys(c.States[from]) {
			v.use(events, e, true, "control", "states", from, e)
			v.use(states, c.States[from][e], false, "control", "states", from, e)
		}
	}
}

func sortedKeys[V any](m map[string]V) []string { return slices.Sorted(maps.Keys(m)) }
