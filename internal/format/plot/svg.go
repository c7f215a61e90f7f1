package plot

import (
	"bytes"
	"fmt"
	"strings"

	"example.com/cvasmon"
)

// The layout, in pixels. Each kind of text has a row of its own, and no line
// leaves its panel, so nothing is drawn over anything that must be read.
//
//	title
//	reason
//	                      fails at 5
//	         counter
//	      16 +----------------|----+ target
//	       0 +----------------|----+
//	         counter
//	         ...
//	         0   1   2   3    5    6
//	                 legend
const (
	pageWidth = 900
	margin    = 20

	titleRow  = 26
	reasonRow = 46
	markRow   = 69

	panelLeft   = 110
	panelWidth  = 610
	panelRight  = panelLeft + panelWidth
	firstPanel  = 96 // its top
	panelHeight = 90
	panelGap    = 44 // which holds the next counter's name

	// These are measured down from the last panel.
	axisRow   = 18
	legendRow = 44
	pageFoot  = 64

	titleSize = 16
	fontSize  = 12
	padding   = 8 // between a panel and the text beside it
)

const (
	streamColour     = "#1565c0"
	completionColour = "#777"
	markColour       = "#c62828"
	targetColour     = "#2e7d32"
	axisColour       = "#555"
)

// SVG returns the picture.
func (p *Plot) SVG() []byte {
	c := &canvas{plot: p, steps: max(p.lastDrawn(), p.stream.ViolatedAt, 1)}
	bottom := firstPanel + max(len(p.series), 1)*(panelHeight+panelGap) - panelGap
	c.printf(`<svg xmlns="http://www.w3.org/2000/svg" width="%d" height="%d" viewBox="0 0 %[1]d %[2]d" font-family="sans-serif" font-size="%d">`,
		pageWidth, bottom+pageFoot, fontSize)
	c.printf(`<rect width="100%%" height="100%%" fill="white"/>`)
	c.drawHeading()
	for i, s := range p.series {
		c.drawPanel(s, firstPanel+i*(panelHeight+panelGap))
	}
	for position := 0; position <= c.steps; position += tickStep(c.steps) {
		c.printf(`<text x="%.1f" y="%d" text-anchor="middle" fill="%s">%d</text>`, c.x(position), bottom+axisRow, axisColour, position)
	}
	c.printf(`<text x="%d" y="%d" text-anchor="middle" fill="%s">%s</text>`, panelLeft+panelWidth/2, bottom+legendRow, axisColour, p.legend())
	c.printf(`</svg>`)
	return c.out.Bytes()
}

// mark returns the position at which the stream goes wrong, and what to call it,
// or 0 if there is no such event.
func (p *Plot) mark() (position int, verb string) {
	switch p.stream.Verdict {
	case cvasmon.Violated:
		return p.stream.ViolatedAt, "fails"
	case cvasmon.Pending:
		return p.stream.Observed, "stops short"
	}
	return 0, ""
}

func (p *Plot) legend() string {
	const run = `events; one possible run: <tspan fill="` + streamColour + `">the stream</tspan>`
	switch {
	case len(p.series) == 0 || len(p.series[0].columns) == 0:
		return "events; there is no run to draw"
	case p.stream.Verdict == cvasmon.Violated:
		return run + " before the event that fails"
	case p.stream.Completion > 0:
		return run + " (solid), then a completion (dashed)"
	}
	return run
}

// tickStep returns 1, 2 or 5 times a power of ten, for about ten ticks at most.
func tickStep(steps int) int {
	for unit := 1; ; unit *= 10 {
		for _, k := range []int{1, 2, 5} {
			if steps/(k*unit) <= 10 {
				return k * unit
			}
		}
	}
}

// canvas is a picture being drawn.
type canvas struct {
	plot  *Plot
	steps int // the position at the right of a panel
	out   bytes.Buffer
}

// printf writes one line.
func (c *canvas) printf(format string, args ...any) {
	fmt.Fprintf(&c.out, format+"\n", args...)
}

func (c *canvas) x(position int) float64 {
	return panelLeft + panelWidth*float64(position)/float64(c.steps)
}

