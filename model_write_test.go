package cvasmon_test

import (
	"fmt"
	"testing"

	"example.com/cvasmon"
	"example.com/cvasmon/internal/testkit"
)

func canonical(t *testing.T, m *cvasmon.Model) string {
	t.Helper()
	return string(testkit.Must(m.MarshalJSON())(t))
}

// Stored DFAs and snapshots are tied to these bytes.
func TestCanonicalJSONOfVersion1(t *testing.T) {
	const source = `
name: "a \"b\"\t\u2028é"
counters: [z, any]
events:
  any: {take: {z: 0.50, any: 0}, give: {any: 2}, max: 1}
  put: {max: 1e3}
start: {z: ..3, any: 0}
target: {z: 1.., any: 0..}
control: {start: b, accept: [b, a], states: {b: {put: a, any: b}, a: }}
`
	const want = `{"name":"a \"b\"\u0009\u2028é","counters":["z","any"],` +
		`"events":{"any":{"take":{"z":"1/2"},"give":{"any":"2"}},"put":{"max":"1000"}},` +
		`"start":{"z":"0..3"},"target":{"any":"any","z":"1.."},` +
		`"control":{"start":"b","accept":["a","b"],"states":{"a":{},"b":{"any":"b","put":"a"}}}}`
	if got := canonical(t, parse(t, source)); got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
}

func TestMaxAnyRoundTrips(t *testing.T) {
	const (
		asYAML = "counters: [a]\nevents:\n  fill: {give: {a: 1}, max: any}\n  drain: {take: {a: 1}}\nstart: {}\ntarget: {}\n"
		asJSON = `{"counters":["a"],"events":{"fill":{"give":{"a":"1"},"max":"any"},"drain":{"take":{"a":"1"}}},"start":{},"target":{}}`
	)
	one := map[string]cvasmon.Rat{"a": cvasmon.Int(1)}
	fromGo := testkit.Must(cvasmon.NewModel(cvasmon.Spec{
		Counters: []string{"a"},
		Events: []cvasmon.EventSpec{
			{Name: "fill", Give: one, Unbounded: true, Max: cvasmon.Int(-5)}, // Max is ignored
			{Name: "drain", Take: one},
		},
	}))(t)
	d := testkit.Must(cvasmon.NewDFA(fromGo, [][]int{{0, 0}}, []bool{true}))(t)
	stored := testkit.Must(cvasmon.ParseDFA(testkit.Must(d.MarshalBinary())(t)))(t)
	for form, m := range map[string]*cvasmon.Model{
		"Go":     fromGo,
		"Spec":   testkit.Must(cvasmon.NewModel(fromGo.Spec()))(t),
		"YAML":   parse(t, asYAML),
		"quoted": parse(t, "counters: [a]\nevents: {fill: {<<: {max: 'any'}, give: {a: 1}}, drain: {take: {a: 1}}}"),
		"JSON":   parse(t, asJSON),
		"DFA":    stored.Model(),
	} {
		if m.String() != asYAML || canonical(t, m) != asJSON {
			t.Errorf("%s: got\n%v%s", form, m, canonical(t, m))
		}
		if events := m.Spec().Events; !events[0].Unbounded || events[0].Max.Sign() != 0 || events[1].Unbounded {
			t.Errorf("%s: the events are %+v", form, events)
		}
	}
}

func TestMaxAnyErrors(t *testing.T) {
	const advice = " is not a number: write it like 3, 1/4 or 0.25"
	for rest, want := range map[string]string{
		"{max: Any}":          `3:12: "Any"` + advice + ", or as any for no bound",
		"{max: .inf}":         `3:12: ".inf"` + advice + ", or as any for no bound",
		"{max: 1..}":          `3:12: "1.."` + advice + ", or as any for no bound",
		"{max: [any]}":        "3:12: expected a number, not a list or a mapping",
		"{max: }":             "3:12: a number is missing",
		"{max: 0}":            "3:12: max must be above zero",
		"{give: {a: any}}":    `3:17: "any"` + advice,
		"{}\nstart: {a: all}": `4:12: "all"` + advice + ", or as a range like 1..3, 16.., ..3 or any",
	} {
		if _, err := cvasmon.ParseModel([]byte("counters: [a]\nevents:\n  e: " + rest)); fmt.Sprint(err) != want {
			t.Errorf("%s\n got %v\nwant %s", rest, err, want)
		}
	}
}
