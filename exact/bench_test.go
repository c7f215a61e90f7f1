package exact_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"example.com/cvasmon"
	"example.com/cvasmon/exact"
	"example.com/cvasmon/internal/system"
	"example.com/cvasmon/internal/testkit"
)

func benchmark(b *testing.B, m *cvasmon.Model, words [][]cvasmon.Event, want ...cvasmon.Verdict) {
	b.ReportAllocs()
	for i := 0; b.Loop(); i++ {
		r := testkit.Must(exact.Audit(b.Context(), m, cvasmon.Trace{Events: words[i%len(words)]}))(b)
		if !slices.Contains(want, r.Verdict) || r.Unproved != nil {
			b.Fatalf("got %v with %v unproved, want %v", r.Verdict, r.Unproved, want)
		}
	}
}

// stream returns a random word of n events with a verdict. A violation comes
// at the end if the model allows that, and otherwise at the start.
func stream(r *rand.Rand, d *cvasmon.DFA, n int, want cvasmon.Verdict) []cvasmon.Event {
	if want == cvasmon.Violated {
		word := make([]cvasmon.Event, n)
		word[n-1] = cvasmon.Event(len(d.Model().Events()) - 1)
		if v, _ := testkit.Judge(d, word); v != want {
			word[0] = word[n-1]
		}
		return word
	}
	for {
		word := testkit.RandomWalk(r, d, n)
		if v, _ := testkit.Judge(d, word); v == want {
			return word
		}
	}
}

func BenchmarkAudit(b *testing.B) {
	for _, name := range []string{"upload", "sql-pool", "batch-job", "running-example"} {
		d := testkit.DFA(b, name)
		for _, want := range []cvasmon.Verdict{cvasmon.Accepted, cvasmon.Pending, cvasmon.Violated} {
			for _, n := range []int{1000, 10_000, 100_000} {
				b.Run(fmt.Sprint(name, "/", want, "/", n), func(b *testing.B) {
					// Words of one length differ in cost, so take several.
					r, words := rand.New(rand.NewPCG(1, 2)), make([][]cvasmon.Event, 8)
					for i := range words {
						words[i] = stream(r, d, n, want)
					}
					benchmark(b, d.Model(), words, want)
				})
			}
		}
	}
}

func BenchmarkTower(b *testing.B) {
	for _, w := range towerWords(b) {
		b.Run(w.String(), func(b *testing.B) {
			m, want := testkit.Model(b, w.Model), cvasmon.Violated
			if w.Accepted {
				want = cvasmon.Accepted
			}
			benchmark(b, m, [][]cvasmon.Event{testkit.Word(b, m, w.Events)}, want)
		})
	}
}

func BenchmarkRoadTraffic(b *testing.B) {
	m := testkit.Must(cvasmon.LoadModel(testkit.Public(b, "pnml/pm4py-roadtraffic.yaml")))(b)
	sys := system.Of(m)
	for seed := range uint64(3) {
		// Any event whose inputs can be above zero.
		r, marked := rand.New(rand.NewPCG(seed, 0)), make([]bool, len(sys.Counters))
		for c, start := range sys.Start {
			marked[c] = start.Max.Sign() > 0
		}
		var word []cvasmon.Event
		for len(word) < 50 {
			if e := r.IntN(len(sys.Events)); !sys.Events[e].Blocked(marked, false) {
				sys.Events[e].Mark(marked)
				word = append(word, cvasmon.Event(e))
			}
		}
		b.Run(fmt.Sprint(seed), func(b *testing.B) { benchmark(b, m, [][]cvasmon.Event{word}, cvasmon.Accepted, cvasmon.Pending) })
	}
}

// BenchmarkShortStream does what the audit command does for each stream of a log.
func BenchmarkShortStream(b *testing.B) {
	for _, c := range []struct{ model, stream string }{
		{"pool", "acquire release"},
		{"durable-file", "open write write write write sync sync close"},
		{"durable-file", "open write"},
	} {
		m := testkit.Model(b, c.model)
		tr := trace(b, m, c.stream)
		report := testkit.Must(exact.Audit(b.Context(), m, tr))(b)
		name := fmt.Sprint(c.model, "/", report.Verdict)
		b.Run(name+"/Audit", func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				testkit.Must(exact.Audit(b.Context(), m, tr))(b)
			}
		})
		b.Run(name+"/Verify", func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				if err := exact.Verify(b.Context(), m, report); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
