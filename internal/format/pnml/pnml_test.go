package pnml_test

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"example.com/cvasmon"
	"example.com/cvasmon/compile"
	"example.com/cvasmon/internal/format/pnml"
	"example.com/cvasmon/internal/testkit"
)

func TestPublicNets(t *testing.T) {
	refusals := map[string]string{"coloured": "coloured nets", "inhibitor": "inhibitor arc", "reset": "reset arc", "subprocesses": "subnets"}
	answers := 0
	for _, path := range testkit.Must(filepath.Glob(testkit.Public(t, "pnml") + "/*.pnml"))(t) {
		name := filepath.Base(path)
		refusal := ""
		for word, reason := range refusals {
			if strings.Contains(name, word) {
				refusal = reason
			}
		}
		net, err := pnml.Import(bytes.NewReader(testkit.Read(t, path)))
		if (err == nil) != (refusal == "") || err != nil && !strings.Contains(err.Error(), refusal) {
			t.Errorf("%s: got %v, want %q", name, err, refusal)
		}
		if want, absent := os.ReadFile(strings.TrimSuffix(path, "pnml") + "dfa.json"); err == nil && absent == nil {
			got := testkit.Must(testkit.Must(compile.Compile(t.Context(), net.Model))(t).MarshalJSON())(t)
			answers++
			if !bytes.HasSuffix(got, bytes.TrimSpace(want[1:])) { // an answer names no events
				t.Errorf("%s: got %s", name, got)
			}
		}
	}
	if answers == 0 {
		t.Error("no net had an answer")
	}
}

func wrap(body string) string { return "<pnml><net id='n'>\n" + body + "\n</net></pnml>\n" }

const nodes = `<place id="p"><initialMarking><text>3</text></initialMarking></place><transition id="t"/>`

// Each is the same net: t takes two of p's three tokens.
var dialects = []string{
	nodes + `<arc source="p" target="t"><inscription><text>2</text></inscription></arc>`,
	nodes + `<arc source="p" target="t" type="normal"/><arc source="p" target="t"><type value="normal"/></arc>`,
	nodes + `<arc source="p" target="t"><toolspecific><weight>2</weight></toolspecific></arc>`,
	nodes + `<arc source="p" target="t"><toolspecific tool="Petri.NET"><weight>2</weight></toolspecific></arc>`,
	nodes + `<arc source="p" target="t"><inscription><text>2</text><value>2</value><offset x="1"/></inscription></arc>`,
	nodes + `<arc source="p" target="t"><multiplicity>2</multiplicity></arc>`,
	nodes + `<arc source="p" target="t"><inscription/></arc><arc source="p" target="t"><inscription><text/><graphics/></inscription></arc>`,
	nodes + `<arc source="p" target="t"><inscription>2<toolspecific tool="x"><style/></toolspecific></inscription></arc>`,
	nodes + `<arc source="p" target="t"><name><text>2</text></name><arctype><text>normal</text></arctype></arc>`,
	`<place id="p" initialMarking="3"/><transition id="t"/><inputArc source="p" target="t" inscription="[0,inf)" weight="2"/>`,
	`<place id="x"><name><value>p</value></name><initialMarking><value>Default,3,Red,0</value></initialMarking><capacity><value>0</value></capacity></place>
	<transition id="t"/><arc source="x" target="t"><inscription><value>Default,2</value></inscription></arc>`,
	`<page id="a"><referencePlace id="r" ref="s"/><arc source="r" target="t" weight="2"/><page id="b">` + nodes + `<referencePlace id="s" ref="p"/></page></page>`,
}

func TestDialects(t *testing.T) {
	const want = "name: \"n\"\ncounters: [p]\nevents:\n  t: {take: {p: 2}}\nstart: {p: 3}\ntarget: {p: 3}\n"
	for _, body := range dialects {
		if net, err := pnml.Import(strings.NewReader(wrap(body))); err != nil || net.Model.String() != want || !strings.Contains(net.Target, "initial marking") {
			t.Errorf("%s\ngot %v, %v", body, net, err)
		}
	}
}

func TestNamesAndTarget(t *testing.T) {
	source := `<?xml version="1.0" encoding="ISO-8859-1"?>` + wrap(`<place id="p"/><place id="q"/>
	<transition id="z"><name><text>payé</text></name></transition>
	<transition id="y"><name><text>check</text></name></transition>
	<transition id="x"><name><text>check</text></name><toolspecific activity="$invisible$"/></transition>
	<arc source="p" target="y" type="read"/><arc source="z" target="q"/>
	<finalmarkings><marking><place idref="q"><text>1</text></place></marking></finalmarkings>`)
	const want = "events:\n  payé: {give: {q: 1}}\n  check_y: {take: {p: 1}, give: {p: 1}}\n  check_x: {}\nstart: {}\ntarget: {q: 1}\n"
	for form, data := range testkit.Saved(t, source) {
		net, err := pnml.Import(bytes.NewReader(data))
		if err != nil || !strings.HasSuffix(net.Model.String(), want) || len(net.Warnings) != 3 || !strings.Contains(net.Target, "is the net's final marking") {
			t.Errorf("%s: got %v, %v", form, net, err)
		}
	}
}

