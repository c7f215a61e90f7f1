package search

import (
	"slices"

	"example.com/cvasmon/internal/automata"
	"example.com/cvasmon/internal/polyhedra"
)

// Missing returns words of the language that h rejects: just one if first is
// set. It returns none only if there are none.
func (n *Explorer) Missing(h *automata.Table, first bool) [][]int {
	s := n.newSearch(h.Complement(), n.Origin())
	s.first = first
	return s.words()
}

// Spurious returns words that h accepts and the language lacks. It returns
// none only if there are none. Control must accept all that h does.
func (n *Explorer) Spurious(h *automata.Table) [][]int {
	s := n.newSearch(h, n.Origin())
	s.least = true
	return s.words()
}

// Path spells a word, with so many turns of each of its cycles.
type Path func(turns int) []int

// Complete returns a path that with enough turns leads from p to the target, or
// nil if no word does.
func (n *Explorer) Complete(p Point) Path {
	s := n.newSearch(automata.Empty(len(n.Events)).Complement(), p)
	s.first = true
	if s.run(); len(s.hits) == 0 {
		return nil
	}
	return func(turns int) []int { return s.spell(nil, s.hits[0], turns) }
}

// search explores pairs of a DFA state and R, and looks at the accepting
// states for a set that meets the target or, if least is set, misses it.
//
// Sliding is monotone, so at each state only the greatest sets matter, or only
// the least. The least are finitely many by Higman's lemma and the greatest
// because cycles are accelerated, so the search ends.
type search struct {
	*Explorer
	least, first bool
	origin       Point

	table     *automata.Table // the DFA, in product with control
	control   []int32         // by state of table
	distance  []int32
	component []int32

	queues [][]arrow // by component
	held   [][]*node // by state: no set there stands for another
	hit    []bool
	hits   []*node
	nodes  int
	bytes  int
}

// node is reached from its parent by one event, or by turns of a cycle.
type node struct {
	parent  *node
	set     *polyhedra.Set
	cycle   []int
	state   int32
	event   int
	dropped bool
}

type arrow struct {
	from  *node
	event int
}

func (n *Explorer) newSearch(h *automata.Table, origin Point) *search {
	s := &search{Explorer: n, origin: origin, table: h}
	if n.Control.Free() {
		s.control = make([]int32, h.States())
	} else {
		s.table = automata.Explore(h.Letters, [2]int32{0, origin.State},
			func(q [2]int32, e int) [2]int32 { return [2]int32{h.Step(q[0], e), n.Control.Step(q[1], e)} },
			func(q [2]int32) bool {
				s.control = append(s.control, q[1])
				n.Tally.Tick(16 * h.Letters)
				n.Tally.Fit(int64(len(s.control)) * int64(96+24*h.Letters))
				return h.Accept[q[0]] && n.Control.Accept[q[1]]
			})
	}
	n.Tally.Tick(4 * len(s.table.Next))
	s.distance = s.table.Distances()
	s.held, s.hit = make([][]*node, s.table.States()), make([]bool, s.table.States())
	return s
}

func (s *search) run() {
	defer func() { s.Tally.Hold(-s.bytes) }()
	// Settling each component before the next keeps sets that will be dropped
	// from spreading. When any one word will do, breadth-first finds it sooner.
	count := 1
	if s.first {
		s.component = make([]int32, s.table.States())
	} else {
		s.Tally.Tick(4 * len(s.table.Next))
		s.component, count = s.table.Components()
	}
	s.queues = make([][]arrow, count)
	if s.distance[0] >= 0 {
		s.visit(node{set: s.origin.Set})
	}
	for c := range s.queues {
		for i := 0; i < len(s.queues[c]) && !s.enough(); i++ {
			if a := s.queues[c][i]; !a.from.dropped {
				s.visit(node{
					parent: a.from, event: a.event, state: s.table.Step(a.from.state, a.event),
					set: s.Forward(a.from.set, s.control[a.from.state], a.event),
				})
			}
		}
		s.queues[c] = nil
	}
}

// enough reports whether to stop early. A poor DFA is dear to search in full,
// and is better mended first.
func (s *search) enough() bool {
	return len(s.hits) > 0 && (s.first || s.nodes > 2*s.table.States())
}

func (s *search) visit(next node) {
	if next.set == nil {
		if s.least {
			s.report(&next)
		}
		return
	}
	familiar := false
	for _, old := range slices.Backward(s.held[next.state]) {
		if s.standsFor(old.set, next.set) {
			return
		}
		familiar = familiar || old.set.SameClosure(next.set)
	}
	n := new(node)
	*n = next
	// A closure has finitely many sets, so a familiar one needs no acceleration.
	if !s.least && !familiar {
		s.widen(n)
	}
	s.nodes++
	s.hold(96 + 8*len(n.cycle))
	s.held[n.state] = append(slices.DeleteFunc(s.held[n.state], func(old *node) bool {
		old.dropped = s.standsFor(n.set, old.set)
		return old.dropped
	}), n)
	if s.table.Accept[n.state] && s.Space.Meets(n.set, s.Last) != s.least {
		s.report(n)
		return
	}
	s.hold(24 * s.table.Letters)
	for e, to := range s.table.Row(n.state) {
		if s.distance[to] >= 0 {
			s.queues[s.component[to]] = append(s.queues[s.component[to]], arrow{n, e})
		}
	}
}

func (s *search) hold(bytes int) {
	s.Tally.Hold(bytes)
	s.bytes += bytes
}

func (s *search) standsFor(p, q *polyhedra.Set) bool {
	if s.least {
		p, q = q, p
	}
	return p == q || s.Space.Subset(q, p)
}

// widen replaces n, if it closes a cycle, by all turns of the longest one.
func (s *search) widen(n *node) {
	var oldest *node
	for a := n.parent; a != nil && s.component[a.state] == s.component[n.state]; a = a.parent {
		s.Tally.Tick(1)
		if a.state == n.state {
			oldest = a
		}
	}
	if oldest != nil {
		cycle := s.spell(oldest, n, 1)
		*n = node{parent: oldest, state: n.state, cycle: cycle, set: s.accelerate(Point{s.control[n.state], oldest.set}, cycle)}
	}
}

// spell returns the word from an ancestor to n, with so many turns of each cycle.
func (s *search) spell(ancestor, n *node, turns int) []int {
	var word []int
	for ; n != ancestor && n.parent != nil; n = n.parent {
		if n.cycle == nil {
			word = append(word, n.event)
			continue
		}
		s.Tally.Fit(16 * (int64(len(word)) + int64(turns)*int64(len(n.cycle))))
		for range turns {
			s.Tally.Tick(len(n.cycle))
			for _, e := range slices.Backward(n.cycle) {
				word = append(word, e)
			}
		}
	}
	slices.Reverse(word)
	return word
}

// report records a hit, one for each state.
func (s *search) report(n *node) {
	if !s.hit[n.state] {
		s.hit[n.state], s.hits = true, append(s.hits, n)
	}
}

// words runs the search and spells its hits.
func (s *search) words() [][]int {
	s.run()
	words, bytes := make([][]int, len(s.hits)), int64(0)
	for i, n := range s.hits {
		if words[i] = s.spell(nil, n, 1); s.least {
			words[i] = s.table.Complete(words[i], n.state, s.distance)
		}
		for turns := 2; !s.least && !s.Final(s.Walk(s.origin, words[i]...)); turns *= 2 {
			words[i] = s.spell(nil, n, turns)
		}
		s.Tally.Tick(len(words[i]))
		bytes += 32 + 16*int64(len(words[i]))
		s.Tally.Fit(bytes)
	}
	return words
}
