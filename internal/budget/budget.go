// Package budget counts the work of long computations and stops them on time.
//
// A Tally stops work by panicking with a private value that Run or Try turns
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

// Tally counts the work and memory of one computation on one goroutine. The
// counts depend on the input alone, never on the machine.
type Tally struct {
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

// Run calls f with a new tally. It returns a *cvasmon.BudgetError that carries
// advice if f passes the limit, and the context's error if that ends first.
func Run(ctx context.Context, limit cvasmon.Budget, advice string, f func(*Tally)) (err error) {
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
	t := &Tally{ctx: ctx, limit: limit, advice: advice, started: time.Now(), workLimit: math.MaxInt64}
	t.check()
	f(t)
	return nil
}

// Try calls f, and abandons it if it passes the given work, or the budget of
// states or memory. Whatever f was changing when it was
// stopped must be dropped, or be safe at each Tick.
func (t *Tally) Try(work int64, f func()) {
	outer := t.workLimit
	t.workLimit = min(outer, t.work+work)
	defer func() {
		t.workLimit = outer
		if r := recover(); r != nil && (r != outOfWork{} || t.work > outer) {
			panic(r)
		}
	}()
	f()
}

// Tick counts work, and may stop the computation.
func (t *Tally) Tick(work int) {
	if t.work += int64(work); t.work >= t.nextCheck {
		t.check()
	}
}

// maxNumberBits keeps any one operation short enough to be stopped on time.
const maxNumberBits = 1 << 18

// Number counts the work of arithmetic that gave x.
func (t *Tally) Number(x cvasmon.Rat) {
	bits := x.BitLen()
	if bits > maxNumberBits {
		t.Fail(fmt.Errorf("a number has outgrown the limit of %d bits", maxNumberBits))
	}
	t.Tick(Arithmetic(bits))
}

// Scope calls f, and then forgets the memory that f held.
func (t *Tally) Scope(f func()) {
	defer func(held int64) { t.held = held }(t.held)
	f()
}

// Pause calls f with the clock stopped.
func (t *Tally) Pause(f func()) {
	from := time.Now()
	f()
	t.started = t.started.Add(time.Since(from))
}

func (t *Tally) check() {
	t.nextCheck = t.work + workPerCheck
	if err := t.ctx.Err(); err != nil {
		t.Fail(err)
	}
	if time.Since(t.started) > t.limit.Time {
		t.exceed(cvasmon.ResourceTime)
	}
	if t.work > t.workLimit {
		panic(outOfWork{})
	}
	if t.Poll != nil {
		t.Poll()
	}
}

// Hold counts bytes that stay live, or gives them back if negative.
func (t *Tally) Hold(bytes int) {
	t.Fit(int64(bytes))
	t.held += int64(bytes)
}

// Fit stops the computation unless there is room for bytes more.
func (t *Tally) Fit(bytes int64) {
	// The collector lets the heap grow to twice what is live.
	if bytes > t.limit.Memory/2-t.held {
		t.exceed(cvasmon.ResourceMemory)
	}
	t.peak = max(t.peak, t.held+bytes)
}

// States records the size of the automaton under construction.
func (t *Tally) States(n int) {
	if n > t.limit.States {
		t.exceed(cvasmon.ResourceStates)
	}
	t.states = n
}

// Fail stops the computation with err.
func (t *Tally) Fail(err error) { panic(stop{err}) }

func (t *Tally) exceed(r cvasmon.Resource) {
	if r != cvasmon.ResourceTime && t.workLimit != math.MaxInt64 {
		panic(outOfWork{})
	}
	t.Fail(&cvasmon.BudgetError{Resource: r, Limit: t.limit, Used: t.Used(), Advice: t.advice})
}

// Used returns the latest count of states, the peak of memory, and the time so far.
func (t *Tally) Used() cvasmon.Budget {
	return cvasmon.Budget{States: t.states, Memory: 2 * t.peak, Time: time.Since(t.started)}
}

// Table accounts for an automaton under construction that has grown to the
// given size, with the scratch that building and minimising it take.
func (t *Tally) Table(states, letters int) {
	t.Tick(16 * letters)
	t.Fit(int64(states) * int64(96+24*letters))
	t.States(states)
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
