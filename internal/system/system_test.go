package system_test

import (
	"fmt"
	"testing"

	"example.com/cvasmon"
	"example.com/cvasmon/internal/budget"
	"example.com/cvasmon/internal/num"
	"example.com/cvasmon/internal/system"
	"example.com/cvasmon/internal/testkit"
)

// In workshop, polish needs the tool and gives it back, and nothing makes one.
const workshop = `
counters: [raw, part, tool]
events:
  polish: {take: {tool: 1, part: 2}, give: {tool: 1, part: 1/2}, max: any}
  scrap: {take: {part: 1}}
  cut: {take: {raw: 1}, give: {part: 3}, max: 4}
  close: {}
start: {raw: 1..5}
target: {part: 2..}
control:
  start: open
  accept: [closed]
  states:
    open: {cut: open, scrap: jammed, close: closed}
    jammed: {polish: jammed}
    closed: {polish: closed}
`

const (
	polish = iota
	scrap
	cut
	closeUp
)

func expect[T any](t *testing.T, what string, got T, want string) {
	t.Helper()
	if fmt.Sprint(got) != want {
		t.Errorf("%s: got %v, want %s", what, got, want)
	}
}

func TestLayout(t *testing.T) {
	sys := system.Of(testkit.Parse(t, workshop))
	expect(t, "events", sys.Events,
		"[{polish 1 true [{1 2 1/2 -3/2} {2 1 1 0}]} {scrap 1 false [{1 1 0 -1}]} {cut 4 false [{0 1 0 -1} {1 0 3 3}]} {close 1 false []}]")
	expect(t, "target", sys.Target, "[0 2.. 0]")
	expect(t, "names", sys.Names([]int{cut, polish}), "[cut polish]")
	expect(t, "a given start", sys.StartingAt(map[string]cvasmon.Rat{"raw": cvasmon.Int(2)}).Start, "[2 0 0]")
	expect(t, "the model's own start, after that", sys.Start, "[1..5 0 0]")
}

func TestEvent(t *testing.T) {
	events := system.Of(testkit.Parse(t, workshop)).Events
	allows := func(e int) []bool {
		allowed := []bool{events[e].Allows(nil)}
		for _, amount := range []int64{-1, 0, 4, 5} {
			allowed = append(allowed, events[e].Allows(new(cvasmon.Int(amount))))
		}
		return allowed
	}
	expect(t, "amounts of cut", allows(cut), "[true false false true false]")
	expect(t, "amounts of polish", allows(polish), "[true false false true true]")
	expect(t, "takes", []cvasmon.Rat{events[polish].Takes(0), events[polish].Takes(1)}, "[0 2]")
	expect(t, "effects", []bool{events[polish].HasEffect(), events[closeUp].HasEffect()}, "[true false]")
}

func TestControl(t *testing.T) {
	sys := system.Of(testkit.Parse(t, workshop))
	c := sys.Control
	jammed, closed := c.Step(0, scrap), c.Walk(0, []int{cut, closeUp})
	expect(t, "a name", c.Describe(jammed), "control state jammed")
	expect(t, "live", []bool{c.Live[0], c.Live[jammed], c.Live[closed]}, "[true false true]")
	expect(t, "forbidden", []bool{c.Forbids(0, polish), c.Forbids(0, scrap)}, "[true false]")
	expect(t, "accepted", []bool{c.Accepts(nil), c.Accepts([]int{closeUp}), c.Accepts([]int{polish, closeUp})}, "[false true false]")
	expect(t, "ahead of the start", c.Ahead(0), "[true false true true]")
	expect(t, "ahead of closed", c.Ahead(closed), "[true false false false]")
	expect(t, "ahead of jammed", c.Ahead(jammed), "[false false false false]")
	expect(t, "behind the start", c.Behind(0), "[false false true false]")
	expect(t, "behind jammed", c.Behind(jammed), "[true true true false]")

	free := sys.WithoutControl().Control
	expect(t, "free", []bool{c.Free(), free.Free(), free.Accepts([]int{polish}), free.Forbids(0, polish)}, "[false true true false]")
}

func TestMarks(t *testing.T) {
	sys := system.Of(testkit.Parse(t, workshop))
	all := []bool{true, true, true, true}
	nothing, raw, rawAndTool := []bool{false, false, false}, []bool{true, false, false}, []bool{true, false, true}
	expect(t, "from nothing", sys.Names(sys.Fire(all, nothing, false)), "[close]")
	expect(t, "from raw", sys.Names(sys.Fire(all, raw, false)), "[cut close scrap]")
	expect(t, "from raw and a tool", sys.Names(sys.Fire(all, rawAndTool, false)), "[cut close polish scrap]")
	expect(t, "back from nothing", sys.Names(sys.Fire(all, nothing, true)), "[scrap cut close]")
	expect(t, "kept", sys.Keep(all, rawAndTool, nothing), "[false true true true]")
	expect(t, "kept without scrap", sys.Keep([]bool{true, false, true, true}, raw, nothing), "[false false false true]")
	expect(t, "the marks given, after all that", raw, "[true false false]")
}

func TestIntegers(t *testing.T) {
	huge := testkit.Must(cvasmon.ParseRat("-1e30"))(t)
	testkit.WithTally(t, func(tally *budget.Tally) {
		ints, denom := system.Integers([]cvasmon.Rat{testkit.Frac(-1, 6), {}, testkit.Frac(3, 4), huge}, num.New(10), tally)
		expect(t, "denominator", denom, "60")
		expect(t, "integers", ints, "[-10 0 45 -60000000000000000000000000000000]")
	})
}

func TestGCD(t *testing.T) {
	expect(t, "fractions", system.GCD(testkit.Frac(3, 4), testkit.Frac(9, 10)), "3/20")
	expect(t, "integers", system.GCD(cvasmon.Int(12), cvasmon.Int(18)), "6")
	expect(t, "with zero", system.GCD(testkit.Frac(2, 3), cvasmon.Rat{}), "2/3")
}
