package trace_test

import "testing"

// Skipping the events that a model lacks must not hide a file that was misread.
func TestNearMisses(t *testing.T) {
	skipping := options{Unknown: skip}
	checkExamples(t, []example{
		{file: "t.csv", text: lines("key,event", "a;open"), opts: skipping, want: `! t.csv:2: the row has "open", but ends before the event column...no row was read as an event`},
		{file: "t.csv", text: lines("key,event", "a,open", "b open"), opts: skipping, want: `a:0@2 # skipped 1 event... # warning: t.csv:3: the row has "open", but ends before...`},
		{file: "t.txt", text: lines(" | event", "up open"), opts: skipping, want: `! t.txt:2: the row has "open", but ends before...--input...`},
		{file: "t.csv", text: lines("event", "open open"), opts: skipping, want: `! t.csv:2: unknown event "open open"...no row was read as an event`},
		{file: "t.csv", text: lines("key,event", "a,OPEN"), opts: skipping, want: `! t.csv:2: unknown event "OPEN"...only in case; no row was read as an event`},
		{file: "t.log", text: lines("event=open, key=a"), opts: skipping, want: `! t.log:1: unknown event "open,"...no row was read as an event`},
		{file: "t.log", text: lines("event=open key=a", "event='open' key=a"), opts: skipping, want: `a:0@1 # skipped 1 event... # warning: t.log:2: unknown event "'open'"...`},
		{file: "t.csv", text: lines("key,event", "open,a"), opts: skipping, want: `# skipped 1 event... # warning: t.csv:2: ...but column "key" has "open"; choose it with --event`},
		{file: "t.jsonl", text: lines(`{"event":"audit","op":"open"}`), opts: skipping, want: `# skipped 1 event... # warning: t.jsonl:1: ...but column "op" has "open"...`},

		{file: "t.csv", text: lines("key,event", "a,cannot open", "b,open files,,", "Total"), opts: skipping, want: "# skipped 3 events that the model lacks"},
		{file: "t.csv", text: lines("key,event", "open,up", "a,open"), opts: skipping, want: "a:0@3 # skipped 1 event that the model lacks"},
	})
}

func TestTableOrWords(t *testing.T) {
	checkExamples(t, []example{
		{file: "t.txt", text: lines(" | event", "open fermé", "open"), opts: options{Unknown: skip}, want: ":0@2 :1@2 :0@3 # skipped 2 events that the model lacks"},
		{file: "stdin", text: lines("event", "open fermé"), opts: options{Unknown: skip}, want: `! stdin:2: unknown event "open fermé"...`},
		{file: "stdin", text: lines("event", "open"), want: ":0@2"},
		{file: "stdin", text: lines("| event |", "| open |"), want: ":0@2"},
		{file: "stdin", text: lines(",event", "0,open"), want: ":0@2"},
		{file: "t.txt", text: lines("KEY  EVENT", "a    open"), opts: options{Unknown: skip}, want: `! t.txt...--delimiter " "...`},
		{file: "t.txt", text: lines("KEY  EVENT", "a    open"), opts: options{Delimiter: " "}, want: "a:0@2"},
	})
}

func TestRuledTables(t *testing.T) {
	checkExamples(t, []example{
		{file: "t.md", text: lines("| key | event |", "|:---|---:|", "| a | open |"), want: "a:0@3"},
		{file: "t.txt", text: lines(" key | event", "-----+------", " --- | open"), want: "---:0@3"},
		{file: "t.txt", text: lines("+-----+-------+", "| key | event |", "+-----+-------+", "| a   | open  |", "+-----+-------+"), want: "a:0@4"},
	})
}

// Whatever would merge streams, or take them from the wrong text, is refused or named.
func TestKeysAreNotLost(t *testing.T) {
	checkExamples(t, []example{
		{file: "t.log", text: lines(`key=a event=open body={"key":"z","event":"fermé"}`), want: "a:0@1"},
		{file: "t.log", text: lines(`key=a event=sent body={"key":"z","event":"fermé"}`, "key=a event=open"), opts: options{Unknown: skip}, want: "a:0@2 # skipped 1 event that the model lacks"},
		{file: "t.log", text: lines(`host=h {"key":"z","event":"fermé"}`), want: "z:1@1"},
		{file: "t.log", text: lines("host=h fd=1 event=open"), opts: options{Key: new("host+df")}, want: `! t.log:1: the event has no key: there is no "host+df" among host, fd, event; choose one with --key...`},
		{file: "t.log", text: lines("key=&{h 1} event=open"), want: `! t.log:1: the value of "key" begins "&{h" and goes on after a space...--pattern...`},
		{file: "t.log", text: lines("event=open key='a b'"), want: `! t.log:1: the value of "key" begins "'a" and goes on...`},
		{file: "t.log", text: lines("key=[::1]:80 event=open peer={h 1}"), want: "[::1]:80:0@1"},
		{file: "t.log", text: lines("Opened a"), opts: options{Matches: matches(`open=Opened (\S+)`)}, want: ":0@1 # warning: t.log: no group is named key..."},
		{file: "t.log", text: lines("Opened a"), opts: options{Matches: matches(`open=Opened (\S+)`), Key: new("")}, want: ":0@1"},
	})
}

func TestNULsInsideFirstRecord(t *testing.T) {
	checkExamples(t, []example{
		{file: "t.log", text: lines(`{"key":"a","eve` + "\x00\x00\x00" + record), want: "! t.log:1: each line must be one JSON object...--bad-lines skip..."},
	})
}
