package cvasmon_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"example.com/cvasmon"
	"example.com/cvasmon/internal/testkit"
)

// cycleDFA has its states in a ring, round which event e moves e+1 places. Two
// runs that begin in different states therefore never meet.
func cycleDFA(t testing.TB, states, events int) *cvasmon.DFA {
	var spec cvasmon.Spec
	for e := range events {
		spec.Events = append(spec.Events, cvasmon.EventSpec{Name: fmt.Sprint(e)})
	}
	next := make([][]int, states)
	for s := range next {
		for e := range events {
			next[s] = append(next[s], (s+e+1)%states)
		}
	}
	accept := make([]bool, states)
	accept[0] = true
	return testkit.Must(cvasmon.NewDFA(testkit.Must(cvasmon.NewModel(spec))(t), next, accept))(t)
}

// runDFAs has a DFA for each way in which Run can go.
func runDFAs(t *testing.T) map[string]*cvasmon.DFA {
	return map[string]*cvasmon.DFA{
		"quads of two events":         testkit.DFA(t, "upload"),
		"quads of three events":       testkit.DFA(t, "running-example"),
		"quads of four events":        testkit.DFA(t, "durable-file"),
		"the most states with quads":  cycleDFA(t, 65534, 1),
		"too many states for quads":   cycleDFA(t, 65535, 1),
		"lanes that meet":             testkit.DFA(t, "pools-6"),
		"lanes that never meet":       cycleDFA(t, 101, 5),
		"rows beyond 16-bit offsets":  cycleDFA(t, 5003, 17),
		"lanes that are slow to meet": testkit.DFA(t, "pipeline-20"),
	}
}

func TestRunAtEveryLength(t *testing.T) {
	for name, d := range runDFAs(t) {
		t.Run(name, func(t *testing.T) {
			word := testkit.RandomWalk(rand.New(rand.NewPCG(1, 2)), d, 40_000)
			for n := range min(len(word), 1200) {
				checkRun(t, d, d.Start(), word[:n])
			}
			checkRun(t, d, d.Start(), word)
		})
	}
}

func TestRunStopsAtEveryPosition(t *testing.T) {
	for name, d := range runDFAs(t) {
		t.Run(name, func(t *testing.T) {
			word := testkit.RandomWalk(rand.New(rand.NewPCG(1, 2)), d, 900)
			known := cvasmon.Event(len(d.Model().Events()))
			for i := range word {
				changed := slices.Clone(word)
				for _, e := range []cvasmon.Event{(word[i] + 1) % known, known, 1 << (i % 16), math.MaxUint16} {
					changed[i] = e
					checkRun(t, d, d.Start(), changed)
				}
			}
		})
	}
}

// In the corpus, few events violate once a run is under way. Here one always does.
func TestRunFindsALateViolation(t *testing.T) {
	for _, events := range []int{3, 8} {
		ring := cycleDFA(t, 2, events)
		next := [][]int{make([]int, events), make([]int, events), slices.Repeat([]int{2}, events)}
		for s := range 2 {
			for e := range events {
				next[s][e] = e % 2 // the state is the parity of the latest event
			}
			next[s][events-1] = 2
		}
		d := testkit.Must(cvasmon.NewDFA(ring.Model(), next, []bool{true, false, false}))(t)
		word := testkit.RandomWalk(rand.New(rand.NewPCG(1, 2)), d, 2000)
		for i := range word {
			changed := slices.Clone(word)
			changed[i] = cvasmon.Event(events - 1)
			if s, n := d.Run(d.Start(), changed); d.Verdict(s) != cvasmon.Violated || n != i+1 {
				t.Fatalf("%d events, violated at %d: got %v after %d", events, i+1, d.Verdict(s), n)
			}
		}
	}
}
