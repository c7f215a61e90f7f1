package automata

import "slices"

// Components numbers the strongly connected components of the states that the
// start reaches, so that no transition lowers the number. It returns each
// state's number and how many there are.
func (t *Table) Components() (component []int32, count int) {
	// Kosaraju: a depth-first search, then sweeps of the reversed graph.
	type frame struct {
		state  int32
		letter int
	}
	const unseen, unnumbered = -2, -1
	component = make([]int32, t.States())
	for s := range component {
		component[s] = unseen
	}
	var finished []int32
	component[0] = unnumbered
	for stack := []frame{{}}; len(stack) > 0; {
		top := &stack[len(stack)-1]
		if top.letter == t.Letters {
			finished, stack = append(finished, top.state), stack[:len(stack)-1]
			continue
		}
		to := t.Step(top.state, top.letter)
		if top.letter++; component[to] == unseen {
			component[to], stack = unnumbered, append(stack, frame{state: to})
		}
	}
	in := t.invert()
	var todo []int32
	for _, root := range slices.Backward(finished) {
		if component[root] != unnumbered {
			continue
		}
		component[root] = int32(count)
		todo = append(todo[:0], root)
		for j := 0; j < len(todo); j++ {
			for _, s := range in.all(todo[j]) {
				if component[s] == unnumbered {
					component[s], todo = int32(count), append(todo, s)
				}
			}
		}
		count++
	}
	return component, count
}

// Distances returns, for each state, the length of the shortest word that it
// accepts, or -1.
func (t *Table) Distances() []int32 {
	distance := make([]int32, t.States())
	var todo []int32
	for s, ok := range t.Accept {
		if distance[s] = -1; ok {
			distance[s], todo = 0, append(todo, int32(s))
		}
	}
	for in := t.invert(); len(todo) > 0; todo = todo[1:] {
		for _, s := range in.all(todo[0]) {
			if distance[s] < 0 {
				distance[s], todo = distance[todo[0]]+1, append(todo, s)
			}
		}
	}
	return distance
}

// Live reports, for each state, whether it can reach an accepting one.
func (t *Table) Live() []bool {
	live := make([]bool, t.States())
	for s, d := range t.Distances() {
		live[s] = d >= 0
	}
	return live
}

// Complete appends to word the shortest word that live state s accepts.
func (t *Table) Complete(word []int, s int32, distance []int32) []int {
	for distance[s] > 0 {
		for a, to := range t.Row(s) {
			if distance[to] == distance[s]-1 {
				word, s = append(word, a), to
				break
			}
		}
	}
	return word
}

// inverse lists the transitions of a table by target and letter.
type inverse struct {
	letters     int
	start, from []int32
}

func (t *Table) invert() inverse {
	in := inverse{t.Letters, make([]int32, len(t.Next)+2), make([]int32, len(t.Next))}
	for s := range int32(t.States()) {
		for a, to := range t.Row(s) {
			in.start[int(to)*t.Letters+a+2]++
		}
	}
	for i := 1; i < len(in.start); i++ {
		in.start[i] += in.start[i-1]
	}
	for s := range int32(t.States()) {
		for a, to := range t.Row(s) {
			at := &in.start[int(to)*t.Letters+a+1]
			in.from[*at] = s
			*at++
		}
	}
	return in
}

func (in inverse) sources(to int32, a int) []int32 {
	i := int(to)*in.letters + a
	return in.from[in.start[i]:in.start[i+1]]
}

// all returns the sources by every letter.
func (in inverse) all(to int32) []int32 {
	i := int(to) * in.letters
	return in.from[in.start[i]:in.start[i+in.letters]]
}
