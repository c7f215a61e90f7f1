package diagram

import (
	"bytes"
	"fmt"
	"strings"
	"unicode"
	"unicode/utf16"

	"example.com/cvasmon"
)

// Mermaid draws nothing past these limits. The page that shows a chart can raise
// them, and the chart itself cannot.
const (
	mermaidMaxEdges    = 500
	mermaidMaxTextSize = 50_000 // in UTF-16 units, as JavaScript counts
)

// Mermaid returns the DFA as a Mermaid flowchart, and a warning for each of
// Mermaid's default limits that the chart passes.
func Mermaid(d *cvasmon.DFA) (chart []byte, warnings []string) {
	var b bytes.Buffer
	b.WriteString("flowchart LR\n  start([start]) --> s0\n")
	g := graphOf(d)
	for _, s := range g.states {
		if d.Verdict(s) == cvasmon.Accepted {
			fmt.Fprintf(&b, "  s%d(((%d)))\n", s, s)
		} else {
			fmt.Fprintf(&b, "  s%d((%d))\n", s, s)
		}
	}
	for _, e := range g.edges {
		fmt.Fprintf(&b, "  s%d -->|\"%s\"| s%d\n", e.from, mermaidText(strings.Join(e.names, separator)), e.to)
	}

	const tooLarge = "the chart has %d %s, and by default Mermaid draws none with more than %d; raise its %s, or use Graphviz"
	if edges := 1 + len(g.edges); edges > mermaidMaxEdges { // with the one into the start
		warnings = append(warnings, fmt.Sprintf(tooLarge, edges, "edges", mermaidMaxEdges, "maxEdges"))
	}
	if size := utf16Length(b.String()); size > mermaidMaxTextSize {
		warnings = append(warnings, fmt.Sprintf(tooLarge, size, "characters", mermaidMaxTextSize, "maxTextSize"))
	}
	return b.Bytes(), warnings
}

func utf16Length(s string) int {
	length := 0
	for _, r := range s {
		length += utf16.RuneLen(r)
	}
	return length
}

// mermaidText leaves nothing that Mermaid could read as syntax, HTML or Markdown.
// It writes any character that might be as "#n;", with its code for n.
func mermaidText(s string) string {
	var b strings.Builder
	afterLetter := false
	for i, r := range s {
		isLetter := (unicode.IsLetter(r) || unicode.IsDigit(r)) && r != 'ﬂ' // that ligature is Mermaid's own escape
		harmless := isLetter
		switch r {
		case ',':
			harmless = true
		case '_', '-':
			harmless = afterLetter // elsewhere they can begin emphasis or a list
		case ' ':
			// Mermaid takes any line that has "direction LR" in it, even in
			// quotes, for that statement, and drops the rest of the line.
			harmless = !strings.HasSuffix(s[:i], "direction")
		}
		if harmless {
			b.WriteRune(r)
		} else {
			fmt.Fprintf(&b, "#%d;", r)
		}
		afterLetter = isLetter
	}
	return b.String()
}
