// Package peers compares keyed Observe with other state machine libraries. It is
// a module of its own so that nobody else needs them.
package peers

import (
	"errors"
	"fmt"
	"testing"

	"github.com/looplab/fsm"
	"github.com/qmuntal/stateless"

	"example.com/cvasmon"
	"example.com/cvasmon/internal/testkit"
	"example.com/cvasmon/monitor"
)

const keys = 1000

// Each library has the same DFA, and a machine for each key. The peers are found
// in a plain map with no lock, and every step changes the state.
func BenchmarkKeyed(b *testing.B) {
	d := testkit.DFA(b, "pool")
	names := d.Model().Events()
	run := func(impl string, step func(key uint64, e cvasmon.Event) error) {
		i := uint64(0)
		b.Run("impl="+impl, func(b *testing.B) {
			b.ReportAllocs()
			for ; b.Loop(); i++ {
				if err := step(i%keys, cvasmon.Event(i/keys%2)); err != nil {
					b.Fatal(err)
				}
			}
		})
	}

	m, violated := monitor.New(d, monitor.Config[uint64]{}), errors.New("violated")
	run("cvasmon", func(key uint64, e cvasmon.Event) error {
		if m.Observe(key, e) == cvasmon.Violated {
			return violated
		}
		return nil
	})

	fsms, machines := map[uint64]*fsm.FSM{}, map[uint64]*stateless.StateMachine{}
	for key := range uint64(keys) {
		var events fsm.Events
		machines[key] = stateless.NewStateMachineWithMode(d.Start(), stateless.FiringImmediate)
		for s := range cvasmon.State(d.NumStates()) {
			for _, e := range d.Expected(s) {
				if to := d.Next(s, e); to != s {
					events = append(events, fsm.EventDesc{Name: names[e], Src: []string{fmt.Sprint(s)}, Dst: fmt.Sprint(to)})
					machines[key].Configure(s).Permit(e, to)
				}
			}
		}
		fsms[key] = fsm.NewFSM(fmt.Sprint(d.Start()), events, nil)
	}
	ctx := b.Context()
	run("looplab-fsm", func(key uint64, e cvasmon.Event) error { return fsms[key].Event(ctx, names[e]) })
	run("stateless", func(key uint64, e cvasmon.Event) error { return machines[key].FireCtx(ctx, e) })
}
