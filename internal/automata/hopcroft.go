package automata

// Minimise returns the minimal DFA of t's language by Hopcroft's algorithm.
// Its states are numbered breadth-first, so equal languages give equal tables.
// It calls tick, if there is one, now and then with the work done since.
func (t *Table) Minimise(tick func(work int)) *Table {
	p := newPartition(t.States())
	for s, ok := range t.Accept {
		if ok {
			p.mark(int32(s))
		}
	}
	p.split()
	in := t.invert()
	var splitter []int32
	// A split gives the new number to the smaller half, so the blocks not yet
	// visited are Hopcroft's work list. Block 0 need never be on it.
	for b := 1; b < len(p.blocks); b++ {
		splitter = append(splitter[:0], p.states[p.blocks[b].start:p.blocks[b].end]...)
		for a := range t.Letters {
			for _, to := range splitter {
				for _, s := range in.sources(to, a) {
					p.mark(s)
				}
			}
			p.split()
			if tick != nil {
				tick(len(splitter))
			}
		}
	}

	out := &Table{Letters: t.Letters, Next: make([]int32, 0, len(p.blocks)*t.Letters)}
	number := make([]int32, len(p.blocks)) // from 1, once seen
	number[p.blockOf[0]] = 1
	for order, i := []int32{0}, 0; i < len(order); i++ {
		out.Accept = append(out.Accept, t.Accept[order[i]])
		for _, to := range t.Row(order[i]) {
			n := &number[p.blockOf[to]]
			if *n == 0 {
				order = append(order, to)
				*n = int32(len(order))
			}
			out.Next = append(out.Next, *n-1)
		}
	}
	return out
}

// partition keeps each block contiguous in states, its marked members first.
type partition struct {
	states, index, blockOf []int32
	blocks                 []block
	touched                []int32
}

type block struct{ start, marked, end int32 }

func newPartition(n int) *partition {
	p := &partition{states: make([]int32, n), index: make([]int32, n), blockOf: make([]int32, n)}
	for s := range int32(n) {
		p.states[s], p.index[s] = s, s
	}
	p.blocks = []block{{end: int32(n)}}
	return p
}

// mark must be called at most once for a state between splits.
func (p *partition) mark(s int32) {
	b := &p.blocks[p.blockOf[s]]
	if b.marked == b.start {
		p.touched = append(p.touched, p.blockOf[s])
	}
	i, other := p.index[s], p.states[b.marked]
	p.states[i], p.index[other] = other, i
	p.states[b.marked], p.index[s] = s, b.marked
	b.marked++
}

// split parts the marked states of each block from the rest.
func (p *partition) split() {
	for _, id := range p.touched {
		b := p.blocks[id]
		small, large := block{b.start, b.start, b.marked}, block{b.marked, b.marked, b.end}
		if small.end-small.start > large.end-large.start {
			small, large = large, small
		}
		p.blocks[id] = large
		if small.start == small.end {
			continue
		}
		for _, s := range p.states[small.start:small.end] {
			p.blockOf[s] = int32(len(p.blocks))
		}
		p.blocks = append(p.blocks, small)
	}
	p.touched = p.touched[:0]
}
