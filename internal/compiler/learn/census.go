package learn

import (
	"example.com/cvasmon/internal/automata"
	"example.com/cvasmon/internal/compiler/search"
)

// census lists every point that a word can reach, breadth-first and a few
// transitions at a time.
type census struct {
	explorer *search.Explorer
	points   []search.Point
	states   map[search.Point]int32
	table    automata.Table
}

func newCensus(x *search.Explorer) *census {
	c := &census{explorer: x, states: map[search.Point]int32{}}
	c.table.Letters = len(x.Events)
	c.state(x.Origin())
	return c
}

func (c *census) state(p search.Point) int32 {
	if p.Set == nil {
		p.State = 0
	}
	c.explorer.Tally.Tick(16)
	state, known := c.states[p]
	if !known {
		c.explorer.Tally.Hold(80 + 8*c.table.Letters)
		state = int32(len(c.points))
		c.states[p] = state
		c.points = append(c.points, p)
	}
	return state
}

func (c *census) complete() bool {
	return c != nil && len(c.table.Next) == len(c.points)*c.table.Letters
}

func (c *census) advance(n int) {
	for ; n > 0 && !c.complete(); n-- {
		i := len(c.table.Next)
		c.table.Next = append(c.table.Next, c.state(c.explorer.Walk(c.points[i/c.table.Letters], i%c.table.Letters)))
	}
}

func (c *census) dfa() *automata.Table {
	for _, p := range c.points {
		c.table.Accept = append(c.table.Accept, c.explorer.Final(p))
	}
	return c.table.Minimise(c.explorer.Tally.Tick)
}
