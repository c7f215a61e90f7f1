package main

import (
	"bufio"
	"encoding/csv"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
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
	for _, c := range []struct{ input, mode string }{
		{"key,event\na,release\r", "--json=false"},
		{"release\n", "--json=false"},
		{`{"key":"a","event":"release"}` + "\n", "--json"},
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
		feed.Close()
		if _, err := io.ReadAll(lines); fmt.Sprint(err) != "status 1" {
			t.Errorf("%q: got %v", c.input, err)
		}
	}
}

func bigTrace(t testing.TB, events int) string {
	var b strings.Builder
	b.WriteString("key,event\n")
	r := rand.New(rand.NewPCG(1, 2))
	for i := range events {
		event := []string{"acquire", "release"}[r.IntN(2)]
		if key := r.IntN(1000); i < 1000 {
			fmt.Fprintf(&b, "request-%d,acquire\n", i)
		} else {
			fmt.Fprintf(&b, "request-%d,%s\n", key, event)
		}
	}
	return tempFile(t, "big.csv", b.String())
}

func TestCheckAllocatesByKeyNotByEvent(t *testing.T) {
	allocations := func(events int) float64 {
		path := bigTrace(t, events)
		return testing.AllocsPerRun(1, func() { must(t, 0, "", "check", pool, path, "--allow-pending") })
	}
	if short, long := allocations(20_000), allocations(100_000); long > short+500 {
		t.Errorf("%v allocations for 20,000 events, and %v for 100,000", short, long)
	}
}

func BenchmarkCheck(b *testing.B) {
	path := bigTrace(b, 1_000_000)
	b.Run("impl=encoding-csv", func(b *testing.B) {
		for b.Loop() {
			f := testkit.Must(os.Open(path))(b)
			r := csv.NewReader(f)
			r.ReuseRecord = true
			for _, err := r.Read(); err == nil; {
				_, err = r.Read()
			}
			f.Close()
		}
	})
	b.Run("impl=check", func(b *testing.B) {
		for b.Loop() {
			must(b, 0, "", "check", pool, path, "--allow-pending")
		}
	})
}
