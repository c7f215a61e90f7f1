// Package plot draws counters along a run as an SVG, a panel for each. It is
// the one place where numbers become floats, and it decides nothing.
package plot

import (
	"bytes"
	"fmt"
	"html"
	"math"
	"math/big"

	"example.com/cvasmon"
	"example.com/cvasmon/internal/text"
)

// The layout, in pixels.
const (
	width, left, right = 860, 110, 720
	top, panel, gap    = 96, 90, 44
	maxPanels          = 64
	maxPoints          = 4 * (right - left)
)

// Plot collects a run.
type Plot struct {
	title, reason string
	counters      []string
	target        map[string]cvasmon.Range

	steps, observed, failure int
	stride                   int        // steps that share a column
	series                   [][]column // by counter
}

// column holds the extremes of some steps, so that a long run keeps its spikes.
type column struct {
	position        int
	least, most, at float64
}

// New begins a plot of so many steps, of which the first observed are the
// stream's and the rest a completion. It marks the position failure, unless that is 0.
func New(m *cvasmon.Model, title, reason string, steps, observed, failure int) *Plot {
	spec := m.Spec()
	shown := spec.Counters[:min(len(spec.Counters), maxPanels)]
	if len(shown) < len(spec.Counters) {
		title += fmt.Sprintf(" (the first %d of %d counters)", len(shown), len(spec.Counters))
	}
	return &Plot{
		title: title, reason: reason, counters: shown, target: spec.Target, series: make([][]column, len(shown)),
		steps: max(steps, failure, 1), observed: observed, failure: failure, stride: 1 + steps/maxPoints,
	}
}

// Add records the counters after a position. Positions begin at 0 and rise by 1.
func (p *Plot) Add(position int, counters []cvasmon.Rat) {
	for c, s := range p.series {
		y := float(counters[c])
		if position <= 1 || position%p.stride == 0 || position == p.observed+1 {
			p.series[c] = append(s, column{position, y, y, y})
		} else {
			last := &s[len(s)-1]
			*last = column{position, min(last.least, y), max(last.most, y), y}
		}
	}
}

func float(x cvasmon.Rat) float64 {
	n, okN := x.Num().Int64()
	if d, okD := x.Denom().Int64(); okN && okD {
		return float64(n) / float64(d)
	}
	exact, _ := new(big.Rat).SetString(x.String())
	f, _ := exact.Float64()
	return min(f, math.MaxFloat64)
}

func escape(s string, most int) string {
	if runes := []rune(s); len(runes) > most {
		s = string(runes[:most-1]) + "…"
	}
	return html.EscapeString(text.Safe(s))
}

func (p *Plot) x(position int) float64 { return left + (right-left)*float64(position)/float64(p.steps) }

// SVG returns the picture.
func (p *Plot) SVG() []byte {
	var b bytes.Buffer
	bottom := top + max(len(p.series), 1)*(panel+gap) - gap
	fmt.Fprintf(&b, `<svg xmlns="http://www.w3.org/2000/svg" width="%d" height="%d" viewBox="0 0 %[1]d %[2]d" font-family="sans-serif" font-size="12">
<rect width="100%%" height="100%%" fill="white"/>
<text x="20" y="26" font-size="16" font-weight="bold">%s</text>
<text x="20" y="46">%s</text>
`, width, bottom+64, escape(p.title, 85), escape(p.reason, 125))
	for c := range p.series {
		p.drawPanel(&b, c, float64(top+c*(panel+gap)))
	}
	for position, step := 0, tickStep(p.steps); position <= p.steps; position += step {
		fmt.Fprintf(&b, `<text x="%.1f" y="%d" text-anchor="middle" fill="#555">%d</text>`+"\n", p.x(position), bottom+18, position)
	}
	if verb := "fails"; p.failure > 0 {
		if p.failure == p.observed {
			verb = "stops short"
		}
		fmt.Fprintf(&b, `<path d="M%.1f %dV%d" stroke="#c62828" stroke-width="2"/>
<text x="%.1[1]f" y="%[4]d" text-anchor="middle" fill="#c62828">%s at %d</text>
`, p.x(p.failure), top-22, bottom, top-27, verb, p.failure)
	}
	fmt.Fprintf(&b, `<text x="%d" y="%d" text-anchor="middle" fill="#555">events; one possible run: <tspan fill="#1565c0">the stream</tspan> (solid), then a completion (dashed)</text>
</svg>
`, (left+right)/2, bottom+44)
	return b.Bytes()
}

// tickStep returns 1, 2 or 5 times a power of ten, for at most ten ticks.
func tickStep(steps int) int {
	for unit := 1; ; unit *= 10 {
		for _, k := range []int{1, 2, 5} {
			if steps/(k*unit) <= 10 {
				return k * unit
			}
		}
	}
}

func (p *Plot) drawPanel(b *bytes.Buffer, c int, y0 float64) {
	target := p.target[p.counters[c]]
	low, high := float(target.Min), float(target.Max)
	ceiling := max(low, high)
	for _, col := range p.series[c] {
		ceiling = max(ceiling, col.most)
	}
	if ceiling == 0 {
		ceiling = 1
	}
	y := func(v float64) float64 { return y0 + panel*(1-v/ceiling) }
	if target.Unbounded {
		high = ceiling
	}
	fmt.Fprintf(b, `<text x="%d" y="%.0f" font-weight="bold">%s</text>
<rect x="%[1]d" y="%.0[4]f" width="%d" height="%d" fill="#fafafa" stroke="#ccc"/>
<text x="%d" y="%.0f" text-anchor="end" fill="#555">%.7g</text>
<text x="%[7]d" y="%.0[10]f" text-anchor="end" fill="#555">0</text>
`, left, y0-8, escape(p.counters[c], 40), y0, right-left, panel, left-8, y0+8, ceiling, y0+panel)
	fmt.Fprintf(b, `<rect x="%d" y="%.1f" width="8" height="%.1f" fill="#2e7d32"/>
<text x="%d" y="%.1f" fill="#2e7d32">target %s</text>
`, right+2, y(high)-2, y(low)-y(high)+4, right+14, (y(low)+y(high))/2+4, escape(target.String(), 11))

	var stream, completion bytes.Buffer
	for _, col := range p.series[c] {
		points := fmt.Sprintf("%.1f,%.1f ", p.x(col.position), y(col.at))
		if col.least < col.most {
			points = fmt.Sprintf("%.1f,%.1f %.1[1]f,%.1[3]f ", p.x(col.position), y(col.least), y(col.most)) + points
		}
		if col.position <= p.observed {
			stream.WriteString(points)
			completion.Reset()
		}
		completion.WriteString(points)
	}
	fmt.Fprintf(b, `<polyline points="%s" fill="none" stroke="#777" stroke-width="1.5" stroke-dasharray="4 3"/>
<polyline points="%s" fill="none" stroke="#1565c0" stroke-width="2" stroke-linejoin="round"/>
`, &completion, &stream)
}
