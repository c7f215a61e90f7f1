package cvasmon_test

import (
	"bytes"
	"errors"
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"example.com/cvasmon"
	"example.com/cvasmon/internal/testkit"
)

func parse(t testing.TB, source string) *cvasmon.Model {
	t.Helper()
	return testkit.Must(cvasmon.ParseModel([]byte(source)))(t)
}

func TestModelErrors(t *testing.T) {
	const head = "counters: [buffer]\nevents:\n"
	const control = head + "  read: {}\ncontrol:\n"
	for source, want := range map[string]string{
		"":                                               "1:1: the model is empty",
		"counters: [a]":                                  "1:1: the model has no events",
		"evnts: {}":                                      `1:1: unknown field "evnts" in the model; did you mean "events"?`,
		"counters: [a, a]\nevents: {e: {}}":              `1:15: counter "a" appears twice`,
		"counters: a":                                    "1:11: counters must be a list, like [a, b]",
		"events: {e: {}}\n---\nname: x":                  "3:1: a second document: a file holds one model",
		`{"events": {"e": {"max": -1}}}`:                 "1:26: max must be above zero",
		"name: é\n# \xff":                                "2:3: the text is UTF-8 except for the byte 0xff; save it in one encoding",
		head + "  read: {give: {bufer: 1}}":              `3:17: undeclared counter "bufer"; did you mean "buffer"?`,
		head + "  read: {give: {Buffer: 1}}":             `3:17: undeclared counter "Buffer"; it differs from "buffer" only in case`,
		head + "  read: {give: {buffer: -1}}":            "3:25: -1 is negative",
		head + "  read: {give: {buffer: .inf}}":          `3:25: ".inf" is not a number: write it like 3, 1/4 or 0.25`,
		head + "  read: {give: {buffer: 0,5}}":           "3:25: 0,5 reads as two entries: write a number with a decimal point and no separators",
		head + "  read: {give: {buffer:1}}":              `3:17: "buffer:1" reads as one name: put a space after the colon, or quote it`,
		head + "  read: {}\n  read: {}":                  `4:3: duplicate key "read", first on line 3`,
		head + "  r: {}\nstart: {buffer: 3..1}":          "4:17: the range 3..1 is empty",
		control + "  start: a\n  states: {b: }":          `5:10: undeclared control state "a"; known: b`,
		control + "  start: a\n  states: {a: {raed: a}}": `6:16: undeclared event "raed"; did you mean "read"?`,
	} {
		path := testkit.Write(t, filepath.Join(t.TempDir(), "m.yaml"), []byte(source))
		_, err := cvasmon.LoadModel(path)
		if _, ok := errors.AsType[*cvasmon.ModelError](err); !ok || err.Error() != path+":"+want {
			t.Errorf("%q\n got %v\nwant %s", source, err, want)
		}
	}
	_, err := cvasmon.NewModel(cvasmon.Spec{Events: []cvasmon.EventSpec{{Name: "e", Max: cvasmon.Int(-1)}}})
	if fmt.Sprint(err) != "events.e.max: -1 is negative" {
		t.Errorf("from Go values: got %v", err)
	}
}

func TestModelLimits(t *testing.T) {
	list := func(n int, suffix string) string {
		var b strings.Builder
		for i := range n {
			fmt.Fprint(&b, "n", i, suffix, ",")
		}
		return b.String()
	}
	bomb := "a0: &a0 [x, x, x, x, x, x, x, x]\n"
	for i := range 10 {
		bomb += fmt.Sprintf("a%d: &a%[1]d [%s]\n", i+1, strings.Repeat(fmt.Sprintf("*a%d, ", i), 8))
	}
	for source, want := range map[string]string{
		strings.Repeat(" ", 1<<20+1):                                   "limit of 1048576 bytes",
		string(testkit.Gzip(t, strings.Repeat(" ", 4<<20))):            "limit of 1048576 bytes",
		strings.Repeat("[", 40) + strings.Repeat("]", 40):              "limit of 32 levels",
		strings.Repeat("[", 20_000):                                    "limit of 32 levels",
		"events: &e {a: *e}":                                           "limit of 32 levels",
		bomb:                                                           "limit of 524288 values",
		"events: {e: {}}\ncounters: [" + list(4097, "") + "]":          "4097 counters are more than the limit of 4096",
		"events: {" + list(4097, ": {}") + "}":                         "4097 events are more than the limit of 4096",
		"events: {e: }\ncontrol: {states: {" + list(4097, ": ") + "}}": "4097 control states are more than the limit of 4096",
		"events: {" + strings.Repeat("x", 513) + ": {}}":               "limit of 512 bytes",
		"events: {" + list(600, ": ") + "}\ncontrol: {states: {" + list(600, ": ") + "}}": "limit of 262144",
		"events: {e: {max: 1e200}}": "limit of 200 digits",
	} {
		if _, err := cvasmon.ParseModel([]byte(source)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.40q: got %v, want %q", source, err, want)
		}
	}
}

