package cvasmon_test

import (
	"bytes"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"example.com/cvasmon"
	"example.com/cvasmon/internal/testkit"
)

// checkRun compares Run with repeated Next.
func checkRun(t testkit.Failer, d *cvasmon.DFA, from cvasmon.State, events []cvasmon.Event) {
	t.Helper()
	want, n := from, 0
	for ; n < len(events) && (d.Verdict(want) == cvasmon.Accepted || d.Verdict(want) == cvasmon.Pending); n++ {
		want = d.Next(want, events[n])
	}
	if got, consumed := d.Run(from, events); got != want || consumed != n {
		t.Fatal("Run gave state ", got, " after ", consumed, " events, and Next ", want, " after ", n)
	}
}

// randomDFA has any shape, not only those that models give.
func randomDFA(t *rapid.T, r *rand.Rand) *cvasmon.DFA {
	var spec cvasmon.Spec
	for e := range 1 + r.IntN(7) {
		spec.Events = append(spec.Events, cvasmon.EventSpec{Name: fmt.Sprint(e)})
	}
	n := []int{2, 9, 255, 256, 257, 600}[r.IntN(6)]
	next, accept := make([][]int, n), make([]bool, n)
	cyclic, mortal := r.IntN(3) == 0, r.IntN(3) > 0 // a cyclic one never forgets where it began
	for s := range next {
		accept[s] = r.IntN(2) == 0
		for e := range spec.Events {
			next[s] = append(next[s], r.IntN(n))
			if cyclic {
				next[s][e] = (s + e + 1) % n
			}
		}
	}
	if mortal {
		next[n-1], accept[n-1] = slices.Repeat([]int{n - 1}, len(spec.Events)), false
	}
	return testkit.Must(cvasmon.NewDFA(testkit.Must(cvasmon.NewModel(spec))(t), next, accept))(t)
}

func TestRunEqualsNext(t *testing.T) {
	testkit.Check(t, func(t *rapid.T) {
		r := testkit.Rand(t)
		d := randomDFA(t, r)
		events := testkit.RandomWalk(r, d, r.IntN(5000))
		checkRun(t, d, d.Start(), events)
		checkRun(t, d, cvasmon.State(r.IntN(d.NumStates()+2)), events)
		checkRun(t, d, math.MaxUint32, events)
		for range min(len(events), 10) {
			changed := slices.Clone(events)
			changed[r.IntN(len(events))] = []cvasmon.Event{0, 1, 2, 3, 4, 7, 8, 256, math.MaxUint16}[r.IntN(9)]
			checkRun(t, d, d.Start(), changed)
		}
	})
}

func TestRunDoesNotAllocate(t *testing.T) {
	for _, name := range []string{"running-example", "pools-6"} {
		d := testkit.DFA(t, name)
		events := testkit.RandomWalk(rand.New(rand.NewPCG(1, 2)), d, 5000)
		if n := testing.AllocsPerRun(10, func() { d.Run(d.Start(), events) }); n != 0 {
			t.Errorf("%s: %v allocations", name, n)
		}
	}
}

func TestForeignEvent(t *testing.T) {
	d := testkit.DFA(t, "pool")
	lost, violated := d.Next(d.Start(), 2), d.Next(d.Start(), 1)
	got := []cvasmon.Verdict{d.Verdict(lost), d.Verdict(d.Next(lost, 0)), d.Verdict(d.Next(violated, 2))}
	if !slices.Equal(got, []cvasmon.Verdict{cvasmon.Unknown, cvasmon.Unknown, cvasmon.Violated}) || d.Expected(lost) != nil {
		t.Errorf("got %v", got)
	}
	checkRun(t, new(cvasmon.DFA), 0, []cvasmon.Event{0})
}

func TestEncodings(t *testing.T) {
	for _, name := range testkit.Corpus(t, "small", "medium") {
		d := testkit.Must(cvasmon.ParseDFA(testkit.Must(testkit.DFA(t, name).MarshalBinary())(t)))(t)
		if !bytes.Equal(testkit.Must(d.MarshalJSON())(t), testkit.Answer(t, name)) || d.Model().String() != testkit.Model(t, name).String() {
			t.Errorf("%s changed on its way through the binary form", name)
		}
	}
}

const version1 = "testdata/v1/durable-file.dfa"

func TestVersion1(t *testing.T) {
	d := testkit.Must(cvasmon.ParseDFA(testkit.Read(t, version1)))(t)
	if !bytes.Equal(testkit.Must(d.MarshalJSON())(t), testkit.Answer(t, "durable-file")) || d.Model().String() != testkit.Model(t, "durable-file").String() {
		t.Errorf("%s is not the DFA that was stored", version1)
	}
}

func TestParseDFARefuses(t *testing.T) {
	good := testkit.Read(t, version1)
	for i := range good {
		damaged := slices.Clone(good)
		damaged[i] ^= 1
		for _, data := range [][]byte{damaged, good[:i]} {
			if _, err := cvasmon.ParseDFA(data); err == nil {
				t.Fatalf("damage at byte %d passed", i)
			}
		}
	}
	edit := func(at int, b byte) []byte {
		return testkit.Reseal(slices.Concat(good[:at], []byte{b}, good[at+1:]))
	}
	table := len(good) - 4 - 12*5
	for want, data := range map[string][]byte{
		"format version 2":    edit(8, 2),
		"number of states":    edit(table-1, 127),
		"can be at most 11":   edit(table+1, 12),
		"not minimal":         edit(table+1, 0),
		"bytes after the end": testkit.Reseal(append(slices.Clone(good), 0)),
	} {
		if _, err := cvasmon.ParseDFA(data); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestNewDFARefuses(t *testing.T) {
	m := testkit.Model(t, "pool")
	for want, next := range map[string][][]int{"no states": nil, "has 1 moves": {{0}}, "moves to -1": {{0, -1}}} {
		if _, err := cvasmon.NewDFA(m, next, make([]bool, len(next))); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	var wide cvasmon.Spec
	for e := range 4096 {
		wide.Events = append(wide.Events, cvasmon.EventSpec{Name: fmt.Sprint(e)})
	}
	_, err := cvasmon.NewDFA(testkit.Must(cvasmon.NewModel(wide))(t), make([][]int, 4097), make([]bool, 4097))
	if !strings.Contains(fmt.Sprint(err), "limit of 4096") {
		t.Errorf("too large a table: got %v", err)
	}
}

func FuzzParseDFA(f *testing.F) {
	f.Add(testkit.Read(f, version1), []byte{0, 1, 1, 2, 1, 1, 2, 2, 2, 3})
	f.Add(testkit.Must(testkit.DFA(f, "sql-pool").MarshalBinary())(f), []byte{0, 2, 4, 255})
	f.Fuzz(func(t *testing.T, data, word []byte) {
		d, err := cvasmon.ParseDFA(testkit.Reseal(data))
		if err != nil {
			return
		}
		var events []cvasmon.Event
		for _, b := range bytes.Repeat(word, 1+2000/(len(word)+1)) {
			events = append(events, cvasmon.Event(b))
		}
		checkRun(t, d, d.Start(), events)
		again := testkit.Must(cvasmon.ParseDFA(testkit.Must(d.MarshalBinary())(t)))(t)
		if !bytes.Equal(testkit.Must(again.MarshalJSON())(t), testkit.Must(d.MarshalJSON())(t)) {
			t.Error("the DFA changed when written and read")
		}
	})
}
