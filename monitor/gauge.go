package monitor

import (
	"errors"
	"fmt"
	"math"
	"slices"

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
	violated cvasmon.State
}

// span is a range of counts.
type span struct {
	min   int64
	width uint64
}

func (s span) misses(n int64) int {
	if uint64(n-s.min) > s.width {
		return 1
	}
	return 0
}

// gaugeEvent counts amounts in steps: one over the denominator of max. With
// more steps than are safe, a product overflows, so the event must fail.
type gaugeEvent struct {
	most    uint64 // the greatest whole amount that is allowed and safe
	perUnit int64  // the steps in an amount of 1
	max     int64  // the steps in max, or 0 if they are not safe
	arcs    []gaugeArc
	moves   []cvasmon.State // by state
}

type gaugeArc struct {
	counter      int
	take, effect int64 // for each step
	target       span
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
		least, most := count(r.Min, c), int64(math.MaxInt64)
		if !r.Unbounded {
			most = count(r.Max, c)
		}
		g.start, g.target = append(g.start, count(start[c], c)), append(g.target, span{least, uint64(most - least)})
	}
	g.violated = cvasmon.State(g.Control.States())
	for i, e := range g.Events {
		steps, safe := e.Max.Denom(), int64(math.MaxInt64)
		event := gaugeEvent{perUnit: fit(steps, "event", e.Name), max: fit(e.Max.Num(), "event", e.Name), moves: g.moves(i)}
		for _, a := range e.Arcs {
			take, give := count(a.Take.Quo(steps), a.Counter), count(a.Give.Quo(steps), a.Counter)
			event.arcs = append(event.arcs, gaugeArc{a.Counter, take, give - take, g.target[a.Counter]})
			safe = min(safe, math.MaxInt64/max(take, give, 1))
		}
		if event.most = uint64(min(event.max, safe) / max(event.perUnit, 1)); event.max > safe {
			event.max = 0
		}
		g.events = append(g.events, event)
	}
	return g, err
}

func (g *gauge) moves(e int) []cvasmon.State {
	moves := slices.Repeat([]cvasmon.State{g.violated}, g.Control.States())
	for s := range int32(len(moves)) {
		if !g.Control.Forbids(s, e) {
			moves[s] = cvasmon.State(g.Control.Step(s, e))
		}
	}
	return moves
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
	}
	return g.liveVerdict(l)
}

func (g *gauge) liveVerdict(l *ledger) cvasmon.Verdict {
	if l.outside == 0 && g.Control.Accept[l.state] {
		return cvasmon.Accepted
	}
	return cvasmon.Pending
}

// apply moves the counters and the state of l by an event. If the stream has
// failed or would, it changes nothing and reports false.
func (g *gauge) apply(l *ledger, event cvasmon.Event, amount int64, given bool) bool {
	if int(event) >= len(g.events) {
		return false
	}
	e := &g.events[event]
	steps := e.max
	if given {
		steps = amount * e.perUnit
	}
	if steps == 0 || given && uint64(amount) > e.most || uint(l.state) >= uint(len(e.moves)) || e.moves[l.state] == g.violated {
		return false
	}
	counters, outside := l.counters, l.outside
	for i := range e.arcs {
		a := &e.arcs[i]
		held := counters[a.counter]
		left := held + a.effect*steps // below zero if it wraps
		if left|(held-a.take*steps) < 0 {
			for _, a := range e.arcs[:i] {
				counters[a.counter] -= a.effect * steps
			}
			return false
		}
		counters[a.counter] = left
		outside += a.target.misses(left) - a.target.misses(held)
	}
	l.state, l.outside = e.moves[l.state], outside
	return true
}

// next applies o to a live stream and returns its next state. An event that
// fails in integers and not in rationals has overflowed.
func (g *gauge) next(l *ledger, o *occurrence) cvasmon.State {
	switch {
	case g.apply(l, o.event, o.amount, o.given):
		return l.state
	case int(o.event) < len(g.events) && g.whyViolated(l.state, l, *o) != "":
		return g.violated
	}
	return g.violated + 1
}