func (c *canvas) drawHeading() {
	const room = pageWidth - 2*margin
	p := c.plot
	verdict := fmt.Sprintf(": %v", p.stream.Verdict)
	if len(p.series) < p.counters {
		verdict += fmt.Sprintf(" (the first %d of %d counters)", len(p.series), p.counters)
	}
	// However long the name is, the verdict stays in sight.
	name := fit(p.stream.Name, bold(titleSize), room-textWidth(verdict, bold(titleSize)))
	c.printf(`<text x="%d" y="%d" font-size="%d" font-weight="bold">%s</text>`, margin, titleRow, titleSize, name+verdict)
	c.printf(`<text x="%d" y="%d">%s</text>`, margin, reasonRow, fit(p.stream.Reason, fontSize, room))
	if position, verb := p.mark(); position > 0 {
		c.printf(`<text x="%.1f" y="%d" text-anchor="middle" fill="%s">%s at %d</text>`, c.x(position), markRow, markColour, verb, position)
	}
}

// scale places the values of a counter in its panel.
type scale struct {
	top     int
	ceiling float64 // the value at the top, which is above 0
}

func newScale(s series, top int) scale {
	ceiling := max(toFloat(s.target.Min), toFloat(s.target.Max))
	for _, column := range s.columns {
		ceiling = max(ceiling, column.most)
	}
	if ceiling == 0 {
		ceiling = 1
	}
	return scale{top: top, ceiling: ceiling}
}

func (s scale) y(value float64) float64 { return float64(s.top) + panelHeight*(1-value/s.ceiling) }

func (c *canvas) drawPanel(s series, top int) {
	scale := newScale(s, top)
	c.printf(`<text x="%d" y="%d" font-weight="bold">%s</text>`, panelLeft, top-padding, fit(s.counter, bold(fontSize), panelWidth))
	c.printf(`<rect x="%d" y="%d" width="%d" height="%d" fill="#fafafa" stroke="#ccc"/>`, panelLeft, top, panelWidth, panelHeight)
	c.printf(`<text x="%d" y="%d" text-anchor="end" fill="%s">%.7g</text>`, panelLeft-padding, top+padding, axisColour, scale.ceiling)
	c.printf(`<text x="%d" y="%d" text-anchor="end" fill="%s">0</text>`, panelLeft-padding, top+panelHeight, axisColour)
	c.drawTarget(s.target, scale)
	c.drawRun(s.columns, scale)
	if position, _ := c.plot.mark(); position > 0 {
		c.printf(`<path d="M%.1f %dV%d" stroke="%s" stroke-width="2"/>`, c.x(position), top, top+panelHeight, markColour)
	}
}

// drawTarget draws a bar to the right of a panel, and says its range.
func (c *canvas) drawTarget(target cvasmon.Range, scale scale) {
	const (
		bleed    = 2 // above and below, so that a single value shows
		barLeft  = panelRight + 2
		barWidth = 8
		textLeft = barLeft + barWidth + 4
	)
	bottom := scale.y(toFloat(target.Min))
	top := scale.y(toFloat(target.Max))
	if target.Unbounded {
		top = scale.y(scale.ceiling)
	}
	c.printf(`<rect x="%d" y="%.1f" width="%d" height="%.1f" fill="%s"/>`, barLeft, top-bleed, barWidth, bottom-top+2*bleed, targetColour)
	baseline := (top+bottom)/2 + fontSize/3 // which centres the text on the bar
	c.printf(`<text x="%d" y="%.1f" fill="%s">%s</text>`, textLeft, baseline, targetColour, fit("target "+target.String(), fontSize, pageWidth-textLeft))
}

// drawRun draws the stream, and from where that ends any completion.
func (c *canvas) drawRun(columns []column, scale scale) {
	observed := 0
	for observed < len(columns) && columns[observed].position <= c.plot.stream.Observed {
		observed++
	}
	if observed == 0 {
		return
	}
	if observed < len(columns) {
		c.printf(`<polyline points="%s" fill="none" stroke="%s" stroke-width="1.5" stroke-dasharray="4 3"/>`, c.points(columns[observed-1:], scale), completionColour)
	}
	c.printf(`<polyline points="%s" fill="none" stroke="%s" stroke-width="2" stroke-linejoin="round"/>`, c.points(columns[:observed], scale), streamColour)
	// A dot ends the stream, and is all that shows of one with no events.
	end := columns[observed-1]
	c.printf(`<circle cx="%.1f" cy="%.1f" r="3" fill="%s"/>`, c.x(end.position), scale.y(end.last), streamColour)
}

func (c *canvas) points(columns []column, scale scale) string {
	var points []string
	for _, column := range columns {
		values := []float64{column.last}
		if column.least < column.most {
			values = []float64{column.least, column.most, column.last}
		}
		for _, value := range values {
			points = append(points, fmt.Sprintf("%.1f,%.1f", c.x(column.position), scale.y(value)))
		}
	}
	return strings.Join(points, " ")
}
