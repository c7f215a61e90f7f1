package compile

import (
	"example.com/cvasmon"
	"example.com/cvasmon/internal/text"
)

// Warnings describes what d shows to be a likely mistake in its model: that the
// language is empty, or that an event occurs in no accepted word.
func Warnings(d *cvasmon.DFA) []string {
	if d == nil || d.Model() == nil {
		return nil
	}
	if d.Verdict(d.Start()) == cvasmon.Violated {
		return []string{text.EmptyLanguage + ", so every stream is violated"}
	}
	names := d.Model().Events()
	used := make([]bool, len(names))
	for s := range cvasmon.State(d.NumStates()) {
		for _, e := range d.Expected(s) {
			used[e] = true
		}
	}
	var warnings []string
	for e, name := range names {
		if !used[e] {
			warnings = append(warnings, "event "+text.Quote(name)+" occurs in no accepted word, so it is always a violation")
		}
	}
	return warnings
}
