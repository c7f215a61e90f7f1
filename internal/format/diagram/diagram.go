// Package diagram draws a DFA, with parallel edges merged and the violated
// state hidden: an event with no edge is a violation.
package diagram

import (
	"bytes"
	"fmt"
	"strings"
	"unicode"

	"example.com/cvasmon"
	"example.com/cvasmon/internal/text"
)

type edge struct {
	from, to cvasmon.State
	label    string
}

// graph returns the start and the states that are not violated, and the edges
// in order of state and first event.
func graph(d *cvasmon.DFA) (states []cvasmon.State, edges []edge) {
	for s := range cvasmon.State(d.NumStates()) {
		if d.Verdict(s) == cvasmon.Violated && s != d.Start() {
			continue
		}
		states = append(states, s)
		index := map[cvasmon.State]int{}
		for _, e := range d.Expected(s) {
			to, name := d.Next(s, e), text.Name(d.Model().EventName(e))
			if i, ok := index[to]; ok {
				edges[i].label += ", " + name
			} else {
				index[to], edges = len(edges), append(edges, edge{s, to, name})
			}
		}
	}
	return states, edges
}

// Graphviz acts on backslashes and on entities inside a quoted string.
var dotEscaper = strings.NewReplacer(`\`, `\\`, `"`, `\"`, "&", "&amp;")

// DOT returns the DFA in Graphviz's language.
func DOT(d *cvasmon.DFA) []byte {
	var b bytes.Buffer
	b.WriteString("digraph {\n  rankdir=LR\n  node [shape=circle]\n  start [shape=point]\n  start -> 0\n")
	states, edges := graph(d)
	for _, s := range states {
		if d.Verdict(s) == cvasmon.Accepted {
			fmt.Fprintf(&b, "  %d [shape=doublecircle]\n", s)
		}
	}
	for _, e := range edges {
		fmt.Fprintf(&b, "  %d -> %d [label=\"%s\"]\n", e.from, e.to, dotEscaper.Replace(e.label))
	}
	b.WriteString("}\n")
	return b.Bytes()
}

// Mermaid returns the DFA as a Mermaid flowchart.
func Mermaid(d *cvasmon.DFA) []byte {
	var b bytes.Buffer
	b.WriteString("flowchart LR\n  start([start]) --> s0\n")
	states, edges := graph(d)
	for _, s := range states {
		shape := "  s%d((%[1]d))\n"
		if d.Verdict(s) == cvasmon.Accepted {
			shape = "  s%d(((%[1]d)))\n"
		}
		fmt.Fprintf(&b, shape, s)
	}
	for _, e := range edges {
		fmt.Fprintf(&b, "  s%d -->|\"%s\"| s%d\n", e.from, mermaidText(e.label), e.to)
	}
	return b.Bytes()
}

// mermaidText leaves nothing that Mermaid could read as markup, HTML or Markdown.
func mermaidText(s string) string {
	var b strings.Builder
	inWord := false
	for _, r := range s {
		plain := (unicode.IsLetter(r) || unicode.IsDigit(r)) && r != 'ﬂ' // that ligature is Mermaid's own escape
		if plain || r == ' ' || r == ',' || inWord && (r == '_' || r == '-') {
			b.WriteRune(r)
		} else {
			fmt.Fprintf(&b, "#%d;", r)
		}
		inWord = plain
	}
	return b.String()
}
