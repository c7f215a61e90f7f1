package exact_test

import (
	"math/rand/v2"
	"testing"

	"example.com/cvasmon"
	"example.com/cvasmon/exact"
	"example.com/cvasmon/internal/testkit"
)

type largeCase struct {
	name  string
	trace cvasmon.Trace
	want  cvasmon.Verdict
}

func largeCases(s testkit.LargeStream) []largeCase {
	given := make([]*cvasmon.Rat, len(s.Amounts))
	for i, amount := range s.Amounts {
		given[i] = new(cvasmon.Int(amount))
	}
	return []largeCase{
		{name: "whole", trace: cvasmon.Trace{Events: s.Events}, want: cvasmon.Accepted},
		{name: "given", trace: cvasmon.Trace{Events: s.Events, Amounts: given}, want: cvasmon.Accepted},
		{name: "one-too-few", trace: cvasmon.Trace{Events: s.OneTooFew()}, want: cvasmon.Pending},
		{name: "half", trace: cvasmon.Trace{Events: s.Events[:len(s.Events)/2]}, want: cvasmon.Pending},
	}
}

func (c largeCase) audit(t testing.TB, m *cvasmon.Model) *exact.Report {
	r := testkit.Must(exact.Audit(t.Context(), m, c.trace))(t)
	if r.Verdict != c.want {
		t.Fatalf("%s: got %v, want %v", c.name, r.Verdict, c.want)
	}
	return r
}

func TestLargeModels(t *testing.T) {
	for _, name := range testkit.LargeModels() {
		t.Run(name, func(t *testing.T) {
			s := testkit.WholeStream(t, name)
			for _, c := range largeCases(s) {
				if err := exact.Verify(t.Context(), s.Model, c.audit(t, s.Model)); err != nil {
					t.Errorf("%s: %v", c.name, err)
				}
			}
		})
	}
}

// BenchmarkLarge has verifying beside each audit, as a baseline: that is one pass
// over the stream for each piece of evidence.
func BenchmarkLarge(b *testing.B) {
	for _, name := range testkit.LargeModels() {
		regular := testkit.WholeStream(b, name)
		benchmarkLarge(b, name+"/regular/", regular)
		benchmarkLarge(b, name+"/shuffled/", regular.Shuffled(rand.New(rand.NewPCG(1, 2))))
	}
}

func benchmarkLarge(b *testing.B, prefix string, s testkit.LargeStream) {
	for _, c := range largeCases(s) {
		b.Run(prefix+c.name+"/Audit", func(b *testing.B) {
			for b.Loop() {
				c.audit(b, s.Model)
			}
		})
		b.Run(prefix+c.name+"/Verify", func(b *testing.B) {
			r := c.audit(b, s.Model)
			for b.Loop() {
				if err := exact.Verify(b.Context(), s.Model, r); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
