// Package learn builds the DFA of a model by asking questions of its polyhedra.
//
// It is Kearns and Vazirani's learner. A state is known by R(u), a test by
// B(v), and a question is whether they meet. A hypothesis is final only when
// both searches have proved it right.
package learn

import (
	"example.com/cvasmon/internal/automata"
	"example.com/cvasmon/internal/compiler/search"
	"example.com/cvasmon/internal/polyhedra"
	"sort"
)

// DFA returns the minimal DFA of n's language, and how many hypotheses it tried.
func DFA(n *search.Explorer) (*automata.Table, int) {
	l := &learner{
		Explorer: n, table: &automata.Table{Letters: len(n.Events)},
		samples: map[search.Point]*sample{}, roots: make([]*tree, n.Control.States()),
	}
	l.leaf(l.sample(n.Origin()))
	l.close()
	for rounds := 1; ; rounds++ {
		words, member := n.Spurious(l.table), false
		if len(words) == 0 {
			words, member = n.Missing(l.table, false), true
		}
		if len(words) == 0 {
			return l.table.Minimise(n.Tally.Tick), rounds
		}
		for _, word := range words {
			l.mend(word, member)
		}
		for l.reconcile() {
		}
		if l.census.complete() {
			return l.census.dfa(), rounds
		}
	}
}

type learner struct {
	*search.Explorer
	table   *automata.Table // lacks the rows of the newest states until close
	points  []*sample       // by state: the one that founded it
	leaves  []*tree         // by state
	samples map[search.Point]*sample
	watched []*sample // those that a transition has led to
	roots   []*tree   // by control state, so that a test has one path through control
	census  *census
	asked   bool
	dead    tree // for the empty set, whatever the control state
}

// tree is a discrimination tree. A leaf is a state once something has reached it.
type tree struct {
	test         *polyhedra.Set // nil at a leaf
	meets, fails *tree
	parent       *tree
	ladder       *[]*tree
	rung, depth  int

	reached  bool
	state    int32
	incoming []int32 // indexes into table.Next
}

func (l *learner) root(p search.Point) *tree {
	if p.Set == nil {
		return &l.dead
	}
	if l.roots[p.State] == nil {
		l.roots[p.State] = &tree{}
		if l.Control.Accept[p.State] {
			t := l.roots[p.State]
			t.test, t.meets, t.fails, t.ladder = l.Last, &tree{parent: t, depth: t.depth + 1}, &tree{parent: t, depth: t.depth + 1}, &[]*tree{t}
		}
	}
	return l.roots[p.State]
}

// sample is a point that some word reaches.
type sample struct {
	search.Point
	at      *tree     // as far as it has been sifted
	next    []*sample // by event; made when first needed
	watched bool
}

func (l *learner) sample(p search.Point) *sample {
	if p.Set == nil {
		p.State = 0
	}
	l.Tally.Tick(16)
	s := l.samples[p]
	if s == nil {
		l.Tally.Hold(128)
		s = &sample{Point: p, at: l.root(p)}
		l.samples[p] = s
	}
	return s
}

func (l *learner) successors(s *sample) []*sample {
	if s.next == nil {
		l.Tally.Hold(8 * l.table.Letters)
		s.next = make([]*sample, l.table.Letters)
		for e := range s.next {
			s.next[e] = l.sample(l.Walk(s.Point, e))
		}
	}
	return s.next
}

// leaf returns the leaf that s belongs to, which s founds if it is the first.
func (l *learner) leaf(s *sample) *tree {
	for s.at.test != nil {
		s.at = s.at.exit(l.climb(s.at, s.Set))
	}
	t := s.at
	if !t.reached {
		l.Tally.Hold(256 + 16*l.table.Letters)
		l.Tally.Table(len(l.points)+1, l.table.Letters)
		t.reached, t.state = true, int32(len(l.points))
		l.points, l.leaves = append(l.points, s), append(l.leaves, t)
		l.table.Accept = append(l.table.Accept, l.Final(s.Point))
		if t.depth > 32 {
			if !l.asked && l.Bounded() {
				l.census = newCensus(l.Explorer)
			}
			l.asked = true
			if l.census != nil {
				l.census.advance(t.depth / 8)
			}
		}
	}
	return t
}

func (l *learner) climb(t *tree, set *polyhedra.Set) int {
	rungs := (*t.ladder)[t.rung:]
	return t.rung + sort.Search(len(rungs), func(i int) bool { return !l.Space.Meets(set, rungs[i].test) })
}
func (t *tree) exit(rung int) *tree {
	rungs := *t.ladder
	if rung == len(rungs) {
		return rungs[rung-1].meets
	}
	return rungs[rung].fails
}

