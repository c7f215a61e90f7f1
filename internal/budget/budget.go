// Package budget meters long computations and stops them on time.
//
// A Meter stops work by panicking with a private value that Run or Try turns
// into a result, so the arithmetic in between carries no error returns.
package budget

import (
	"context"
	"fmt"
	"math"
	"time"

	"example.com/cvasmon"
)

// Defaults is the budget that zero fields stand for.
var Defaults = cvasmon.Budget{States: 100_000, Memory: 512 << 20, Time: time.Minute}

// A unit of work is a few nanoseconds, so the clock is read about every 0.1 ms.
const workPerCheck = 1 << 15

// Meter counts the work and memory of one computation on one goroutine. The
// counts depend on the input alone, never on the machine.
type Meter struct {
	// Poll, if set, is called whenever the clock is read.
	Poll func()

	ctx     context.Context
	limit   cvasmon.Budget
	advice  string
	started time.Time

	work, nextCheck, workLimit int64
	held, peak                 int64 // live bytes
	states                     int
}

type (
	stop      struct{ err error }
	outOfWork struct{}
)

// Run calls f with a new meter. It returns a *cvasmon.BudgetError that carries
// advice if f passes the limit, and the context's error if that ends first.
func Run(ctx context.Context, limit cvasmon.Budget, advice string, f func(*Meter)) (err error) {
	if limit.States <= 0 {
		limit.States = Defaults.States
	}
	if limit.Memory <= 0 {
		limit.Memory = Defaults.Memory
	}
	if limit.Time <= 0 {
		limit.Time = Defaults.Time
	}
	defer func() {
		if r := recover(); r != nil {
			s, ok := r.(stop)
			if !ok {
				panic(r)
			}
			err = s.err
		}
	}()
	m := &Meter{ctx: ctx, limit: limit, advice: advice, started: time.Now(), workLimit: math.MaxInt64}
	m.check()
	f(m)
	return nil
}

// Try calls f, and abandons it if it passes the given work, or the budget of
// states or memory. Whatever f was changing when it was
// stopped must be dropped, or be safe at each Tick.
func (m *Meter) Try(work int64, f func()) {
	outer := m.workLimit
	m.workLimit = min(outer, m.work+work)
	defer func() {
		m.workLimit = outer
		if r := recover(); r != nil && (r != outOfWork{} || m.work > outer) {
			panic(r)
		}
	}()
	f()
}

// Tick counts work, and may stop the computation.
func (m *Meter) Tick(work int) {
	if m.work += int64(work); m.work >= m.nextCheck {
		m.check()
	}
}

// maxNumberBits keeps any one operation short enough to be stopped on time.
const maxNumberBits = 1 << 18

// Number counts the work of arithmetic that gave x.
func (m *Meter) Number(x cvasmon.Rat) {
	bits := x.BitLen()
	if bits > maxNumberBits {
		m.Fail(fmt.Errorf("a number has outgrown the limit of %d bits", maxNumberBits))
	}
	m.Tick(Arithmetic(bits))
}

// Scope calls f, and then forgets the memory that f held.
func (m *Meter) Scope(f func()) {
	defer func(held int64) { m.held = held }(m.held)
	f()
}

// Pause calls f with the clock stopped.
func (m *Meter) Pause(f func()) {
	from := time.Now()
	f()
	m.started = m.started.Add(time.Since(from))
}

func (m *Meter) check() {
	m.nextCheck = m.work + workPerCheck
	if err := m.ctx.Err(); err != nil {
		m.Fail(err)
	}
	if time.Since(m.started) > m.limit.Time {
		m.exceed(cvasmon.ResourceTime)
	}
	if m.work > m.workLimit {
		panic(outOfWork{})
	}
	if m.Poll != nil {
		m.Poll()
	}
}

// Hold counts bytes that stay live, or gives them back if negative.
func (m *Meter) Hold(bytes int) {
	m.Fit(int64(bytes))
	m.held += int64(bytes)
}

// Fit stops the computation unless there is room for bytes more.
func (m *Meter) Fit(bytes int64) {
	// The collector lets the heap grow to twice what is live.
	if bytes > m.limit.Memory/2-m.held {
		m.exceed(cvasmon.ResourceMemory)
	}
	m.peak = max(m.peak, m.held+bytes)
}

// States records the size of the automaton under construction.
func (m *Meter) States(n int) {
	if n > m.limit.States {
		m.exceed(cvasmon.ResourceStates)
	}
	m.states = n
}

// Fail stops the computation with err.
func (m *Meter) Fail(err error) { panic(stop{err}) }

func (m *Meter) exceed(r cvasmon.Resource) {
	if r != cvasmon.ResourceTime && m.workLimit != math.MaxInt64 {
		panic(outOfWork{})
	}
	m.Fail(&cvasmon.BudgetError{Resource: r, Limit: m.limit, Used: m.Used(), Advice: m.advice})
}

// Used returns the latest count of states, the peak of memory, and the time so far.
func (m *Meter) Used() cvasmon.Budget {
	return cvasmon.Budget{States: m.states, Memory: 2 * m.peak, Time: time.Since(m.started)}
}

// Table accounts for an automaton under construction that has grown to the
// given size, with the scratch that building and minimising it take.
func (m *Meter) Table(states, letters int) {
	m.Tick(16 * letters)
	m.Fit(int64(states) * int64(96+24*letters))
	m.States(states)
}

// Arithmetic returns the work of a rational product and sum whose result has
// about so many bits.
func Arithmetic(bits int) int {
	if bits < 64 {
		return 8 + bits
	}
	words := bits / 64
	return 256 + words*(128+words)
}
