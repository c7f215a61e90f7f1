package trace_test

import (
	"bytes"
	"encoding/csv"
	"fmt"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"example.com/cvasmon/internal/format/trace"
	"example.com/cvasmon/internal/testkit"
)

var tableExamples = []example{
	{file: "t.csv", text: "key,event,amount\n007,open,1/3\n7,fermé,\nZoë,open,0.5\n", want: "007:0=1/3@2 7:1@3 Zoë:0=1/2@4"},
	{file: "t.csv", text: "Report, May\n\n Event ;KEY;Amount\n;;\n open ; a ;0,5\nfermé;a;1,125\n", want: "a:0=1/2@5 a:1=9/8@6"},
	{file: "stdin", text: "title\nkey,event\n \"a,\"\"b\"\"\n c\" ,open\n\"\",open\n", want: "a,\"b\"\n c:0@3 :0@5"},
	{file: "t.csv", text: "event\nopen\n", want: ":0@2"},
	{file: "t.csv", text: "at,event\n1,open\n", opts: options{Key: new("")}, want: ":0@2"},
	{file: "t.csv", text: "id,op\na,open\n", opts: options{Key: new("id"), Event: new("op")}, want: "a:0@2"},
	{file: "t.log", text: "BOOT\nopen;a,b\nOPEN;c\n", opts: options{Event: new("1"), Key: new("2"), Unknown: skip},
		want: `a,b:0@2 # skipped 2 events that the model lacks # warning: t.log:3: unknown event "OPEN"; it differs from "open" only in case`},
	{file: "t.csv", text: "key,event,key\na,open,a\na,open,b\n", want: `a:0@2 ! t.csv:3: "key" appears twice, as "a" and as "b"...`},
	{file: "stdin", text: "n=2\nkey,event,x=1\na,open,y=2\n", want: "a:0@3"},
	{file: "t.log", text: "key,event\na,open\n", opts: options{Format: trace.CSV}, want: "a:0@2"},

	{file: "stdin", text: "key | event\na,b | open\n", want: "a,b:0@2"},
	{file: "t.psv", text: "a|open|1\n", opts: options{Key: new("1"), Event: new("2")}, want: "a:0@1"},
	{file: "stdin", text: "a|b\nopen\n", opts: options{Event: new("1")}, want: ":3@1 :0@2"},
	{file: "stdin", text: "key:event\na,b:open\n", opts: options{Delimiter: ":"}, want: "a,b:0@2"},
	{file: "stdin", text: "  a    open \n\"b c\" open\n", opts: options{Delimiter: " ", Key: new("1"), Event: new("2")}, want: "a:0@1 b c:0@2"},
	{file: "stdin", text: "key  amount  event\na  open\nbb   1       open\n", opts: options{Delimiter: " "}, want: "a:0@2 bb:0=1@3"},

	{file: "t.csv", text: "a,open\nkey,event\n", want: "! t.csv:1: this row of events is above the header"},
	{file: "t.csv", text: "a,open\n", opts: options{Event: new("3"), Unknown: skip}, want: `! t.csv: no line has the event column, "3"; choose another with --event`},
	{file: "t.csv", text: "a,open\n", opts: options{Event: new("2"), Amount: new("3")}, want: `:0@1 ! t.csv: no line has the amount column, "3"; choose another with --amount`},
	{file: "t.tsv", text: "event\tamount\nopen\t1.500\nopen\t0,5\n",
		want: `:0=3/2@2 ! t.tsv:3: the amount "0,5" has a decimal comma, so the earlier "1.500" may be thousands; use one decimal mark and no separators`},
	{file: "t.csv", text: "\n", want: "! t.csv: the file is empty; it needs at least a header"},
	{file: "stdin", text: "a,open\n", opts: options{Unknown: skip},
		want: `! stdin:1: no header has the column "event", and the file begins "a,open"; choose columns with --event and --key, by name or by number, or read plain text with --pattern or --match`},
	{file: "t.csv", text: "id,event\n", want: `! t.csv:1: there is no "key" among id, event; choose one with --key, or pass --key "" if this is one stream`},
	{file: "t.csv", text: "key,event\n", opts: options{Amount: new("size")}, want: `! t.csv:1: there is no "size" among key, event; choose one with --amount`},
	{file: "t.csv", text: "x\n", opts: options{Key: new("2")}, want: "! t.csv: a column number means that there is no header, so give --event and every other column by number"},
	{file: "t.csv", text: "x\n", opts: options{Event: new("0")}, want: "! t.csv: --event is 0, but columns are numbered from 1"},
	{file: "t.csv", text: "key,event\na,Open\n", want: `! t.csv:2: unknown event "Open"; it differs from "open" only in case (--unknown skip would skip it)`},
	{file: "t.csv", text: "key,event\n,open\n", want: `! t.csv:2: the event has no key: column "key" is blank or missing...`},
	{file: "t.csv", text: "key,event,amount\na,open,0,5\n", want: `! t.csv:2: the row has 4 fields and the header 3; quote any field that holds ','...`},
	{file: "t.csv", text: "key;event;amount\na;open;1.500\n", opts: options{Decimal: '.'}, want: "a:0=3/2@2"},
	{file: "t.csv", text: "key;event;amount\na;open;1.500\n",
		want: `! t.csv:2: the amount "1.500" may be a fraction or thousands; pass --decimal '.' if it is a fraction, and otherwise remove the separator`},
}

