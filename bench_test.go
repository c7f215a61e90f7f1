package cvasmon_test

import (
	"math/rand/v2"
	"testing"

	"example.com/cvasmon"
	"example.com/cvasmon/internal/testkit"
)

// plainRun is the baseline: a loop over a table whose states are premultiplied.
func plainRun(table []uint32, dead uint32, events []cvasmon.Event) (uint32, int) {
	at := uint32(0)
	for i, e := range events {
		if at = table[at+uint32(e)]; at == dead {
			return at, i + 1
		}
	}
	return at, len(events)
}

func BenchmarkRun(b *testing.B) {
	for _, name := range []string{"running-example", "upload", "pools-6", "philosophers-7"} {
		d := testkit.DFA(b, name)
		events := testkit.RandomWalk(rand.New(rand.NewPCG(1, 2)), d, 1<<16)
		width := uint32(len(d.Model().Events()))
		var table []uint32
		var dead uint32
		for s := range cvasmon.State(d.NumStates()) {
			for e := range cvasmon.Event(width) {
				table = append(table, uint32(d.Next(s, e))*width)
			}
			if d.Verdict(s) == cvasmon.Violated {
				dead = uint32(s) * width
			}
		}
		run := func(impl string, consume func() int) {
			b.Run("model="+name+"/impl="+impl, func(b *testing.B) {
				b.ReportAllocs()
				for b.Loop() {
					if n := consume(); n != 1<<16 {
						b.Fatalf("stopped after %d events", n)
					}
				}
				b.ReportMetric(float64(b.Elapsed())/float64(b.N)/float64(len(events)), "ns/event")
			})
		}
		run("plain", func() int { _, n := plainRun(table, dead, events); return n })
		run("Run", func() int { _, n := d.Run(d.Start(), events); return n })
	}
}
