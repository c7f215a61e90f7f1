package monitor

import (
	"errors"
	"fmt"
	"math"

	"example.com/cvasmon"
	"example.com/cvasmon/internal/metering"
	"example.com/cvasmon/internal/system"
	"example.com/cvasmon/internal/text"
)

// gauge is a model in integers. Its states are those of control, and then one
// for a violated stream.
type gauge struct {
	*system.System
	rule metering.Rule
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
	moves   []controlMove // by state
}

type controlMove struct {
	to      cvasmon.State
	verdict cvasmon.Verdict // if the counters are in the target; Unknown if the move is forbidden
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
	g.rule = metering.NewRule(g.System)
	first, fault := g.rule.Start(nil)
	if fault.Kind != metering.None {
		return nil, errors.New(g.rule.Explain(fault))
	}
	start := first.Counters
	var err error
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

func (g *gauge) moves(e int) []controlMove {
	moves := make([]controlMove, g.Control.States())
	for s := range int32(len(moves)) {
		switch to := g.Control.Step(s, e); {
		case g.Control.Accept[to]:
			moves[s] = controlMove{cvasmon.State(to), cvasmon.Accepted}
		case !g.Control.Forbids(s, e):
			moves[s] = controlMove{cvasmon.State(to), cvasmon.Pending}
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
	case l.outside == 0 && g.Control.Accept[state]:
		return cvasmon.Accepted
	}
	return cvasmon.Pending
}

// steps returns the steps in an amount, or in max if none is given, or 0 if the
// event must fail.
func (e *gaugeEvent) steps(amount int64, given bool) int64 {
	switch {
	case !given:
		return e.max
	case uint64(amount) > e.most:
		return 0
	}
	return amount * e.perUnit
}

// apply moves the counters and the state of a stream, and returns its verdict.
// If the stream has failed or would, it changes nothing and returns Unknown.
func (e *gaugeEvent) apply(l *account, steps int64) cvasmon.Verdict {
	if steps == 0 || uint(l.state) >= uint(len(e.moves)) {
		return cvasmon.Unknown
	}
	move := e.moves[l.state]
	if move.verdict == cvasmon.Unknown {
		return cvasmon.Unknown
	}
	arcs, counters, outside := e.arcs, l.counters, l.outside
	for i := range arcs {
		a := &arcs[i]
		held := counters[a.counter]
		left := held + a.effect*steps // below zero if it wraps
		if left|(held-a.take*steps) < 0 {
			for j := range i {
				counters[arcs[j].counter] -= arcs[j].effect * steps
			}
			return cvasmon.Unknown
		}
		counters[a.counter] = left
		outside += a.target.misses(left) - a.target.misses(held)
	}
	if l.state, l.outside = move.to, outside; outside != 0 {
		return cvasmon.Pending
	}
	return move.verdict
}

// next applies o to a live stream and returns its next state. An event that
// fails in integers and not in rationals has overflowed.
func (g *gauge) next(l *ledger, o *occurrence) cvasmon.State {
	if int(o.event) < len(g.events) {
		if e := &g.events[o.event]; e.apply(&l.account, e.steps(o.amount, o.given)) != cvasmon.Unknown {
			return l.state
		}
		if g.check(l.state, l, *o).Violates() {
			return g.violated
		}
	}
	return g.violated + 1
}
