package monitor

import (
	"errors"
	"fmt"
	"math"
	"math/bits"

	"example.com/cvasmon"
	"example.com/cvasmon/internal/system"
	"example.com/cvasmon/internal/text"
)

// gauge is a model in integers. Its states are those of control, and then one
// for a violated stream.
type gauge struct {
	*system.System
	// A counter counts multiples of its unit: one over the least common
	// denominator of its numbers. Snapshots store these counts.
	units    []cvasmon.Rat
	start    []int64
	target   []span
	events   []gaugeEvent
	moves    []cvasmon.State // by state, then event
	violated cvasmon.State
}

type span struct{ min, max int64 }

func (s span) misses(n int64) int {
	if n < s.min || n > s.max {
		return 1
	}
	return 0
}

// gaugeEvent counts amounts in steps: one over the denominator of max.
type gaugeEvent struct {
	most         int64 // the greatest whole amount
	perUnit, max int64 // the steps in an amount of 1, and of max
	arcs         []gaugeArc
}

type gaugeArc struct {
	counter    int
	take, give uint64 // for each step
}

func newGauge(m *cvasmon.Model) (*gauge, error) {
	if m == nil || len(m.Events()) == 0 {
		return nil, errors.New("a meter needs a model")
	}
	g := &gauge{System: system.Of(m)}
	start, err := g.StartPoint()
	if err != nil {
		return nil, err
	}
	g.chooseUnits()
	fit := func(x cvasmon.Rat, kind, name string) int64 {
		n, ok := x.Int64()
		if !ok && err == nil {
			err = fmt.Errorf("the numbers of %s %s do not fit a meter's 63 bits; use a DFA or the audit", kind, text.Quote(name))
		}
		return n
	}
	count := func(x cvasmon.Rat, c int) int64 { return fit(x.Quo(g.units[c]), "counter", g.Counters[c]) }
	for c, r := range g.Target {
		target := span{count(r.Min, c), math.MaxInt64}
		if !r.Unbounded {
			target.max = count(r.Max, c)
		}
		g.start, g.target = append(g.start, count(start[c], c)), append(g.target, target)
	}
	for _, e := range g.Events {
		steps := e.Max.Denom()
		event := gaugeEvent{perUnit: fit(steps, "event", e.Name), max: fit(e.Max.Num(), "event", e.Name)}
		event.most = event.max / max(event.perUnit, 1)
		for _, a := range e.Arcs {
			event.arcs = append(event.arcs, gaugeArc{a.Counter, uint64(count(a.Take.Quo(steps), a.Counter)), uint64(count(a.Give.Quo(steps), a.Counter))})
		}
		g.events = append(g.events, event)
	}
	g.violated = cvasmon.State(g.Control.States())
	for s := range int32(g.violated) {
		for e, to := range g.Control.Row(s) {
			if g.Control.Forbids(s, e) {
				to = int32(g.violated)
			}
			g.moves = append(g.moves, cvasmon.State(to))
		}
	}
	return g, err
}

func (g *gauge) chooseUnits() {
	include := func(c int, xs ...cvasmon.Rat) {
		// A unit finer than this makes some number too large, and newGauge says so.
		for _, x := range xs {
			if g.units[c].BitLen() < 1024 {
				g.units[c] = g.units[c].Quo(x.Quo(g.units[c]).Denom())
			}
		}
	}
	for c, r := range g.Target {
		g.units = append(g.units, cvasmon.Int(1))
		include(c, g.Start[c].Min, r.Min, r.Max)
	}
	for _, e := range g.Events {
		for _, a := range e.Arcs {
			include(a.Counter, a.Take.Quo(e.Max.Denom()), a.Give.Quo(e.Max.Denom()))
		}
	}
}

func (g *gauge) outside(counters []int64) (n int) {
	for c, s := range g.target {
		n += s.misses(counters[c])
	}
	return n
}

func (g *gauge) verdict(state cvasmon.State, l *ledger) cvasmon.Verdict {
	switch {
	case state > g.violated:
		return cvasmon.Unknown
	case state == g.violated:
		return cvasmon.Violated
	case l.outside == 0 && g.Control.Accept[state]:
		return cvasmon.Accepted
	}
	return cvasmon.Pending
}

// next applies o to the counters of a live stream and returns its next state.
// If the stream fails, its counters stay as they were.
func (g *gauge) next(l *ledger, o occurrence) cvasmon.State {
	if int(o.event) >= len(g.events) {
		return g.violated + 1
	}
	e := &g.events[o.event]
	steps, state := uint64(e.max), g.moves[int(l.state)*len(g.events)+int(o.event)]
	if o.given {
		steps = uint64(o.amount * e.perUnit)
	}
	if state == g.violated || o.given && (o.amount <= 0 || o.amount > e.most) {
		return g.violated
	}
	for _, a := range e.arcs {
		held := uint64(l.counters[a.counter])
		takeHigh, take := bits.Mul64(a.take, steps)
		if takeHigh != 0 || take > held {
			return g.violated
		}
		if giveHigh, give := bits.Mul64(a.give, steps); giveHigh != 0 || give > math.MaxInt64-(held-take) {
			state = g.violated + 1
		}
	}
	if state < g.violated {
		for _, a := range e.arcs {
			n, target := &l.counters[a.counter], g.target[a.counter]
			l.outside -= target.misses(*n)
			*n += int64((a.give - a.take) * steps)
			l.outside += target.misses(*n)
		}
	}
	return state
}