func TestTables(t *testing.T) {
	checkExamples(t, tableExamples)
	checkBytes(t, []example{{file: "stdin", text: "key¦event\na¦open\n", opts: options{Delimiter: "¦"}, want: "a:0@2"}})
}

var joinedExamples = []example{
	{file: "t.txt", text: "key\tevent\na\topen\nkey\tevent\nb\topen\t\n", want: "a:0@2 b:0@4"},
	{file: "t.csv", text: "key,event,amount,n\na,open,1,2\nkey,event,n,amount\nb,open,1,2\n", want: "a:0=1@2 b:0=2@4"},
	{file: "t.csv", text: "key,event\na,open\nEvent,host,Key\nopen,h,b\n", opts: options{Unknown: skip}, want: "a:0@2 b:0@4"},
	{file: "t.csv", text: "key,event\na,open\nevent;key\nopen;b\n", opts: options{Unknown: skip}, want: "a:0@2 b:0@4"},
	{file: "t.csv", text: "key,event,open\na,open,\nevent,open,key\nfermé,,b\n", want: "a:0@2 b:1@4"},
	{file: "t.csv", text: "key,event,n\nevent,open,key\nevent,boot,1\nb,open,2\n", opts: options{Unknown: skip}, want: "event:0@2 b:0@4 # skipped 1 event..."},
	{file: "t.csv", text: "event,key\nopen,a\nid,event\nb,open\n", opts: options{Unknown: skip}, want: "a:0@2 ! t.csv:3: this header differs from the first: only one of them has the key"},
	{file: "t.csv", text: "key,event,amount\nevent,key\n", want: "! t.csv:2: this header differs from the first: only one of them has the amount"},
}

func TestJoinedTables(t *testing.T) { checkExamples(t, joinedExamples) }

const strayQuotes = "key\tevent\tnote\na\topen\t\"warm\nb\topen\tnone\nc\topen\t3.5\"\nd\topen\t\n"

var quoteExamples = []example{
	{file: "t.csv", text: "key,event,\"Note\n(free text)\"\na,open,x\n", want: "a:0@3"},
	{file: "stdin", text: "\"Note,\n\n\"\"b\"\"\";key;event\nx;a;open\n", want: "a:0@4"},
	{file: "stdin", text: "\"A title\n\"key\",\"event\"\na,open\n", want: "a:0@3"},
	{file: "t.csv", text: "\"the\nkey\",event\na,open\n\"the\nkey\",event\nb,open\n", opts: options{Key: new("the\nkey")}, want: "a:0@3 b:0@6"},
	{file: "t.csv", text: "key,event\n\"a,open\nb,open\n", want: "! t.csv:2: a quote is never closed...--quotes none..."},
	{file: "t.tsv", text: "key\tevent\tnote\na\topen\t\"warm\" start\n", want: `! t.tsv:2: " start" follows a closing quote...--quotes none...`},

	{file: "t.tsv", text: strayQuotes, want: "! t.tsv:2: quotes enclose a cell that goes on to line 4, but those lines also read as rows..."},
	{file: "t.tsv", text: strayQuotes, opts: options{SkipBadLines: true}, want: "! t.tsv:2: quotes enclose..."},
	{file: "t.tsv", text: strayQuotes, opts: options{Quotes: trace.QuotesNone}, want: "a:0@2 b:0@3 c:0@4 d:0@5"},
	{file: "t.tsv", text: strayQuotes, opts: options{Quotes: trace.QuotesCSV}, want: "a:0@2 d:0@5"},
	{file: "t.psv", text: strings.ReplaceAll(strayQuotes, "\t", "|"), want: "! t.psv:2: quotes enclose..."},
	{file: "t.csv", text: strings.ReplaceAll(strayQuotes, "\t", ","), want: "a:0@2 d:0@5 # warning: t.csv:2: quotes enclose..."},
	{file: "t.tsv", text: "a\tboot\t\"x\nb\topen\ty\"\n", opts: options{Key: new("1"), Event: new("2"), Unknown: skip}, want: "! t.tsv:1: quotes enclose..."},
	{file: "t.tsv", text: "event\tnote\tkey\nopen\t\"x\ta\nboot\ty\"\tb\n", opts: options{Unknown: skip}, want: "! t.tsv:2: quotes enclose..."},
	// As a spreadsheet quotes them.
	{file: "t.tsv", text: "key\tevent\tnote\na\topen\t\"two\n\tlines, 3.5\"\"\"\n\"b\tc\"\topen\t\n", want: "a:0@2 b\tc:0@4"},
	{file: "t.tsv", text: "note\tkey\tevent\n\"two\nlines\"\ta\topen\n", want: "a:0@2"},
}