// link points transition i at the state of its sample.
func (l *learner) link(i int) {
	s := l.successors(l.points[i/l.table.Letters])[i%l.table.Letters]
	if !s.watched {
		s.watched, l.watched = true, append(l.watched, s)
	}
	t := l.leaf(s)
	l.table.Next[i], t.incoming = t.state, append(t.incoming, int32(i))
}

// close fills in the transitions of new states.
func (l *learner) close() {
	for i := len(l.table.Next); i < len(l.points)*l.table.Letters; i++ {
		l.table.Next = append(l.table.Next, 0)
		l.link(i)
	}
}

// split puts a test at a state's leaf and sorts its incoming transitions anew.
func (l *learner) split(state int32, test *polyhedra.Set) {
	t := l.leaves[state]
	incoming, old := t.incoming, &tree{reached: true, state: state, parent: t, depth: t.depth + 1}
	p := t.parent
	*t, l.leaves[state] = tree{test: test, meets: old, fails: &tree{parent: t, depth: t.depth + 1}}, old
	if p != nil && p.meets == t && l.Space.Subset(test, p.test) {
		t.ladder, t.rung = p.ladder, p.rung+1
		*t.ladder = append(*t.ladder, t)
	} else {
		t.ladder = &[]*tree{t}
	}
	if !l.Space.Meets(l.points[state].Set, test) {
		t.meets, t.fails = t.fails, t.meets
	}
	l.Tally.Tick(4 * len(incoming))
	for _, i := range incoming {
		l.link(int(i))
	}
	l.close()
}

// reconcile splits each state that holds two samples whose successors differ.
// Such a fault shows without a search, which costs far more.
func (l *learner) reconcile() (changed bool) {
	for i := 0; i < len(l.watched) && !l.census.complete(); { // which grows meanwhile
		if state, test := l.discord(l.watched[i]); test != nil {
			l.split(state, test)
			changed = true
		} else {
			i++
		}
	}
	l.close()
	return changed
}

// discord returns the state of s, and a test that parts s from that state's
// founder if their successors show that one is needed.
func (l *learner) discord(s *sample) (int32, *polyhedra.Set) {
	state := l.leaf(s).state
	founder := l.points[state]
	for e := 0; e < l.table.Letters && s != founder; e++ {
		l.Tally.Tick(4)
		if a, b := l.successors(s)[e], l.successors(founder)[e]; a != b && l.leaf(a) != l.leaf(b) {
			if test := l.separate(a, b); test != nil {
				return state, l.Backward(test, s.State, e)
			}
		}
	}
	return state, nil
}

// separate returns a test that parts two samples of one control state, or nil
// if they differ only in that one is empty.
func (l *learner) separate(a, b *sample) *polyhedra.Set {
	if a.Set == nil {
		a, b = b, a
	}
	for t := l.roots[a.State]; t.test != nil; {
		i, j := l.climb(t, a.Set), l.climb(t, b.Set)
		if i != j {
			return (*t.ladder)[min(i, j)].test
		}
		t = t.exit(i)
	}
	return nil
}

// mend splits states until the hypothesis is right about word.
func (l *learner) mend(word []int, member bool) {
	n := len(word)
	control, states := make([]int32, n+1), make([]int32, n+1)
	for i, e := range word {
		control[i+1] = l.Control.Step(control[i], e)
	}
	tests := []*polyhedra.Set{l.Last} // B of the suffixes, shortest first, made as needed
	test := func(i int) *polyhedra.Set {
		for at := n - len(tests); at >= i; at-- {
			tests = append(tests, l.Backward(tests[len(tests)-1], control[at], word[at]))
		}
		return tests[n-i]
	}
	// right says whether the answer survives putting the hypothesis's state in
	// place of the first i events. It does at 0, and does not at n.
	right := func(i int) bool { return l.Space.Meets(l.points[states[i]].Set, test(i)) == member }
	for !l.census.complete() {
		l.Tally.Tick(n)
		for i, e := range word {
			states[i+1] = l.table.Step(states[i], e)
		}
		if l.table.Accept[states[n]] == member {
			return
		}
		// Gallop from the end, since short suffixes make cheap tests.
		lo, hi := n-1, n
		for step := 2; lo > 0 && !right(lo); step *= 2 {
			lo, hi = max(lo-step, 0), lo
		}
		for hi-lo > 1 {
			if mid := (lo + hi) / 2; right(mid) {
				lo = mid
			} else {
				hi = mid
			}
		}
		for ; lo < n && !l.census.complete(); lo++ {
			states[lo+1] = l.table.Step(states[lo], word[lo])
			if right(lo + 1) {
				break
			}
			l.split(states[lo+1], test(lo+1))
			states[lo+1] = l.table.Step(states[lo], word[lo])
		}
	}
}
