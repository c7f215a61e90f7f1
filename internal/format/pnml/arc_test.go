package pnml_test

import (
	"fmt"
	"strings"
	"testing"

	"example.com/cvasmon"
	"example.com/cvasmon/internal/format/pnml"
	"example.com/cvasmon/internal/testkit"
)

func importBody(t *testing.T, body string) *pnml.Result {
	t.Helper()
	return testkit.Must(pnml.Import(strings.NewReader(wrap(body))))(t)
}

// For every small mix of arcs between one place and one transition, the event
// needs and changes just what the transition does.
func TestReadArcsShareTokens(t *testing.T) {
	const weights = 4 // from 0 to 3
	for mix := range weights * weights * weights * weights {
		input := mix % weights
		output := mix / weights % weights
		read := mix / weights / weights % weights
		otherRead := mix / weights / weights / weights
		net := importBody(t, nodes+fmt.Sprintf(`<arc source="p" target="t" weight="%d" type="read"/>
			<arc source="p" target="t" weight="%d"/>
			<arc source="t" target="p" weight="%d"/>
			<arc source="t" target="p" weight="%d"><type value="test"/></arc>`, read, input, output, otherRead))
		event := net.Model.Spec().Events[0]
		needs := event.Take["p"]
		change := event.Give["p"].Sub(needs)
		if needs.Cmp(cvasmon.Int(int64(max(input, read, otherRead)))) != 0 || change.Cmp(cvasmon.Int(int64(output-input))) != 0 {
			t.Fatalf("input %d, output %d, reads %d and %d: got %v", input, output, read, otherRead, net.Model)
		}
	}
}

func TestOtherToolsDoNotChangeTheNet(t *testing.T) {
	const body = `<place id="p">%s</place><transition id="t">%[1]s</transition><arc source="p" target="t">%[1]s</arc>`
	want := importBody(t, fmt.Sprintf(body, "")).Model.String()
	for labels, warnings := range map[string]int{
		"<weight>3</weight>":                        1,
		"<weight>bold</weight>":                     1,
		"<weight>1</weight>":                        0,
		"<inscription><text>3</text></inscription>": 1,
		"<type>test</type>":                         1,
		"<type>bezier</type>":                       0,
		"<kind><dashed/></kind>":                    0,
		"<name>other</name>":                        0,
		"<marking>5</marking>":                      0,
		"<finalMarking>5</finalMarking>":            0,
	} {
		net := importBody(t, fmt.Sprintf(body, `<toolspecific tool="Sketch" version="1">`+labels+`</toolspecific>`))
		if net.Model.String() != want || len(net.Warnings) != warnings {
			t.Errorf("%s: got %v%q", labels, net.Model, net.Warnings)
		}
	}
}

func TestUnknownArcLabelWarnsOnce(t *testing.T) {
	net := importBody(t, nodes+strings.Repeat(`<arc source="p" target="t"><cardinality>2</cardinality></arc>`, 2))
	if got := strings.Join(net.Warnings, "\n"); got != `line 2: the label "cardinality" of an arc is not known, and is ignored` {
		t.Errorf("got %s", got)
	}
}

func TestLabelsInOtherFormsAreRefused(t *testing.T) {
	const one = `<value><object type="int">1</object></value>`
	arc := func(labels string) string { return nodes + `<arc id="a" source="p" target="t">` + labels + `</arc>` }
	place := func(labels string) string { return nodes + `<place id="q">` + labels + `</place>` }
	for body, want := range map[string]string{
		arc(`<inscription><inhibitor>` + one + `</inhibitor></inscription>`):        `arc "a" is an inhibitor arc`,
		arc(`<inscription><text>1</text><inhibitor/></inscription>`):                "inhibitor arc",
		arc(`<inscription><flush><variable>x</variable></flush></inscription>`):     "reset arc",
		arc(`<inscription><test>` + one + `</test></inscription>`):                  `2: the weight of arc "a" is in a form that is not supported: it has <test>`,
		arc(`<inscription>` + one + `</inscription>`):                               "it has <object>",
		arc(`<inscription><text>1</text><text>2</text></inscription>`):              "it has <text>",
		arc(`<inscription text="2"/>`):                                              "it has the attribute text",
		arc(`<inscription>1</inscription><inscription>2</inscription>`):             "two weights",
		arc(`<type><read/></type>`):                                                 `the kind of arc "a" is in a form`,
		arc(`<toolspecific tool="Sketch"><type>inhibitor</type></toolspecific>`):    "inhibitor arc",
		place(`<initialMarking><multiset/></initialMarking>`):                       `the marking of place "q" is in a form`,
		place(`<initialMarking>` + one + `</initialMarking>`):                       "it has <object>",
		place(`<marking tokens="3"/>`):                                              "it has the attribute tokens",
		place(`<finalMarking><token/></finalMarking>`):                              "it has <token>",
		place(`<capacity><bound>3</bound></capacity>`):                              `the capacity of place "q" is in a form`,
		`<transition id="t"><guard><expression>x</expression></guard></transition>`: `the guard of transition "t" is in a form`,
	} {
		if _, err := pnml.Import(strings.NewReader(wrap(body))); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("%s\ngot %v, want %q", body, err, want)
		}
	}
}
