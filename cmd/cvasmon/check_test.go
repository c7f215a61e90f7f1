package main

import (
	"bufio"
	"fmt"
	"io"
	"strings"
	"testing"

	"example.com/cvasmon/internal/testkit"
)

func TestSpacecraftLog(t *testing.T) {
	rows := strings.Split(strings.TrimSpace(string(testkit.Read(t, testkit.Public(t, "msl-commands.expected.tsv")))), "\n")[1:]
	for mode, column := range map[string]int{"--metered=false": 2, "--metered": 4} {
		var want strings.Builder
		for _, row := range rows {
			f := strings.Split(row, "\t")
			fmt.Fprintf(&want, `{"key":%q,"events":%s,"verdict":%q`, f[0], f[1], f[column])
			if f[column+1] != "-" {
				fmt.Fprintf(&want, `,"violated_at":%s`, f[column+1])
			}
			want.WriteString("}\n")
		}
		got := must(t, 1, "", "check", corpus+"commands.yaml", testkit.Public(t, "msl-commands.csv"), "--event", "1", "--key", "2", "--unknown", "skip", "--json", mode)
		if got != want.String() || len(rows) != 471 {
			t.Errorf("%s: the verdicts of the %d keys differ:\n%s", mode, len(rows), got)
		}
	}
}

// The test would hang if check waited for more than the violating event.
func TestPipeReportsAtOnce(t *testing.T) {
	for _, c := range []struct{ input, mode, rest string }{
		{input: "key,event\na,release\r", mode: "--json=false"},
		{input: "release\n", mode: "--json=false"},
		{input: `{"key":"a","event":"release"}` + "\n", mode: "--json"},
		{input: "key=a event=release\n", mode: "--json"},
		{input: `web-1  | {"key":"a","event":"release"}` + "\n", mode: "--json"},
		{input: "[\n" + `{"key":"a","event":"release"}`, mode: "--json", rest: "]"},
		{input: "Gave back a\n", mode: "--match=release=Gave"},
		{input: string(testkit.Gzip(t, "release\n")), mode: "--json"},
	} {
		stdin, feed := io.Pipe()
		output, sink := io.Pipe()
		go func() {
			sink.CloseWithError(fmt.Errorf("status %d", run(t.Context(), []string{"check", pool, "-", c.mode}, stdin, sink, sink)))
		}()
		testkit.Must(io.WriteString(feed, c.input))(t)
		lines := bufio.NewReader(output)
		if line, _ := lines.ReadString('\n'); !strings.Contains(line, "violated: release at 1") {
			t.Errorf("%q: got %q", c.input, line)
		}
		testkit.Must(io.WriteString(feed, c.rest))(t)
		feed.Close()
		if _, err := io.ReadAll(lines); fmt.Sprint(err) != "status 1" {
			t.Errorf("%q: got %v", c.input, err)
		}
	}
}