func TestRefusals(t *testing.T) {
	arc := func(rest string) string { return wrap(nodes + `<arc source="p" target="t"` + rest) }
	for source, want := range map[string]string{
		arc(` type="tapnInhibitor"/>`):                                               "2: this arc is an inhibitor arc",
		arc(`><type value="inhibitor"/></arc>`):                                      "inhibitor arc",
		arc(`><type><text>RESET</text></type></arc>`):                                "reset arc",
		arc(`><arctype><text>reset</text></arctype></arc>`):                          "reset arc",
		arc(`><toolspecific><inhibitor/></toolspecific></arc>`):                      "inhibitor arc",
		arc(` type="transport"/>`):                                                   `kind "transport"`,
		arc(` weight="2" inscription="3"/>`):                                         "two weights",
		arc(` weight="1,5"/>`):                                                       "not a number",
		arc(`><hlinscription/></arc>`):                                               "coloured nets",
		arc(` weight="Red,1,Blue,1"/>`):                                              "coloured nets",
		wrap(nodes + `<inhibitorArc source="p" target="t"/>`):                        "inhibitor arc",
		wrap(nodes + `<arc source="p" target="u"/>`):                                 `is "u", which is no place or transition`,
		wrap(nodes + `<arc source="p" target="p"/>`):                                 "joins two places",
		wrap(nodes + `<place id="t"/>`):                                              "already used on line 2",
		wrap(nodes + `<place id="q" capacity="4"/>`):                                 "finite capacity",
		wrap(nodes + `<page id="s"><net/></page>`):                                   "subnets",
		wrap(`<transition id="t" guard="x"/>`):                                       "guard",
		wrap(`<place id="p"/>`):                                                      "no events",
		wrap(nodes + `<referencePlace id="r" ref="r"/><arc source="r" target="t"/>`): "circle",
		wrap(nodes + `<finalmarkings><marking/><marking/></finalmarkings>`):          "2 final markings",
		"<pnml><net/><net/></pnml>":                                                  "2 nets",
		"<pnml>\n<net></pnml>":                                                       "2: this is not well-formed XML",
		`<!DOCTYPE a [<!ENTITY e "x">]><pnml>&e;</pnml>`:                             `1: the entity "&e;" is not supported: what a DOCTYPE declares`,
		"<!DOCTYPE a [<!ENTITY n '2'>]>\n<pnml id='a&n;'/>":                          `2: the entity "&n;" is not supported`,
		"<pnml>&nbsp;</pnml>":                                                        "not well-formed XML",
		wrap(strings.Repeat(`<place id="p"/>`, 4097)):                                "more places than the limit of 4096",
		strings.Repeat("<a>", 201):                                                   "nested 200 deep",
		strings.Repeat("<a/>", 1<<19+1):                                              "limit of 524288 elements",
		strings.Repeat(" ", 16<<20+1):                                                "limit of 16777216 bytes",
	} {
		if _, err := pnml.Import(strings.NewReader(source)); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("%.200s\ngot %v, want %q", source, err, want)
		}
	}
}

// mixedNets have several lines, and labels of every form that hold integers,
// fractions, booleans, text and elements. Not all are valid.
var mixedNets = []string{
	`<?xml version="1.0" encoding="ISO-8859-1"?>
<pnml><net id="n" type="ptnet"><name><text>1.5</text></name><page id="g">
<place id="p" initialMarking="1/2" capacity="inf"><name><value>true</value></name></place>
<place id="q"><initialMarking><text><![CDATA[2e1]]></text></initialMarking><finalMarking value="0.25"/></place>
<transition id="t" guard="true"><name><text>null</text></name><timed value="false"/><priority>3</priority></transition>
<transition id="u"><name>null</name><toolspecific tool="ProM" activity="$invisible$"/></transition>
<referencePlace id="r" ref="q"/>
<arc source="p" target="t" type="read"><inscription><value>Default,3</value></inscription></arc>
<arc source="p" target="t"><toolspecific tool="Other"><weight>bold</weight><type>7</type></toolspecific></arc>
<outputArc source="u" target="r" weight="&#50;" inscription="[0,inf)"><note/></outputArc>
</page></net></pnml>`,
	`<!DOCTYPE pnml [<!ENTITY two "2">]>
<pnml><net id="n">
<place id="p"><initialMarking><multiset><item><value><object type="str">a</object></value></item></multiset></initialMarking></place>
<transition id="t"><guard><expression>x &gt; 1</expression></guard></transition>
<arc source="p" target="t"><inscription><test><value><object type="int">1</object></value></test></inscription></arc>
<arc source="t" target="p" weight="-1"><!-- &two; --></arc>
</net></pnml>`,
}

// Whatever imports prints as a model that reads back.
func FuzzImport(f *testing.F) {
	for _, body := range dialects {
		f.Add([]byte(wrap(body + `<finalmarkings><marking><place idref="p"><text>1</text></place></marking></finalmarkings>`)))
	}
	for _, seed := range mixedNets {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		if net, err := pnml.Import(bytes.NewReader(data)); err == nil {
			if m, err := cvasmon.ParseModel([]byte(net.Model.String())); err != nil || m.String() != net.Model.String() {
				t.Errorf("%v came back as %v, %v", net.Model, m, err)
			}
		}
	})
}
