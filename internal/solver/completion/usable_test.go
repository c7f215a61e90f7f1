package completion_test

import (
	"slices"
	"testing"

	"pgregory.net/rapid"

	"example.com/cvasmon"
	"example.com/cvasmon/internal/budget"
	"example.com/cvasmon/internal/compiler/search"
	"example.com/cvasmon/internal/solver/completion"
	"example.com/cvasmon/internal/system"
	"example.com/cvasmon/internal/testkit"
)

// The compiler and the audit both rely on the usable events, so their agreeing
// says nothing about those. The answers here come from elsewhere.

func usable(t testkit.Failer, m *cvasmon.Model) (used []bool) {
	testkit.WithTally(t, func(tally *budget.Tally) { used = completion.New(system.Of(m), tally).Usable().Used })
	return used
}

// Each model has a reason of its own for an event to be of no use.
func TestUsable(t *testing.T) {
	for _, c := range []struct {
		name, model string
		want        []bool
	}{
		{
			"it moves away from the target",
			`{counters: [a, b], events: {go: {take: {a: 1}, give: {b: 1}}, leak: {take: {a: 1}}}, start: {a: 1}, target: {b: 1}}`,
			[]bool{true, false},
		},
		{
			"it can never begin",
			`{counters: [a], events: {idle: {}, breed: {take: {a: 1}, give: {a: 2}}}, target: {a: any}}`,
			[]bool{true, false},
		},
		{
			"it can never finish",
			`{counters: [a], events: {halve: {take: {a: 2}, give: {a: 1}}}, start: {a: 0..1}}`,
			[]bool{false},
		},
		{
			"it could only be undone by one that can never begin",
			`{counters: [a, key], events: {idle: {}, do: {give: {a: 1}}, undo: {take: {a: 1, key: 1}, give: {key: 1}},
			  spend: {take: {a: 1, key: 1}}}}`,
			[]bool{true, false, false, false},
		},
		{
			"its input is in the start's range, but no run to the target has any",
			`{counters: [a, b], events: {idle: {}, use: {take: {a: 1}, give: {a: 1}}, move: {take: {a: 1}, give: {b: 1}}}, start: {a: 0..1}}`,
			[]bool{true, false, false},
		},
		{
			"control allows it only on the way to nowhere",
			`{events: {stay: {}, stray: {}}, control: {start: p, accept: [p], states: {p: {stay: p, stray: q}, q: {}}}}`,
			[]bool{true, false},
		},
	} {
		if got := usable(t, testkit.Parse(t, c.model)); !slices.Equal(got, c.want) {
			t.Errorf("%s: got %v, want %v", c.name, got, c.want)
		}
	}
}

// The corpus's DFAs were made by another program.
func TestUsableAgreesWithCorpus(t *testing.T) {
	for _, name := range testkit.Corpus(t, "small", "medium", "large") {
		d := testkit.DFA(t, name)
		want := make([]bool, len(d.Model().Events()))
		for s := range d.NumStates() {
			for _, e := range d.Expected(cvasmon.State(s)) {
				want[e] = true
			}
		}
		exactly := d.Model().Spec().Control == nil
		for e, got := range usable(t, d.Model()) {
			if got != want[e] && (exactly || want[e]) {
				t.Errorf("%s: event %d is usable: got %v", name, e, got)
			}
		}
	}
}

// occurs reports whether some word of spec's language has an event. It asks the
// search over polyhedra, which solves no linear program and is told of no usable
// events, under a control that accepts once it has seen that event.
func occurs(t testkit.Failer, spec cvasmon.Spec, event string) (found bool) {
	states := map[string]map[string]string{"waiting": {}, "seen": {}}
	for _, e := range spec.Events {
		states["waiting"][e.Name] = "waiting"
		states["seen"][e.Name] = "seen"
	}
	states["waiting"][event] = "seen"
	spec.Control = &cvasmon.ControlSpec{Start: "waiting", Accept: []string{"seen"}, States: states}
	sys := system.Of(testkit.Must(cvasmon.NewModel(spec))(t))
	testkit.WithTally(t, func(tally *budget.Tally) {
		explorer := search.New(sys, tally, search.Options{Plain: true})
		found = explorer.Complete(explorer.Origin()) != nil
	})
	return found
}

func TestUsableAgreesWithPolyhedra(t *testing.T) {
	testkit.Check(t, func(t *rapid.T) {
		for range 5 {
			for _, m := range []*cvasmon.Model{testkit.RandomModel(t), testkit.RandomUnboundedModel(t)} {
				spec := m.Spec()
				spec.Control = nil
				for e, got := range usable(t, testkit.Must(cvasmon.NewModel(spec))(t)) {
					if name := spec.Events[e].Name; got != occurs(t, spec, name) {
						t.Fatalf("without control, %s is usable: got %v\n%v", name, got, m)
					}
				}
			}
		}
	})
}
