package trace_test

import (
	"bytes"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"strings"
	"testing"
	"testing/iotest"
	"unicode/utf8"

	"pgregory.net/rapid"

	"example.com/cvasmon"
	"example.com/cvasmon/internal/format/trace"
	"example.com/cvasmon/internal/testkit"
)

func model(t testkit.Failer) *cvasmon.Model {
	return testkit.Must(cvasmon.ParseModel([]byte("events: {open: {}, fermé: {}}")))(t)
}

// read returns the records as "key:event=amount@line", and then any error.
func read(m *cvasmon.Model, in io.Reader, name string, opts trace.Options) string {
	opts.Amounts = true
	var out []string
	r, err := trace.Open(in, name, m, opts)
	for err == nil {
		var rec *trace.Record
		if rec, err = r.Next(); err == nil {
			out = append(out, strings.Replace(fmt.Sprintf("%s:%d=%v@%d", rec.Key, rec.Event, rec.Amount, rec.Line), "=<nil>", "", 1))
		}
	}
	if !errors.Is(err, io.EOF) {
		out = append(out, err.Error())
	} else if r.Skipped > 0 {
		out = append(out, fmt.Sprint("skipped ", r.Skipped, " ", r.Misspelt))
	}
	return strings.Join(out, " ")
}

var cases = []struct {
	name, text string
	opts       trace.Options
	want       string
}{
	{"t.csv", "key,event,amount\n007,open,1/3\n7,fermé,\nZoë,open,0.5\n", trace.Options{}, "007:0=1/3@2 7:1@3 Zoë:0=1/2@4"},
	{"t.csv", "Report, May\n\n Event ;KEY;Amount\n;;\n open ; a ;0,5\nfermé;a;1,125\n", trace.Options{}, "a:0=1/2@5 a:1=9/8@6"},
	{"t.txt", "key\tevent\na\topen\nkey\tevent\nb\topen\t\n", trace.Options{}, "a:0@2 b:0@4"},
	{"stdin", "title\nkey,event\n \"a,\"\"b\"\"\n c\" ,open\n\"\",open\n", trace.Options{}, "a,\"b\"\n c:0@3 :0@5"},
	{"t.csv", "event\nopen\n", trace.Options{}, ":0@2"},
	{"t.csv", "at,event\n1,open\n", trace.Options{Key: new("")}, ":0@2"},
	{"t.csv", "id,op\na,open\n", trace.Options{Key: new("id"), Event: new("op")}, "a:0@2"},
	{"t.log", "BOOT\nopen;a,b\nOPEN;c\n", trace.Options{Event: new("1"), Key: new("2"), SkipUnknown: true},
		`a,b:0@2 skipped 2 t.log:3: unknown event "OPEN"; it differs from "open" only in case`},
	{"stdin", `{"key":7.0,"event":"open","amount":0.1,"x":[]}` + "\n\n" + `{"Event":"fermé","key":"","amount":null}` + "\n", trace.Options{}, "7.0:0=1/10@1 :1@3"},
	{"t.jsonl", `{"msg":"hi"}` + "\n" + `{"event":"open"}` + "\n", trace.Options{SkipUnknown: true}, ":0@2 skipped 1 <nil>"},
	{"t.txt", "\n open\tfermé\n\n  open\n", trace.Options{}, ":0@2 :1@2 :0@4"},
	{"stdin", "boot\nopen\n", trace.Options{SkipUnknown: true}, ":0@2 skipped 1 <nil>"},
	{"stdin", "\n", trace.Options{}, ""},
	{"stdin", `"a \" b" "open"` + "\n", trace.Options{SkipUnknown: true}, ":0@1 skipped 1 <nil>"},
	{"t.jsonl", `{"event":"open","amount":1.500}` + "\n", trace.Options{Decimal: ','}, ":0=3/2@1"},

	{"t.csv", "a,open\nkey,event\n", trace.Options{}, "t.csv:1: this row of events is above the header"},
	{"t.csv", "key,event,amount,n\nkey,event,n,amount\n", trace.Options{}, "t.csv:2: this header differs from the first"},
	{"t.csv", "a,open\n", trace.Options{Event: new("3"), SkipUnknown: true}, `t.csv: no line has the event column, "3"; choose another with --event`},
	{"t.csv", "a,open\n", trace.Options{Event: new("2"), Amount: new("3")}, `:0@1 t.csv: no line has the amount column, "3"; choose another with --amount`},
	{"t.jsonl", `{"event":"open"}` + "\n", trace.Options{Amount: new("n")}, `:0@1 t.jsonl: no line has the amount column, "n"; choose another with --amount`},
	{"t.tsv", "event\tamount\nopen\t1.500\nopen\t0,5\n", trace.Options{},
		`:0=3/2@2 t.tsv:3: the amount "0,5" has a decimal comma, so the earlier "1.500" may be thousands; use one decimal mark and no separators`},
	{"t.csv", "\n", trace.Options{}, "t.csv: the file is empty; it needs at least a header"},
	{"stdin", "a,open\n", trace.Options{SkipUnknown: true}, `stdin:1: no header has the column "event", and the file begins "a,open"; choose columns with --event and --key, by name or by number`},
	{"t.csv", "id,event\n", trace.Options{}, `t.csv:1: there is no "key" among id, event; choose one with --key, or pass --key "" if this is one stream`},
	{"t.csv", "key,event\n", trace.Options{Amount: new("size")}, `t.csv:1: there is no "size" among key, event; choose one with --amount`},
	{"t.csv", "key,event,key\n", trace.Options{}, `t.csv:1: "key" appears twice`},
	{"t.csv", "x\n", trace.Options{Key: new("2")}, "t.csv: a column number means that there is no header, so give --event and every other column by number"},
	{"t.csv", "key,event\na,Open\n", trace.Options{}, `t.csv:2: unknown event "Open"; it differs from "open" only in case (--unknown skip would skip it)`},
	{"t.csv", "key,event\n,open\n", trace.Options{}, "t.csv:2: the event has no key: column \"key\" is blank or missing"},
	{"t.csv", "key,event\n\"a,open\nb,open\n", trace.Options{}, "t.csv:2: a quote is never closed"},
	{"t.csv", "key,event,amount\na,open,0,5\n", trace.Options{}, `t.csv:2: the row has 4 fields and the header 3; quote any field that holds ','`},
	{"t.csv", "key;event;amount\na;open;1.500\n", trace.Options{Decimal: '.'}, "a:0=3/2@2"},
	{"t.csv", "key;event;amount\na;open;1.500\n", trace.Options{}, `t.csv:2: the amount "1.500" may be a fraction or thousands; pass --decimal '.' if it is a fraction, and otherwise remove the separator`},
	{"t.jsonl", `{"event":"open"}` + "\n" + `{"event":"open","key":"a"}` + "\n", trace.Options{}, ":0@1 t.jsonl:2: the event has a key, and those before it have none"},
	{"t.jsonl", `{"event":"open","key":"a"}` + "\n" + `{"event":"open"}` + "\n", trace.Options{}, "a:0@1 t.jsonl:2: the event has no key: column \"key\" is blank or missing"},
	{"t.jsonl", `{"event":"open","event":"x"}` + "\n", trace.Options{}, `t.jsonl:1: "event" appears twice`},
	{"t.jsonl", "[1]\n", trace.Options{}, `t.jsonl:1: each line must be one JSON object: this one begins "[1]"`},
}

