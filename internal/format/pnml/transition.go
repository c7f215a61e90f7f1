package pnml

import (
	"strings"

	"example.com/cvasmon/internal/text"
)

// checkTransitions refuses transitions that fire by other rules than a plain
// net's, and warns of what a model leaves out.
func (im *importer) checkTransitions() error {
	var silent []string
	timed := false
	priorities := map[string]bool{}
	for _, t := range im.net.transitions {
		if err := checkFiringRule(t); err != nil {
			return err
		}
		if strings.Contains(t.label(anyTool, "activity"), "$invisible$") || t.flag(anyTool, "invisible") {
			silent = append(silent, im.names[t])
		}
		if t.flag(anyTool, "timed") || t.child("delay") != nil {
			timed = true
		}
		priorities[t.label(anyTool, "priority")] = true
	}
	if len(silent) > 0 {
		im.warn("silent transitions are ordinary events here, and a trace must hold them: %s", text.Names(silent, ", "))
	}
	if timed || len(priorities) > 1 {
		im.warn("timing and priorities are ignored, so the model may allow more than the net")
	}
	return nil
}

// checkFiringRule refuses a transition that uses only some of its arcs, or that
// has a condition beside them.
func checkFiringRule(t *element) error {
	for _, kind := range t.labels(anyTool, "splittype", "jointype") {
		if !strings.EqualFold(kind, "and") {
			return t.errorf("%s has a split or join of the kind %s, which is not supported", t.describe(), text.Quote(kind))
		}
	}
	for _, guard := range t.labels(anyTool, "condition", "guard") {
		if !strings.EqualFold(guard, "true") {
			return t.errorf("%s has the guard %s, which is not supported", t.describe(), text.Quote(guard))
		}
	}
	return t.checkForm("guard", "condition", "guard")
}
