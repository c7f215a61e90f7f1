package diagram_test

import (
	"fmt"
	"html"
	"regexp"
	"strings"
	"testing"

	"example.com/cvasmon"
	"example.com/cvasmon/internal/format/diagram"
	"example.com/cvasmon/internal/testkit"
	"example.com/cvasmon/internal/text"
)

// ring returns a DFA in which every event moves one place round a ring of states,
// so that it has an edge for each state, and each edge has all the names.
func ring(t *testing.T, states int, names ...string) *cvasmon.DFA {
	t.Helper()
	var spec cvasmon.Spec
	next := make([][]int, states)
	for _, name := range names {
		spec.Events = append(spec.Events, cvasmon.EventSpec{Name: name})
		for s := range next {
			next[s] = append(next[s], (s+1)%states)
		}
	}
	accept := make([]bool, states)
	accept[0] = true
	return testkit.Must(cvasmon.NewDFA(testkit.Must(cvasmon.NewModel(spec))(t), next, accept))(t)
}

func numbered(n int, stem string) []string {
	names := make([]string, n)
	for i := range names {
		names[i] = fmt.Sprint(stem, i)
	}
	return names
}

func TestViolatedStateIsHidden(t *testing.T) {
	d := testkit.DFA(t, "pool")
	const wantEdges = "  0 -> 1 [label=\"acquire\"]\n  1 -> 1 [label=\"acquire\"]\n  1 -> 3 [label=\"release\"]\n" +
		"  3 -> 1 [label=\"acquire\"]\n  3 -> 3 [label=\"release\"]\n}\n"
	if got := string(diagram.DOT(d)); !strings.HasSuffix(got, "  3 [shape=doublecircle]\n"+wantEdges) {
		t.Errorf("got %s", got)
	}
	// With an empty language the start is violated, and is all there is to draw.
	if got, _ := diagram.Mermaid(testkit.DFA(t, "limit-only")); string(got) != "flowchart LR\n  start([start]) --> s0\n  s0((0))\n" {
		t.Errorf("got %s", got)
	}
}

func TestLongDOTLabels(t *testing.T) {
	quoted := regexp.MustCompile(`"((?:[^"\\]|\\.)*)"`)
	unescape := strings.NewReplacer(`\\`, `\`, `\"`, `"`, `\n`, "", "&amp;", "&")
	for _, names := range [][]string{
		numbered(4096, "event"),
		numbered(100, strings.Repeat("&", 500)),
		numbered(100, strings.Repeat("\x01", 500)),
		numbered(100, strings.Repeat("日", 160)),
	} {
		var label strings.Builder
		for _, match := range quoted.FindAllStringSubmatch(string(diagram.DOT(ring(t, 1, names...))), -1) {
			if len(match[1]) > 6000 {
				t.Errorf("%.20q: a string has %d bytes", names[0], len(match[1]))
			}
			label.WriteString(unescape.Replace(match[1]))
		}
		if label.String() != text.Names(names, ", ") {
			t.Errorf("%.20q: the label reads %.200s", names[0], label.String())
		}
	}
}

func TestMermaidReadsNoNameAsAStatement(t *testing.T) {
	statement := regexp.MustCompile(`direction\s+(TB|TD|BT|RL|LR)`)
	for _, name := range []string{"set direction LR", "direction  TB", "redirection BTC", "direction\u00a0RL"} {
		chart, _ := diagram.Mermaid(ring(t, 1, name))
		_, label, _ := strings.Cut(string(chart), `|"`)
		label, _, _ = strings.Cut(label, `"|`)
		if statement.Match(chart) || html.UnescapeString(strings.ReplaceAll(label, "#", "&#")) != text.Name(name) {
			t.Errorf("%q: got %s", name, chart)
		}
	}
}

func TestMermaidWarnsOfItsLimits(t *testing.T) {
	for _, c := range []struct {
		dfa  *cvasmon.DFA
		want string
	}{
		{dfa: ring(t, 499, "e"), want: `^$`},
		{dfa: ring(t, 500, "e"), want: `^the chart has 501 edges.* 500; raise its maxEdges[^\n]*$`},
		{dfa: ring(t, 1, numbered(300, strings.Repeat("日", 150))...), want: `^$`}, // over the limit only in bytes
		{dfa: ring(t, 2, numbered(300, strings.Repeat("日", 150))...), want: `^[^\n]* characters.* 50000; raise its maxTextSize`},
	} {
		_, warnings := diagram.Mermaid(c.dfa)
		if got := strings.Join(warnings, "\n"); !regexp.MustCompile(c.want).MatchString(got) {
			t.Errorf("got %q, want %s", got, c.want)
		}
	}
}
