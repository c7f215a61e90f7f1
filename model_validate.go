package cvasmon

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
	"unicode/utf8"

	"example.com/cvasmon/internal/num"
	"example.com/cvasmon/internal/text"
)

// validate returns the first fault of s, as a [*ModelError].
func (s *Spec) validate() error {
	var v validator
	if s.Name != "" {
		v.checkName(atKey("name"), "model", s.Name)
	}
	if len(s.Events) == 0 {
		v.fail(atKey("events"), "the model has no events")
	}
	counters := v.declareItems("counter", s.Counters, "counters")
	events := v.declareKeys("event", s.eventNames(), "events")
	for _, e := range s.Events {
		v.checkRates(e.Take, counters, e.Name, "take")
		v.checkRates(e.Give, counters, e.Name, "give")
		if !e.Unbounded {
			v.checkNumber(atValue("events", e.Name, "max"), e.Max)
		}
	}
	v.checkRanges(s.Start, counters, "start")
	v.checkRanges(s.Target, counters, "target")
	if s.Control != nil {
		v.checkControl(s.Control, events)
	}
	if v.err != nil {
		return v.err
	}
	return nil
}

// validator keeps the first fault that it is shown, so that its checks can
// follow one another with no test of an error between them.
type validator struct{ err *ModelError }

func (v *validator) fail(at specPlace, format string, args ...any) {
	if v.err == nil {
		v.err = &ModelError{Cause: fmt.Sprintf(format, args...), place: at}
	}
}

// declaredNames is the names of one kind, such as counters, that a model declares.
type declaredNames struct {
	kind string
	set  map[string]bool
}

// declareItems checks names that a model file has in the list at path.
func (v *validator) declareItems(kind string, names []string, path ...string) declaredNames {
	return v.declare(kind, names, path, strconv.Itoa)
}

// declareKeys checks names that a model file has as the keys of the mapping at path.
func (v *validator) declareKeys(kind string, names []string, path ...string) declaredNames {
	return v.declare(kind, names, path, func(i int) string { return names[i] })
}

// declare checks that names are valid and distinct. The i-th is found by
// following path and then lastStep(i).
func (v *validator) declare(kind string, names, path []string, lastStep func(i int) string) declaredNames {
	declared := declaredNames{kind: kind, set: map[string]bool{}}
	if len(names) > maxNames {
		v.fail(atKey(path...), "%d %ss are more than the limit of %d", len(names), kind, maxNames)
		return declared
	}
	for i, name := range names {
		at := atKey(slices.Concat(path, []string{lastStep(i)})...)
		v.checkName(at, kind, name)
		if declared.set[name] {
			v.fail(at, "%s %s appears twice", kind, text.Quote(name))
		}
		declared.set[name] = true
	}
	return declared
}

func (v *validator) checkName(at specPlace, kind, name string) {
	switch {
	case name == "":
		v.fail(at, "the %s name is empty", kind)
	case len(name) > maxNameBytes:
		v.fail(at, "the %s name is longer than the limit of %d bytes", kind, maxNameBytes)
	case !utf8.ValidString(name):
		v.fail(at, "the %s name %s is not UTF-8", kind, text.Quote(name))
	}
}

func (v *validator) checkDeclared(at specPlace, declared declaredNames, name string) {
	// A hint searches all the names, so none is made for a fault that comes too late.
	if v.err == nil && !declared.set[name] {
		v.fail(at, "undeclared %s %s%s", declared.kind, text.Quote(name), text.Hint(name, sortedKeys(declared.set)))
	}
}

// modelNumberBound is the least integer with too many digits.
var modelNumberBound = num.Pow(10, maxModelDigits)

func (v *validator) checkNumber(at specPlace, x Rat) {
	switch {
	case x.n.Abs().Cmp(modelNumberBound) >= 0 || x.d.Cmp(modelNumberBound) >= 0:
		v.fail(at, "a number has more than the limit of %d digits above or below its line", maxModelDigits)
	case x.Sign() < 0:
		v.fail(at, "%s is negative", x)
	}
}

// checkRates checks the field "take" or "give" of an event.
func (v *validator) checkRates(rates map[string]Rat, counters declaredNames, event, field string) {
	for _, counter := range sortedKeys(rates) {
		v.checkDeclared(atKey("events", event, field, counter), counters, counter)
		v.checkNumber(atValue("events", event, field, counter), rates[counter])
	}
}

// checkRanges checks the field "start" or "target".
func (v *validator) checkRanges(ranges map[string]Range, counters declaredNames, field string) {
	for _, counter := range sortedKeys(ranges) {
		v.checkDeclared(atKey(field, counter), counters, counter)
		r := ranges[counter]
		at := atValue(field, counter)
		v.checkNumber(at, r.Min)
		if r.Unbounded {
			continue
		}
		v.checkNumber(at, r.Max)
		if r.Min.Cmp(r.Max) > 0 {
			v.fail(at, "the range %s is empty", r)
		}
	}
}

func (v *validator) checkControl(c *ControlSpec, events declaredNames) {
	const kind = "control state"
	stateNames := sortedKeys(c.States)
	states := v.declareKeys(kind, stateNames, "control", "states")
	if cells := len(stateNames) * len(events.set); cells > maxControlCells {
		v.fail(atKey("control", "states"), "control states times events are %d, more than the limit of %d", cells, maxControlCells)
	}
	if c.Start == "" {
		v.fail(atKey("control"), "control has no start state")
	}
	v.checkDeclared(atValue("control", "start"), states, c.Start)
	v.declareItems(kind, c.Accept, "control", "accept") // only to refuse one that appears twice
	for i, name := range c.Accept {
		v.checkDeclared(atValue("control", "accept", strconv.Itoa(i)), states, name)
	}
	for _, from := range stateNames {
		moves := c.States[from]
		for _, event := range sortedKeys(moves) {
			v.checkDeclared(atKey("control", "states", from, event), events, event)
			v.checkDeclared(atValue("control", "states", from, event), states, moves[event])
		}
	}
}

func sortedKeys[V any](m map[string]V) []string { return slices.Sorted(maps.Keys(m)) }