func TestRead(t *testing.T) {
	m := model(t)
	for _, c := range cases {
		for form, data := range testkit.Saved(t, c.text) {
			for _, in := range []io.Reader{bytes.NewReader(data), iotest.OneByteReader(bytes.NewReader(data))} {
				if got := read(m, in, c.name, c.opts); got != c.want {
					t.Errorf("%q as %s\n got %s\nwant %s", c.text, form, got, c.want)
				}
			}
		}
	}
}

func TestOddBytes(t *testing.T) {
	long, zipped := strings.Repeat("x", 1<<20+1), string(testkit.Gzip(t, "open open open"))
	for text, want := range map[string]string{
		"ferme\u0301":                                  ":1@1",
		"key,event\né\xff,open":                        "stdin:2: the text is UTF-8 except for the byte 0xff",
		"PK\x03\x04":                                   "this is not text",
		zipped[:len(zipped)-6]:                         "cut short",
		"key,event\n" + long:                           "stdin:2: the line is longer than the limit of 1048576 bytes",
		"open " + long:                                 "limit of 1048576 bytes",
		strings.Repeat("open ", 300_000):               ":0@1 :0@1",
		"key,event\n\"" + strings.Repeat("x\n", 1<<20): "is a quote not closed?",
	} {
		if got := read(model(t), strings.NewReader(text), "stdin", trace.Options{}); !strings.Contains(got[max(len(got)-100, 0):], want) {
			t.Errorf("%.30q: got %.200s, want %s", text, got, want)
		}
	}
}

func TestReadsWhatEncodingCSVWrites(t *testing.T) {
	testkit.Check(t, func(t *rapid.T) {
		var file bytes.Buffer
		w := csv.NewWriter(&file)
		w.Comma, w.UseCRLF = rapid.SampledFrom([]rune(",;\t")).Draw(t, "comma"), rapid.Bool().Draw(t, "crlf")
		rows, line := [][]string{{"key", "event"}}, 2
		var want []string
		for _, key := range rapid.SliceOf(rapid.StringMatching(`[ a,;"é\n\t]*[a"]`)).Draw(t, "keys") {
			rows, want = append(rows, []string{key, "open"}), append(want, fmt.Sprintf("%s:0@%d", key, line))
			line += 1 + strings.Count(key, "\n")
		}
		testkit.Must(0, w.WriteAll(rows))(t)
		if got := read(model(t), &file, "t.csv", trace.Options{}); got != strings.Join(want, " ") {
			t.Fatalf("got %q, want %q", got, want)
		}
	})
}

// What is read does not depend on how the bytes arrive.
func FuzzRead(f *testing.F) {
	for i, c := range cases {
		f.Add([]byte(c.text), uint8(i))
	}
	m := model(f)
	f.Fuzz(func(t *testing.T, data []byte, which uint8) {
		c := cases[int(which)%len(cases)]
		whole := read(m, bytes.NewReader(data), c.name, c.opts)
		if dribbled := read(m, iotest.OneByteReader(bytes.NewReader(data)), c.name, c.opts); whole != dribbled || !utf8.ValidString(whole) {
			t.Errorf("read whole: %q\na byte at a time: %q", whole, dribbled)
		}
	})
}