func TestQuotes(t *testing.T) { checkExamples(t, quoteExamples) }

var columnExamples = []example{
	{file: "t.csv", text: "host,fd,event\nh,7,open\na+b,c,open\na,b+c,open\n\"\"\"a\",\"b\"\"+c\",open\n", opts: options{Key: new("host+fd")},
		want: `h+7:0@2 "a+b"+c:0@3 a+"b+c":0@4 "\"a"+"b\"+c":0@5`},
	{file: "t.csv", text: "host,fd,host+fd,event\nh,7,own,open\n", opts: options{Key: new("host+fd")}, want: "own:0@2"},
	{file: "t.csv", text: "host,fd,event\nh,,open\n", opts: options{Key: new("host+fd")}, want: `! t.csv:2: the event has no key: column "host+fd"...`},
	{file: "t.csv", text: "host,event\n", opts: options{Key: new("host+fd")}, want: `! t.csv:1: there is no "host+fd" among host, event...`},
	{file: "stdin", text: "method,status\nGET,200\nstatus,method\n200,GET\n", opts: options{Event: new("method+status")}, want: ":2@2 :2@4"},
	{file: "stdin", text: "h;7;GET;200\n", opts: options{Key: new("1+2"), Event: new("3+4")}, want: "h+7:2@1"},
	{file: "stdin", text: "key=a m=GET\n", opts: options{Event: new("m+s"), Unknown: skip}, want: `! stdin: no line has the event column, "m+s"...`},
	{file: "stdin", text: `{"r":{"m":"GET","id":7},"s":200,"h":"x"}` + "\n", opts: options{Key: new("h+r.id"), Event: new("r.m+s")}, want: "x+7:2@1"},
	{file: "stdin", text: `{"a":{"b":"nested"},"a.b":"own","event":"open"}` + "\n", opts: options{Key: new("a.b")}, want: "own:0@1"},
	{file: "stdin", text: `{"a":{"b.c":{"D":1}},"event":"open"}` + "\n" + `{"a":{"x":1},"a":{"b":{"c":{"d":2}}},"event":"open"}` + "\n", opts: options{Key: new("a.b.c.d")}, want: "1:0@1 2:0@2"},
	{file: "stdin", text: `{"a":{"b":"open"}}` + "\n", opts: options{Event: new("a.b")}, want: ":0@1"},
	{file: "stdin", text: `{"a":{"b":"open","id":1}}` + "\n", opts: options{Event: new("a.b")}, want: `! stdin:1: there is no "key" among a, a.b, a.id...`},
	{file: "stdin", text: `{"a":null,"event":"open"}` + "\n", opts: options{Key: new("a.b")}, want: "! stdin:1: the event has no key..."},
	{file: "stdin", text: `{"Key":"a","key":"b","event":"open"}` + "\n", want: "b:0@1"},
}

func TestColumns(t *testing.T) { checkExamples(t, columnExamples) }

func TestReadsWhatEncodingCSVWrites(t *testing.T) {
	testkit.Check(t, func(t *rapid.T) {
		var file bytes.Buffer
		w := csv.NewWriter(&file)
		w.Comma = rapid.SampledFrom([]rune(",;\t|")).Draw(t, "comma")
		w.UseCRLF = rapid.Bool().Draw(t, "crlf")
		rows := [][]string{{"key", "event"}}
		line := 2
		var want []string
		for _, key := range rapid.SliceOf(rapid.StringMatching(`[ a,;|"é\n\t]*[a"]`)).Draw(t, "keys") {
			rows = append(rows, []string{key, "open"})
			want = append(want, fmt.Sprintf("%s:0@%d", key, line))
			line += 1 + strings.Count(key, "\n")
		}
		testkit.Must(0, w.WriteAll(rows))(t)
		if got := read(model(t), &file, "t.csv", options{}); got != strings.Join(want, " ") {
			t.Fatalf("got %q, want %q", got, want)
		}
	})
}
