package cvasmon_test

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"example.com/cvasmon"
	"example.com/cvasmon/internal/testkit"
)

// The events that one iteration of each benchmark here steps through.
const benchEvents = 1 << 16

var benchModels = []string{"running-example", "upload", "pools-6", "philosophers-7"}

// tableLoop is the baseline: a loop over a table whose cells hold the offset of
// the next state's row.
type tableLoop struct {
	table    []uint32
	violated uint32
}

func newTableLoop(d *cvasmon.DFA) *tableLoop {
	width := uint32(len(d.Model().Events()))
	loop := &tableLoop{violated: uint32(d.NumStates()) * width}
	for s := range cvasmon.State(d.NumStates()) {
		for e := range cvasmon.Event(width) {
			loop.table = append(loop.table, uint32(d.Next(s, e))*width)
		}
		if d.Verdict(s) == cvasmon.Violated {
			loop.violated = uint32(s) * width
		}
	}
	return loop
}

// run returns the number of events consumed.
func (l *tableLoop) run(events []cvasmon.Event) int {
	table := l.table
	violated := l.violated
	row := uint32(0)
	for i, e := range events {
		row = table[row+uint32(e)]
		if row == violated {
			return i + 1
		}
	}
	return len(events)
}

// randomWords returns words of the given length that do not violate d, and that
// have about benchEvents events in all.
func randomWords(d *cvasmon.DFA, length int) [][]cvasmon.Event {
	r := rand.New(rand.NewPCG(1, 2))
	words := make([][]cvasmon.Event, benchEvents/length)
	for i := range words {
		words[i] = testkit.RandomWalk(r, d, length)
	}
	return words
}

// compareRun times the table loop and Run on the same words.
func compareRun(b *testing.B, model string, d *cvasmon.DFA, length int) {
	words := randomWords(d, length)
	measure := func(impl string, consume func([]cvasmon.Event) int) {
		b.Run("model="+model+"/impl="+impl, func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				for _, word := range words {
					if n := consume(word); n != length {
						b.Fatalf("stopped after %d events", n)
					}
				}
			}
			b.ReportMetric(float64(b.Elapsed())/float64(b.N)/float64(len(words)*length), "ns/event")
		})
	}
	measure("plain", newTableLoop(d).run)
	measure("Run", func(word []cvasmon.Event) int {
		_, n := d.Run(d.Start(), word)
		return n
	})
}

// BenchmarkRun steps through one long word.
func BenchmarkRun(b *testing.B) {
	for _, name := range benchModels {
		compareRun(b, name, testkit.DFA(b, name), benchEvents)
	}
}

// BenchmarkRunShort steps through words of 100 events, each from the start.
func BenchmarkRunShort(b *testing.B) {
	for _, name := range benchModels {
		compareRun(b, name, testkit.DFA(b, name), 100)
	}
}

// BenchmarkRunUnsettled steps through one long word of DFAs that never forget
// where they began, so that no guess at a later state is of any use.
func BenchmarkRunUnsettled(b *testing.B) {
	for _, size := range []struct{ states, events int }{{states: 101, events: 3}, {states: 1009, events: 12}} {
		name := fmt.Sprintf("cycle-%dx%d", size.states, size.events)
		compareRun(b, name, cycleDFA(b, size.states, size.events), benchEvents)
	}
}
