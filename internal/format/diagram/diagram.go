// Package diagram draws a DFA for Graphviz or Mermaid, with parallel edges merged
// and the violated state hidden: an event with no edge is a violation.
package diagram

import (
	"example.com/cvasmon"
	"example.com/cvasmon/internal/text"
)

// graph is what both formats draw.
type graph struct {
	states []cvasmon.State // the start, and those that are not violated
	edges  []edge          // in order of state, and then of first event
}

type edge struct {
	from, to cvasmon.State
	names    []string // of its events, quoted where they could be misread
}

// separator stands between the names on an edge.
const separator = ", "

func graphOf(d *cvasmon.DFA) graph {
	var g graph
	for from := range cvasmon.State(d.NumStates()) {
		if d.Verdict(from) == cvasmon.Violated && from != d.Start() {
			continue
		}
		g.states = append(g.states, from)
		edgeTo := map[cvasmon.State]int{} // indexes of g.edges
		for _, e := range d.Expected(from) {
			to := d.Next(from, e)
			i, exists := edgeTo[to]
			if !exists {
				i = len(g.edges)
				edgeTo[to] = i
				g.edges = append(g.edges, edge{from: from, to: to})
			}
			g.edges[i].names = append(g.edges[i].names, text.Name(d.Model().EventName(e)))
		}
	}
	return g
}
