package main

import (
	"bytes"
	"encoding/json"
	"regexp"
	"slices"
	"strings"
	"testing"

	"example.com/cvasmon/internal/testkit"
)

// traceCase is a command on the files in testdata/cases, and what must come of it.
type traceCase struct {
	Name     string
	Args     []string
	Status   int
	Streams  []string // "key verdict" for each, in order
	Verdicts []string // the same without the keys
	Says     string   // a pattern that the output or the errors must hold
	// The file is ambiguous, so an error with this pattern is right too.
	OrRefused string `json:"or_refused"`
}

// verdicts returns "key verdict" for each line of JSON, and the verdicts alone.
func verdicts(t testing.TB, stdout string) (streams, alone []string) {
	for line := range strings.Lines(stdout) {
		var stream struct{ Key, Verdict string }
		testkit.Must(0, json.Unmarshal([]byte(line), &stream))(t)
		streams = append(streams, stream.Key+" "+stream.Verdict)
		alone = append(alone, stream.Verdict)
	}
	return streams, alone
}

func TestCases(t *testing.T) {
	t.Chdir("testdata/cases")
	for line := range bytes.Lines(testkit.Read(t, "cases.jsonl")) {
		var c traceCase
		testkit.Must(0, json.Unmarshal(line, &c))(t)
		t.Run(c.Name, func(t *testing.T) {
			r := cli("", c.Args...)
			if r.code == statusError && c.OrRefused != "" && regexp.MustCompile(c.OrRefused).MatchString(r.stderr) {
				return
			}
			streams, alone := verdicts(t, r.stdout)
			if r.code != c.Status || !regexp.MustCompile(c.Says).MatchString(r.stderr+r.stdout) ||
				c.Streams != nil && !slices.Equal(streams, c.Streams) || c.Verdicts != nil && !slices.Equal(alone, c.Verdicts) {
				t.Errorf("got %+v, want %+v", r, c)
			}
		})
	}
}
