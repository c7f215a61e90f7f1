package testkit

import (
	"slices"
	"testing"
	"time"
)

// Alternate measures what watching adds to a call. It runs the two by turns in
// short batches, so that both meet the same noise, and reports:
//
//   - unwatched-ns and watched-ns, the time of a call in the median batch;
//   - ratio, the median over the pairs of batches of watched to unwatched;
//   - total-ratio, the same for all the time spent. It is less steady, but counts
//     what comes only now and then, such as a garbage collection.
func Alternate(b *testing.B, batch int, unwatched, watched func()) {
	timeBatch := func(call func()) float64 {
		start := time.Now()
		for range batch {
			call()
		}
		return float64(time.Since(start)) / float64(batch)
	}
	var without, with, ratios []float64
	for turn := 0; b.Loop(); turn++ {
		if turn%2 == 0 {
			without = append(without, timeBatch(unwatched))
			with = append(with, timeBatch(watched))
		} else {
			with = append(with, timeBatch(watched))
			without = append(without, timeBatch(unwatched))
		}
		ratios = append(ratios, with[turn]/without[turn])
	}
	b.ReportMetric(0, "ns/op") // that of a pair of batches means nothing
	b.ReportMetric(median(without), "unwatched-ns")
	b.ReportMetric(median(with), "watched-ns")
	b.ReportMetric(median(ratios), "ratio")
	b.ReportMetric(total(with)/total(without), "total-ratio")
}

func median(values []float64) float64 {
	return slices.Sorted(slices.Values(values))[len(values)/2]
}

func total(values []float64) float64 {
	var sum float64
	for _, v := range values {
		sum += v
	}
	return sum
}
