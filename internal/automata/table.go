// Package automata holds finite automata as flat tables, and the classical
// constructions on them.
package automata

// Table is a complete DFA whose start is state 0.
type Table struct {
	Letters int
	Next    []int32 // by state, then letter
	Accept  []bool
}

// Empty returns the DFA of the empty language.
func Empty(letters int) *Table {
	return &Table{Letters: letters, Next: make([]int32, letters), Accept: []bool{false}}
}

// States returns the number of states.
func (t *Table) States() int { return len(t.Accept) }

// Step returns the state after letter a.
func (t *Table) Step(s int32, a int) int32 { return t.Next[int(s)*t.Letters+a] }

// Row returns the successors of s, by letter.
func (t *Table) Row(s int32) []int32 { return t.Next[int(s)*t.Letters:][:t.Letters] }

// Walk returns the state after word, from s.
func (t *Table) Walk(s int32, word []int) int32 {
	for _, a := range word {
		s = t.Step(s, a)
	}
	return s
}

// Accepts reports whether word is in the language.
func (t *Table) Accepts(word []int) bool { return t.Accept[t.Walk(0, word)] }

// Complement returns the DFA of the other words. It shares t's transitions.
func (t *Table) Complement() *Table {
	accept := make([]bool, t.States())
	for s, ok := range t.Accept {
		accept[s] = !ok
	}
	return &Table{t.Letters, t.Next, accept}
}

// Explore builds the table of the states reachable from start, numbered
// breadth-first. It calls accept once for each state, in that order.
func Explore[S comparable](letters int, start S, step func(S, int) S, accept func(S) bool) *Table {
	t := &Table{Letters: letters}
	ids := map[S]int32{start: 0}
	for states, i := []S{start}, 0; i < len(states); i++ {
		t.Accept = append(t.Accept, accept(states[i]))
		for a := range letters {
			to := step(states[i], a)
			id, ok := ids[to]
			if !ok {
				id = int32(len(states))
				ids[to], states = id, append(states, to)
			}
			t.Next = append(t.Next, id)
		}
	}
	return t
}

// Product runs t and u side by side. It calls accept as Explore does.
func Product(t, u *Table, accept func(p, q int32) bool) *Table {
	return Explore(t.Letters, [2]int32{},
		func(s [2]int32, a int) [2]int32 { return [2]int32{t.Step(s[0], a), u.Step(s[1], a)} },
		func(s [2]int32) bool { return accept(s[0], s[1]) })
}
