package tracker_test

import (
	"math/rand/v2"
	"testing"

	"example.com/cvasmon"
	"example.com/cvasmon/internal/testkit"
	"example.com/cvasmon/internal/tracker"
	"example.com/cvasmon/monitor"
)

// perEvent times a whole stream of so many events.
func perEvent(b *testing.B, events int, stream func() bool) {
	b.ReportAllocs()
	stream()
	for b.Loop() {
		if !stream() {
			b.Fatal("the stream is not accepted")
		}
	}
	b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N)/float64(events), "ns/event")
}

// BenchmarkStream judges whole streams of the large models. The baseline is a meter,
// which also pays for its key and its lock. Cold less warm is the cost of the cache.
func BenchmarkStream(b *testing.B) {
	for _, name := range testkit.LargeModels() {
		whole := testkit.WholeStream(b, name)
		b.Run(name+"/regular", func(b *testing.B) { benchmarkStream(b, whole) })
		b.Run(name+"/shuffled", func(b *testing.B) { benchmarkStream(b, whole.Shuffled(rand.New(rand.NewPCG(1, 0)))) })
	}
}

func benchmarkStream(b *testing.B, s testkit.LargeStream) {
	m := newMachine(b, s.Model, 0)
	var p tracker.Position
	b.Run("meter", func(b *testing.B) {
		meter := testkit.Must(monitor.NewMeter(s.Model, monitor.Config[int]{}))(b)
		perEvent(b, len(s.Events), func() bool {
			for i, e := range s.Events {
				meter.ObserveAmount(0, e, s.Amounts[i])
			}
			return meter.End(0) == cvasmon.Accepted
		})
	})
	b.Run("warm", func(b *testing.B) {
		perEvent(b, len(s.Events), func() bool { return play(m, &p, s.Events, nil) == tracker.Accepted })
	})
	b.Run("warm-amounts", func(b *testing.B) {
		perEvent(b, len(s.Events), func() bool { return play(m, &p, s.Events, s.Amounts) == tracker.Accepted })
	})
	b.Run("cold", func(b *testing.B) {
		perEvent(b, len(s.Events), func() bool { return play(newMachine(b, s.Model, 0), &p, s.Events, nil) == tracker.Accepted })
	})
}

// BenchmarkSlowStep is a step that the cache lacks, from the middle of a stream.
func BenchmarkSlowStep(b *testing.B) {
	for _, name := range testkit.LargeModels() {
		b.Run(name, func(b *testing.B) {
			s := testkit.WholeStream(b, name)
			m := newMachine(b, s.Model, -1)
			const before = 100
			var p tracker.Position
			play(m, &p, s.Events[:before], nil)
			for b.Loop() {
				clone := p.Clone()
				m.Step(&clone, s.Events[before])
			}
		})
	}
}

// BenchmarkStart begins streams of ever new sizes.
func BenchmarkStart(b *testing.B) {
	m := newMachine(b, parse(b, copyModel), 0)
	start := sized(0)
	b.ReportAllocs()
	for size := int64(1); b.Loop(); size++ {
		start["source"] = cvasmon.Int(size)
		var p tracker.Position
		m.Start(&p, start)
	}
}