func TestModelForms(t *testing.T) {
	const source = `name: café
counters: ["y", "1"]
events:
  "no": {take: {"y": 1/10}, max: 12345678901234567890123}
  "on": {take: {"y": 1/10}}
start: {"1": 0..3, "y": any}
target: {"y": 16..}
`
	forms := testkit.Saved(t, source)
	forms["loose"] = []byte("name: café\ncounters: [y, 1]\nevents:\n  no: {<<: &t {take: {y: 0.1}}, max: 12345678901234567890123}\n  on: *t\nstart: {y: 0.., 1: ..3}\ntarget: {y: 16.., 1: 0}\ncontrol:")
	forms["json"] = []byte(`{"name": "caf\u00e9", "counters": ["y", "1"], "events": {"no": {"take": {"y": 0.1}, "max": 12345678901234567890123},
		"on": {"take": {"y": 1e-1}}}, "start": {"y": "any", "1": "..3"}, "target": {"y": "16.."}}`)
	for name, data := range forms {
		if m, err := cvasmon.ParseModel(data); err != nil || m.String() != source {
			t.Errorf("%s: got %v, %v", name, m, err)
		}
	}
}

func TestModelIsImmutable(t *testing.T) {
	spec := testkit.Model(t, "durable-file").Spec()
	m := testkit.Must(cvasmon.NewModel(spec))(t)
	before := m.String()
	for _, s := range []cvasmon.Spec{spec, m.Spec()} {
		s.Counters[0] = "other"
		clear(s.Events[1].Give)
		clear(s.Target)
		clear(s.Control.States["new"])
	}
	if m.String() != before {
		t.Errorf("the model became %v", m)
	}
}

// mixedModels have several lines, and values of every type in the places of names
// and numbers. Not all are valid.
var mixedModels = []string{
	"%YAML 1.2\n---\nname: 2024-01-02\ncounters: [1, no, ~, 0.5, 'q']\nevents:\n  true: &a {give: {1: 1e3, no: '1/3'}, max: any}\n" +
		"  null:\n    !!merge <<: [*a, {take: {q: .5}}]\n    max: !!float 2.50\nstart: {1: 1.., no: any}\ntarget:\n  0.5: ..7\n" +
		"control:\n  start: 0\n  accept:\n    - 0\n  states:\n    0: {true: 0, null: 0}\n...\n",
	"{\n\"name\": null,\n\"counters\": [1, true, \"\\ud83d\\ude00\"],\n\"events\": {\n\"a\": {\"give\": {\"1\": 2.5e-1, \"true\": \"3\"}, \"max\": \"any\"},\n" +
		"\"b\": null\n},\n\"start\": {\"1\": \"0..2\"},\n\"control\": {\"start\": 0, \"accept\": [0], \"states\": {\"0\": {\"a\": 0}}}\n}\n",
	"name: >\n  folded\n  text\ncounters:\n- a\n- [b]\n- {c: 1}\nevents:\n  ? e\n  : {take: [1, 2], give: 3, max: {any: true}}\nstart: [a]\ntarget: false\n",
	"counters: [a,\u00a0b] # pasted\r\nevents:\r\n\u00a0 e: {give: {a:\u20091, b: 0,5}}\r\n\tf: !!null\r\ntarget: {a: -1, b: 0x10}\r\n",
}

func FuzzParseModel(f *testing.F) {
	f.Add([]byte(testkit.AwkwardModel))
	f.Add([]byte("counters: [a]\nevents: {x: &x {give: {a: 0.5}}, y: {<<: [*x], max: 2}}"))
	for _, seed := range mixedModels {
		f.Add([]byte(seed))
	}
	for _, name := range []string{"durable-file", "ranges", "halving-big"} {
		f.Add(testkit.Read(f, testkit.ModelPath(f, name)))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		m, err := cvasmon.ParseModel(data)
		if _, ok := errors.AsType[*cvasmon.ModelError](err); ok {
			return
		}
		want := testkit.Must(testkit.Must(m, err)(t).MarshalJSON())(t)
		for _, written := range []string{string(want), m.String()} {
			if got := testkit.Must(parse(t, written).MarshalJSON())(t); !bytes.Equal(got, want) {
				t.Errorf("%s came back as %s", written, got)
			}
		}
	})
}
