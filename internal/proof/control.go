package proof

import (
	"slices"

	"example.com/cvasmon"
)

// control follows a model's control states by name. A forbidden move leads to
// the state "", which has no moves and does not accept.
type control struct {
	spec *cvasmon.ControlSpec // nil if the model has no control states
	live map[string]bool      // the states that can reach an accepting one
}

func newControl(spec *cvasmon.ControlSpec) control {
	if spec == nil {
		return control{}
	}
	sources := map[string][]string{}
	for from, moves := range spec.States {
		for _, to := range moves {
			sources[to] = append(sources[to], from)
		}
	}
	live := map[string]bool{}
	for todo := slices.Clone(spec.Accept); len(todo) > 0; todo = todo[1:] {
		if state := todo[0]; !live[state] {
			live[state] = true
			todo = append(todo, sources[state]...)
		}
	}
	return control{spec: spec, live: live}
}

// after returns the state that a word leads to.
func (c control) after(word []step) string {
	state := c.spec.Start
	for _, s := range word {
		state = c.spec.States[state][s.event.name]
	}
	return state
}

// accepts reports whether a stream may end after a word.
func (c control) accepts(word []step) bool {
	return c.spec == nil || slices.Contains(c.spec.Accept, c.after(word))
}

// canAccept reports whether control accepts a word or some continuation of it.
func (c control) canAccept(word []step) bool {
	return c.spec == nil || c.live[c.after(word)]
}

// allowedAfter returns those of the events that occur in some continuation of a
// word that control accepts.
func (c control) allowedAfter(word []step, events []*event) []*event {
	if c.spec == nil {
		return slices.Clone(events)
	}
	allowed := map[string]bool{}
	seen := map[string]bool{}
	for todo := []string{c.after(word)}; len(todo) > 0; todo = todo[1:] {
		for name, to := range c.spec.States[todo[0]] {
			if !c.live[to] {
				continue
			}
			allowed[name] = true
			if !seen[to] {
				seen[to] = true
				todo = append(todo, to)
			}
		}
	}
	return slices.DeleteFunc(slices.Clone(events), func(e *event) bool { return !allowed[e.name] })
}

// restricts reports whether control is more than one accepting state that
// allows each of the events.
func (c control) restricts(events []*event) bool {
	if c.spec == nil {
		return false
	}
	leavesStart := func(e *event) bool { return c.spec.States[c.spec.Start][e.name] != c.spec.Start }
	return !c.accepts(nil) || slices.ContainsFunc(events, leavesStart)
}
