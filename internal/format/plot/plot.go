// Package plot draws counters along a run as an SVG, a panel for each. It is
// the one place where a counter becomes a float, and it decides nothing.
package plot

import (
	"math"
	"math/big"

	"example.com/cvasmon"
)

const (
	maxPanels = 64
	// Steps are merged beyond this many, which is a few to each pixel.
	maxColumns = 4 * panelWidth
)

// Stream is what an audit found of a stream.
type Stream struct {
	Name    string
	Verdict cvasmon.Verdict
	Reason  string

	// Observed is how many of the stream's events the run follows. Of a violated
	// stream, those are the ones before ViolatedAt.
	Observed   int
	ViolatedAt int
	// Completion is how many events take a pending stream on to the target.
	Completion int
}

// Plot collects a run.
type Plot struct {
	stream   Stream
	series   []series
	counters int // how many the model has, which may be more than are drawn
	stride   int // steps that share a column
}

// series is the values of one counter.
type series struct {
	counter string
	target  cvasmon.Range
	columns []column
}

// column is one or more steps. It keeps their extremes, so that a long run keeps
// its spikes.
type column struct {
	position          int // of the last step
	least, most, last float64
}

// New begins the plot of a stream of m.
func New(m *cvasmon.Model, s Stream) *Plot {
	spec := m.Spec()
	p := &Plot{stream: s, counters: len(spec.Counters)}
	p.stride = 1 + p.lastDrawn()/maxColumns
	for _, counter := range spec.Counters[:min(len(spec.Counters), maxPanels)] {
		p.series = append(p.series, series{counter: counter, target: spec.Target[counter]})
	}
	return p
}

// lastDrawn returns the position at which the drawn run ends.
func (p *Plot) lastDrawn() int { return p.stream.Observed + p.stream.Completion }

// Add records the counters after a position. Positions begin at 0 and rise by 1.
// It reports whether the plot has room for the next one.
func (p *Plot) Add(position int, counters []cvasmon.Rat) (more bool) {
	// The start is a column of its own, and no column mixes stream and completion.
	newColumn := position <= 1 || position%p.stride == 0 || position == p.stream.Observed+1
	for i := range p.series {
		s := &p.series[i]
		value := toFloat(counters[i])
		if newColumn {
			s.columns = append(s.columns, column{least: value, most: value})
		}
		c := &s.columns[len(s.columns)-1]
		c.position = position
		c.least = min(c.least, value)
		c.most = max(c.most, value)
		c.last = value
	}
	return position < p.lastDrawn()
}

func toFloat(x cvasmon.Rat) float64 {
	n, numeratorFits := x.Num().Int64()
	d, denominatorFits := x.Denom().Int64()
	if numeratorFits && denominatorFits {
		return float64(n) / float64(d)
	}
	exact, _ := new(big.Rat).SetString(x.String())
	f, _ := exact.Float64()
	return min(f, math.MaxFloat64)
}
