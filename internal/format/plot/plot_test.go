package plot_test

import (
	"encoding/xml"
	"fmt"
	"slices"
	"strings"
	"testing"

	"example.com/cvasmon"
	"example.com/cvasmon/internal/format/plot"
	"example.com/cvasmon/internal/testkit"
)

type picture struct {
	Texts []string `xml:"text"`
	Lines []struct {
		Points string `xml:"points,attr"`
	} `xml:"polyline"`
}

// draw plots a run in which each counter has the given value at each position.
func draw(t *testing.T, counters int, s plot.Stream, value func(position int) cvasmon.Rat) picture {
	t.Helper()
	spec := cvasmon.Spec{Events: []cvasmon.EventSpec{{Name: "e"}}}
	for c := range counters {
		spec.Counters = append(spec.Counters, fmt.Sprint("c", c))
	}
	p := plot.New(testkit.Must(cvasmon.NewModel(spec))(t), s)
	position := 0
	for p.Add(position, slices.Repeat([]cvasmon.Rat{value(position)}, counters)) {
		position++
	}
	var drawn picture
	testkit.Must(0, xml.Unmarshal(p.SVG(), &drawn))(t)
	return drawn
}

func rising(position int) cvasmon.Rat { return cvasmon.Int(int64(position)) }

// The first panel runs from 110 to 720 across, and from 186 up to 96.
func TestCompletionBeginsWhereTheStreamEnds(t *testing.T) {
	drawn := draw(t, 1, plot.Stream{Verdict: cvasmon.Pending, Observed: 1, Completion: 1}, rising)
	if got := fmt.Sprint(drawn.Lines); got != "[{415.0,141.0 720.0,96.0} {110.0,186.0 415.0,141.0}]" {
		t.Errorf("got %s", got)
	}
}

func TestLongRunKeepsASpike(t *testing.T) {
	huge := testkit.Must(cvasmon.ParseRat("1e400"))(t) // beyond any float
	drawn := draw(t, 1, plot.Stream{Verdict: cvasmon.Accepted, Observed: 100_000}, func(position int) cvasmon.Rat {
		if position == 54_321 {
			return huge
		}
		return cvasmon.Rat{}
	})
	points := drawn.Lines[0].Points
	if strings.Count(points, ",96.0") != 1 || strings.Count(points, " ") > 3000 || strings.Contains(points, "NaN") {
		t.Errorf("%d points, of which %d are at the top", strings.Count(points, " ")+1, strings.Count(points, ",96.0"))
	}
}

func TestLongTitleKeepsItsVerdict(t *testing.T) {
	drawn := draw(t, 70, plot.Stream{Name: strings.Repeat("W", 200), Verdict: cvasmon.Violated, ViolatedAt: 1}, rising)
	title := drawn.Texts[0]
	if !strings.HasSuffix(title, "W…: violated (the first 64 of 70 counters)") || strings.Count(title, "W") > 35 || len(drawn.Lines) != 64 {
		t.Errorf("the title is %q, over %d lines", title, len(drawn.Lines))
	}
}
