package metering_test

import (
	"fmt"
	"testing"

	"example.com/cvasmon"
	"example.com/cvasmon/internal/metering"
	"example.com/cvasmon/internal/system"
	"example.com/cvasmon/internal/testkit"
)

const model = `
counters: [credit, spent]
events:
  spend: {take: {credit: 1}, give: {spent: 1/2}, max: 2}
  hold: {take: {credit: 1}, give: {credit: 1}, max: any}
  close: {}
start: {credit: 0.5..3}
target: {credit: any, spent: 1.25..}
control:
  start: open
  accept: [closed]
  states:
    open: {spend: open, hold: open, close: closed}
    closed: {}`

const spend, hold, closeIt = 0, 1, 2

func newRule(t *testing.T) metering.Rule {
	return metering.NewRule(system.Of(testkit.Must(cvasmon.ParseModel([]byte(model)))(t)))
}

func TestStart(t *testing.T) {
	rule := newRule(t)
	for want, given := range map[string]map[string]cvasmon.Rat{
		`false a meter needs a single start, but counter "credit" starts in the range 0.5..3`: nil,
		`false the start names the unknown counter "cerdit"; did you mean "credit"?`:          {"cerdit": cvasmon.Int(1)},
		"true credit starts at 4, and must start at 0.5..3":                                   {"credit": cvasmon.Int(4)},
		"true credit starts at -1, and no counter may be below 0":                             {"credit": cvasmon.Int(-1)},
		"true spent starts at 1, and must start at 0":                                         {"credit": cvasmon.Int(1), "spent": cvasmon.Int(1)},
	} {
		_, fault := rule.Start(given)
		if got := fmt.Sprint(fault.Violates(), " ", rule.Explain(fault)); got != want {
			t.Errorf("got  %s\nwant %s", got, want)
		}
	}
}

// A step that fails leaves the reading as it was.
func TestSteps(t *testing.T) {
	rule := newRule(t)
	reading, _ := rule.Start(map[string]cvasmon.Rat{"credit": cvasmon.Int(3)})
	if got := rule.Explain(rule.Unmet(reading)...); got != "the stream is in control state open, where it may not end; spent is 0, and must end at 1.25.." {
		t.Errorf("got %s", got)
	}
	for _, c := range []struct {
		event  int
		amount *cvasmon.Rat
		want   string
	}{
		{spend, nil, "[1 1] nothing is wrong"},
		{spend, nil, "[1 1] takes 2 from credit, which holds 1"},
		{spend, new(cvasmon.Int(3)), "[1 1] has the amount 3, which must be above 0 and at most 2"},
		{hold, new(cvasmon.Int(0)), "[1 1] has the amount 0, which must be above 0"},
		{hold, new(cvasmon.Int(2)), "[1 1] takes 2 from credit, which holds 1"}, // though it gives as much back
		{hold, nil, "[1 1] has no amount, which a meter needs for an event whose max is any"},
		{spend, new(testkit.Frac(1, 2)), "[1/2 5/4] nothing is wrong"},
		{closeIt, nil, "[1/2 5/4] nothing is wrong"},
		{closeIt, nil, "[1/2 5/4] is not allowed in control state closed"},
	} {
		fault := rule.Step(&reading, c.event, c.amount)
		if got := fmt.Sprint(reading.Counters, " ", rule.Explain(fault)); got != c.want {
			t.Errorf("got  %s\nwant %s", got, c.want)
		}
	}
	if len(rule.Unmet(reading)) > 0 || len(rule.Enabled(reading)) > 0 {
		t.Errorf("at the end, %v is unmet and %v are enabled", rule.Unmet(reading), rule.Enabled(reading))
	}
}
