package testkit

import (
	"flag"
	"fmt"
	"maps"
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"example.com/cvasmon"
)

// Check runs a property test from a fixed seed, unless -rapid.seed gives another.
func Check(t *testing.T, property func(*rapid.T)) {
	t.Helper()
	for name, value := range map[string]string{"rapid.seed": "1", "rapid.nofailfile": "true"} {
		if f := flag.Lookup(name); f.Value.String() == f.DefValue {
			if err := f.Value.Set(value); err != nil {
				t.Fatal(err)
			}
		}
	}
	rapid.Check(t, property)
}

// Rand returns a generator seeded from t. Its choices are uniform, where
// rapid's lean to the small.
func Rand(t *rapid.T) *rand.Rand { return rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0)) }

// Frac returns n/d.
func Frac(n, d int) cvasmon.Rat { return cvasmon.Int(int64(n)).Quo(cvasmon.Int(int64(d))) }

// pick draws one of the choices. Listing one twice makes it twice as likely.
func pick[T any](r *rand.Rand, choices ...T) T { return choices[r.IntN(len(choices))] }

// RandomModel draws a small model that may have uneven rates, events that give
// back what they take or have no effect, ranges and control states. Most have a
// language that is not empty.
func RandomModel(t *rapid.T) *cvasmon.Model {
	r := Rand(t)
	spec := cvasmon.Spec{Start: map[string]cvasmon.Range{}, Target: map[string]cvasmon.Range{}}
	for c := range 1 + r.IntN(3) {
		spec.Counters = append(spec.Counters, fmt.Sprint("c", c))
	}
	for e := range 2 + r.IntN(3) {
		spec.Events = append(spec.Events, cvasmon.EventSpec{
			Name: string(rune('a' + e)),
			Take: randomRates(r, spec.Counters),
			Give: randomRates(r, spec.Counters),
			Max:  Frac(pick(r, 2, 2, 4, 1), 2),
		})
	}
	// The target lies around the end of a short run, unless it is then moved.
	start := map[string]cvasmon.Rat{}
	for _, c := range spec.Counters {
		start[c] = cvasmon.Int(int64(r.IntN(3)))
	}
	end := maps.Clone(start)
	for range r.IntN(6) {
		e := pick(r, spec.Events...)
		fire(end, e, e.Max.Mul(Frac(1+r.IntN(2), 2)))
	}
	if r.IntN(6) == 0 {
		end[spec.Counters[0]] = Frac(r.IntN(5), 2)
	}
	for _, c := range spec.Counters {
		spec.Start[c] = around(r, start[c])
		spec.Target[c] = around(r, end[c])
	}
	if r.IntN(3) == 0 {
		spec.Control = randomControl(r, spec.Events)
	}
	m := Must(cvasmon.NewModel(spec))(t)
	t.Log(m)
	return m
}

func randomRates(r *rand.Rand, counters []string) map[string]cvasmon.Rat {
	rates := map[string]cvasmon.Rat{}
	for range pick(r, 0, 1, 1, 1, 2) {
		counter := pick(r, counters...)
		rates[counter] = Frac(pick(r, 2, 2, 2, 4, 6, 1), 2)
	}
	return rates
}

// RandomUnboundedModel draws a model as [RandomModel] does, and then lifts the
// max of at least one event.
func RandomUnboundedModel(t *rapid.T) *cvasmon.Model {
	spec := RandomModel(t).Spec()
	r := Rand(t)
	certain := r.IntN(len(spec.Events))
	for e := range spec.Events {
		spec.Events[e].Unbounded = e == certain || r.IntN(3) == 0
	}
	m := Must(cvasmon.NewModel(spec))(t)
	t.Log(m)
	return m
}

// RandomStart draws start values for about half of m's counters. They are whole
// numbers where the counter's range begins at one, and lie in that range.
func RandomStart(r *rand.Rand, m *cvasmon.Model) map[string]cvasmon.Rat {
	spec := m.Spec()
	start := map[string]cvasmon.Rat{}
	for _, c := range spec.Counters {
		if r.IntN(2) == 0 {
			continue
		}
		allowed := spec.Start[c]
		start[c] = allowed.Min.Add(cvasmon.Int(int64(r.IntN(4))))
		if !allowed.Contains(start[c]) {
			start[c] = allowed.Max
		}
	}
	return start
}

// fire applies an event to counters, if it can occur.
func fire(counters map[string]cvasmon.Rat, e cvasmon.EventSpec, amount cvasmon.Rat) {
	for c, rate := range e.Take {
		if counters[c].Cmp(rate.Mul(amount)) < 0 {
			return
		}
	}
	for c, x := range counters {
		counters[c] = x.Add(e.Give[c].Sub(e.Take[c]).Mul(amount))
	}
}

// around draws a range that holds x, and most often nothing else.
func around(r *rand.Rand, x cvasmon.Rat) cvasmon.Range {
	switch r.IntN(12) {
	case 0:
		return cvasmon.Range{Min: x, Unbounded: true}
	case 1:
		return cvasmon.Range{Max: x}
	case 2:
		return cvasmon.Range{Min: x, Max: x.Add(cvasmon.Int(1))}
	case 3:
		return cvasmon.Range{Unbounded: true}
	}
	return cvasmon.Exactly(x)
}

func randomControl(r *rand.Rand, events []cvasmon.EventSpec) *cvasmon.ControlSpec {
	names := []string{"p", "q", "r"}[:1+r.IntN(3)]
	c := &cvasmon.ControlSpec{Start: "p", Accept: names[r.IntN(len(names)):], States: map[string]map[string]string{}}
	for _, from := range names {
		c.States[from] = map[string]string{}
		for _, e := range events {
			if r.IntN(4) > 0 {
				c.States[from][e.Name] = pick(r, names...)
			}
		}
	}
	return c
}

// RandomWalk returns n events that do not violate, or fewer if it is stuck.
func RandomWalk(r *rand.Rand, d *cvasmon.DFA, n int) []cvasmon.Event {
	expected := make([][]cvasmon.Event, d.NumStates())
	word := make([]cvasmon.Event, 0, n)
	s := d.Start()
	for len(word) < n {
		if expected[s] == nil {
			expected[s] = d.Expected(s)
		}
		if len(expected[s]) == 0 {
			break
		}
		e := pick(r, expected[s]...)
		word = append(word, e)
		s = d.Next(s, e)
	}
	return word
}

// Words returns every word over so many events, shortest first, up to the
// greatest length that keeps them within most.
func Words(events, most int) [][]cvasmon.Event {
	words := [][]cvasmon.Event{{}}
	for level := words; len(words)+len(level)*events <= most; {
		from := len(words)
		for _, w := range level {
			for e := range cvasmon.Event(events) {
				words = append(words, append(slices.Clip(w), e))
			}
		}
		level = words[from:]
	}
	return words
}

// EdgyInt draws an integer at or near a power of two at which arithmetic changes
// its representation.
func EdgyInt(t *rapid.T) *big.Int {
	r := Rand(t)
	x := new(big.Int).Lsh(big.NewInt(1), pick[uint](r, 0, 1, 3, 31, 32, 62, 63, 64, 127, 128, 200))
	x.Add(x, big.NewInt(int64(r.IntN(5)-2)))
	if r.IntN(2) == 0 {
		x.Neg(x)
	}
	return x
}
