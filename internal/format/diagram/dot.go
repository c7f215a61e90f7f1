package diagram

import (
	"bytes"
	"fmt"
	"math"
	"strings"

	"example.com/cvasmon"
)

// DOT returns the DFA in Graphviz's language.
func DOT(d *cvasmon.DFA) []byte {
	var b bytes.Buffer
	b.WriteString("digraph {\n  rankdir=LR\n  node [shape=circle]\n  start [shape=point]\n  start -> 0\n")
	g := graphOf(d)
	for _, s := range g.states {
		if d.Verdict(s) == cvasmon.Accepted {
			fmt.Fprintf(&b, "  %d [shape=doublecircle]\n", s)
		}
	}
	for _, e := range g.edges {
		fmt.Fprintf(&b, "  %d -> %d [label=%s]\n", e.from, e.to, dotLabel(e.names))
	}
	b.WriteString("}\n")
	return b.Bytes()
}

// Graphviz acts on backslashes and on entities inside a quoted string.
var dotEscaper = strings.NewReplacer(`\`, `\\`, `"`, `\"`, "&", "&amp;")

// longestUnbrokenLabel is in bytes.
const longestUnbrokenLabel = 500

// dotLabel returns the quoted label of an edge.
//
// Graphviz refuses a quoted string of more than 16,384 bytes, and cannot lay out
// a label that is more than 65,535 points wide or high. So a long label is broken
// into lines, as many as make it about square, and each line is a string of its
// own, which "+" joins to the next. A model is at most 1 MiB, so even with every
// byte escaped a line stays under 6,000 bytes.
func dotLabel(names []string) string {
	escaped := make([]string, len(names))
	size := 0
	for i, name := range names {
		escaped[i] = dotEscaper.Replace(name)
		size += len(escaped[i]) + len(separator)
	}
	const aspect = 2 // a character is about twice as high as it is wide
	lineWidth := max(longestUnbrokenLabel, int(math.Sqrt(aspect*float64(size))))

	var label strings.Builder
	onLine := 0
	for i, name := range escaped {
		switch {
		case i == 0:
		case onLine >= lineWidth:
			label.WriteString(separator + `\n" +` + "\n    \"")
			onLine = 0
		default:
			label.WriteString(separator)
		}
		label.WriteString(name)
		onLine += len(name) + len(separator)
	}
	return `"` + label.String() + `"`
}
