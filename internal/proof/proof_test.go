package proof_test

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"example.com/cvasmon"
	"example.com/cvasmon/internal/budget"
	"example.com/cvasmon/internal/proof"
	"example.com/cvasmon/internal/testkit"
)

// The reports here are written out in full, so no solver takes part. Each holds,
// and each tampering with one must be refused for the right reason.

const (
	pool = `{counters: [free, busy], start: {free: 2}, target: {free: 2}, events: {
		acquire: {take: {free: 1}, give: {busy: 1}}, release: {take: {busy: 1}, give: {free: 1}}}}`

	// body has a start in a range, and an event with no max.
	body = `{counters: [source, room], start: {source: 1..100, room: 3}, target: {room: any}, events: {
		read: {take: {source: 1, room: 1}, max: any}}}`

	file = `{counters: [n], target: {n: 2}, events: {add: {give: {n: 1}}, skip: {}, jam: {}},
		control: {start: open, accept: [closed], states: {
			open: {add: open, skip: last, jam: stuck}, last: {add: closed}, closed: {}, stuck: {add: stuck}}}}`

	// In keyed, undo needs a key that nothing gives, and halve can never finish.
	keyed = `{counters: [a, key, h], target: {key: any}, events: {
		do: {give: {a: 1}}, undo: {take: {a: 1, key: 1}, give: {key: 1}},
		fill: {give: {h: 1}}, halve: {take: {h: 2}, give: {h: 1}}}}`
)

func number(s string) cvasmon.Rat {
	x, err := cvasmon.ParseRat(s)
	if err != nil {
		panic(err)
	}
	return x
}

func numbers(s string) (list []cvasmon.Rat) {
	for field := range strings.FieldsSeq(s) {
		list = append(list, number(field))
	}
	return list
}

// values reads "free=2 busy=0".
func values(s string) map[string]cvasmon.Rat {
	byName := map[string]cvasmon.Rat{}
	for field := range strings.FieldsSeq(s) {
		name, value, _ := strings.Cut(field, "=")
		byName[name] = number(value)
	}
	return byName
}

// report reads a stream such as "acquire=1 release".
func report(verdict cvasmon.Verdict, stream string) *proof.Report {
	r := &proof.Report{Verdict: verdict}
	for field := range strings.FieldsSeq(stream) {
		name, amount, given := strings.Cut(field, "=")
		r.Stream = append(r.Stream, name)
		r.Given = append(r.Given, nil)
		if given {
			r.Given[r.Events] = new(number(amount))
		}
		r.Events++
	}
	if verdict == cvasmon.Violated {
		r.ViolatedAt = r.Events
	}
	return r
}

func run(start, amounts, completion string) *proof.Run {
	return &proof.Run{Start: values(start), Amounts: numbers(amounts), Completion: strings.Fields(completion)}
}

func priced(prices string, multipliers ...proof.Multiplier) proof.Proof {
	return proof.Proof{Prices: values(prices), Multipliers: multipliers}
}

func at(position int, counter string) proof.Multiplier {
	return proof.Multiplier{Position: position, Counter: counter, Value: cvasmon.Int(1)}
}

func check(t *testing.T, model string, r *proof.Report) (err error) {
	m := proof.NewModel(testkit.Parse(t, model))
	testkit.WithTally(t, func(tally *budget.Tally) { err = proof.Check(m, r, tally) })
	return err
}

// tampering is a change to a report, and a part of the error that it must cause.
type tampering struct {
	want   string
	change func(r *proof.Report)
}

func holdsUntil(t *testing.T, model string, honest func() *proof.Report, tamperings ...tampering) {
	t.Helper()
	if err := check(t, model, honest()); err != nil {
		t.Fatalf("the honest report: %v", err)
	}
	for i, c := range tamperings {
		r := honest()
		c.change(r)
		if err := check(t, model, r); !errors.Is(err, proof.ErrRefuted) || !strings.Contains(err.Error(), c.want) {
			t.Errorf("tampering %d: got %v, want %q", i, err, c.want)
		}
	}
}

func acceptedPool() *proof.Report {
	r := report(cvasmon.Accepted, "acquire release")
	r.Run = run("free=2", "1 1", "")
	return r
}

func TestAccepted(t *testing.T) {
	holdsUntil(t, pool, acceptedPool,
		tampering{"verdict is unknown", func(r *proof.Report) { r.Verdict = cvasmon.Unknown }},
		tampering{"no multipliers", func(r *proof.Report) { r.Verdict = cvasmon.Pending }},
		tampering{"that it calls violated", func(r *proof.Report) { r.Verdict = cvasmon.Violated }},
		tampering{"places a violation", func(r *proof.Report) { r.ViolatedAt = 1 }},
		tampering{"places a violation", func(r *proof.Report) { r.Before = r.Run }},
		tampering{"counts 3 events", func(r *proof.Report) { r.Events++ }},
		tampering{"1 given amounts", func(r *proof.Report) { r.Given = r.Given[:1] }},
		tampering{`unknown event "borrow"`, func(r *proof.Report) { r.Stream[0] = "borrow" }},
		tampering{`unknown counter "idle"`, func(r *proof.Report) { r.Run.Start = values("free=2 idle=0") }},
		tampering{"starts with busy at 1", func(r *proof.Report) { r.Run.Start = values("free=2 busy=1") }},
		tampering{"starts with free at 0", func(r *proof.Report) { r.Run.Start = nil }},
		tampering{"2 events but 1 amounts", func(r *proof.Report) { r.Run.Amounts = numbers("1") }},
		tampering{"2 events but 3 amounts", func(r *proof.Report) { r.Run.Amounts = numbers("1 1 1") }},
		tampering{"amount 1 is 0", func(r *proof.Report) { r.Run.Amounts = numbers("0 0") }},
		tampering{"amount 1 is -1", func(r *proof.Report) { r.Run.Amounts = numbers("-1 -1") }},
		tampering{"at most 1", func(r *proof.Report) { r.Run.Amounts = numbers("2 2") }},
		tampering{"but 1/2 was given", func(r *proof.Report) { r.Given[1] = new(number("1/2")) }},
		tampering{"takes busy below zero", func(r *proof.Report) { r.Run.Amounts = numbers("1/2 1") }},
		tampering{"ends with free at 3/2", func(r *proof.Report) { r.Run.Amounts = numbers("1 1/2") }},
		tampering{"neither a completion", func(r *proof.Report) { r.Run = run("free=2", "1 1/2 1/2", "release") }},
		tampering{"nor multipliers", func(r *proof.Report) { r.Proofs = []proof.Proof{{}} }},
		tampering{"lists as unproved", func(r *proof.Report) { r.Unproved = []string{proof.ClaimCompletion} }},
		tampering{"no run", func(r *proof.Report) {
			r.Run = nil
			r.Unproved = []string{proof.ClaimCompletion}
		}},
	)
	if err := check(t, pool, nil); !errors.Is(err, proof.ErrRefuted) {
		t.Errorf("no report: %v", err)
	}
}

// An event takes before it gives, so it cannot borrow from itself.
func TestTakeComesBeforeGive(t *testing.T) {
	const model = `{counters: [a], start: {a: any}, target: {a: any}, events: {use: {take: {a: 1}, give: {a: 2}}}}`
	holdsUntil(t, model, func() *proof.Report {
		r := report(cvasmon.Accepted, "use")
		r.Run = run("a=1", "1", "")
		return r
	}, tampering{"takes a below zero", func(r *proof.Report) { r.Run.Start = values("a=1/2") }})

	// So too a multiplier stands between the two.
	holdsUntil(t, model, func() *proof.Report {
		r := report(cvasmon.Violated, "use=1")
		r.GivenStart = values("a=1/2")
		r.Before = run("a=1/2", "", "")
		r.Proofs = []proof.Proof{priced("", at(1, "a"))}
		return r
	}, tampering{"within reach", func(r *proof.Report) { r.Proofs[0].Multipliers[0].Position = 2 }})
}

func TestPending(t *testing.T) {
	holdsUntil(t, pool, func() *proof.Report {
		r := report(cvasmon.Pending, "acquire")
		r.Run = run("free=2", "1 1", "release")
		r.Proofs = []proof.Proof{priced("free=1")}
		return r
	},
		tampering{"no run", func(r *proof.Report) { r.Run = nil }},
		tampering{`unknown event "return"`, func(r *proof.Report) { r.Run.Completion[0] = "return" }},
		tampering{"no multipliers", func(r *proof.Report) { r.Proofs = nil }},
		tampering{"within reach", func(r *proof.Report) { r.Proofs[0] = priced("") }},
		tampering{"within reach", func(r *proof.Report) { r.Proofs[0] = priced("free=-1") }},
		tampering{"within reach", func(r *proof.Report) { r.Proofs[0] = priced("free=1 busy=1") }},
		tampering{"proof 1 leave", func(r *proof.Report) { r.Proofs = []proof.Proof{priced("busy=1"), priced("free=1")} }},
		tampering{"proof 2 leave", func(r *proof.Report) { r.Proofs = append(r.Proofs, priced("")) }},
		tampering{`unknown counter "idle"`, func(r *proof.Report) { r.Proofs[0] = priced("free=1 idle=1") }},
		tampering{"lists as unproved", func(r *proof.Report) { r.Unproved = []string{proof.ClaimDeadEnd} }},
		tampering{"lists as unproved", func(r *proof.Report) { r.Unproved = []string{"everything"} }},
		tampering{"within reach", func(r *proof.Report) { // the proof of another stream
			r.Stream = []string{"acquire", "release"}
			r.Events = 2
			r.Given = nil
			r.Run.Completion = nil
		}},
	)
}

func TestViolated(t *testing.T) {
	holdsUntil(t, pool, func() *proof.Report {
		r := report(cvasmon.Violated, "acquire=1/2 release release=1/2")
		r.Before = run("free=2", "1/2 1/2", "")
		r.Proofs = []proof.Proof{priced("", at(3, "busy"))}
		return r
	},
		tampering{"in a stream of 3", func(r *proof.Report) { r.ViolatedAt = 4 }},
		tampering{"in a stream of 3", func(r *proof.Report) { r.ViolatedAt = -1 }},
		tampering{"that it calls violated", func(r *proof.Report) { r.ViolatedAt = 0 }},
		tampering{"1 events but 2 amounts", func(r *proof.Report) { r.ViolatedAt = 2 }},
		tampering{"no run", func(r *proof.Report) { r.Before = nil }},
		tampering{"no multipliers", func(r *proof.Report) { r.Proofs = nil }},
		tampering{"within reach", func(r *proof.Report) { r.Given[2] = new(number("1/4")) }},
		tampering{"within reach", func(r *proof.Report) { r.Given[0] = nil }},
		tampering{"within reach", func(r *proof.Report) { r.Proofs[0] = priced("", at(2, "busy")) }},
		tampering{"within reach", func(r *proof.Report) { r.Proofs[0] = priced("", at(3, "free")) }},
		tampering{"within reach", func(r *proof.Report) { r.Proofs[0].Multipliers[0].Value = cvasmon.Rat{} }},
		tampering{"is negative", func(r *proof.Report) { r.Proofs[0].Multipliers[0].Value = number("-1") }},
		tampering{"position 0 is out of place", func(r *proof.Report) { r.Proofs[0] = priced("", at(0, "busy")) }},
		tampering{"position 5 is out of place", func(r *proof.Report) { r.Proofs[0] = priced("", at(5, "busy")) }},
		tampering{"position 2 is out of place", func(r *proof.Report) { r.Proofs[0] = priced("", at(3, "busy"), at(2, "busy")) }},
		tampering{`unknown counter "idle"`, func(r *proof.Report) { r.Proofs[0] = priced("", at(3, "idle")) }},
		tampering{"a later acquire would raise", func(r *proof.Report) { r.Proofs[0] = priced("busy=1") }},
		tampering{"lists as unproved", func(r *proof.Report) { r.Unproved = []string{proof.ClaimDeadEnd} }},
	)
}

func TestAmountOutOfBounds(t *testing.T) {
	holdsUntil(t, pool, func() *proof.Report {
		r := report(cvasmon.Violated, "acquire acquire=2")
		r.Unproved = []string{proof.ClaimCompletion}
		return r
	},
		tampering{"no multipliers", func(r *proof.Report) { r.Given[1] = new(number("1")) }},
		tampering{"within reach", func(r *proof.Report) { r.Proofs = []proof.Proof{priced("")} }},
		tampering{"rules out the completion", func(r *proof.Report) { r.Given[0] = new(number("0")) }},
		tampering{"lists as unproved", func(r *proof.Report) { r.Unproved = append(r.Unproved, proof.ClaimCompletion) }},
	)
}

func TestGivenStartAndNoMax(t *testing.T) {
	holdsUntil(t, body, func() *proof.Report {
		r := report(cvasmon.Accepted, "read")
		r.GivenStart = values("source=3")
		r.Run = run("source=3 room=3", "3", "")
		return r
	},
		tampering{"starts with source at 3, not 2", func(r *proof.Report) { r.GivenStart = values("source=2") }},
		tampering{`unknown counter "size"`, func(r *proof.Report) { r.GivenStart = values("size=3") }},
		tampering{"amount 1 is 0, which must be above 0", func(r *proof.Report) { r.Run.Amounts = numbers("0") }},
		tampering{"starts with room at 4, not 3", func(r *proof.Report) {
			r.GivenStart = values("room=4")
			r.Run.Start = values("source=3 room=4")
		}},
	)
	// Four bytes do not fit through a room of three.
	holdsUntil(t, body, func() *proof.Report {
		r := report(cvasmon.Violated, "")
		r.GivenStart = values("source=4")
		r.Proofs = []proof.Proof{priced("source=-1 room=1")}
		return r
	},
		tampering{"within reach", func(r *proof.Report) { r.GivenStart = values("source=3") }},
		tampering{"within reach", func(r *proof.Report) { r.GivenStart = nil }},
	)
	holdsUntil(t, body, func() *proof.Report {
		r := report(cvasmon.Violated, "")
		r.GivenStart = values("source=101")
		return r
	},
		tampering{"no multipliers", func(r *proof.Report) { r.GivenStart = values("source=100") }},
		tampering{"rules out the completion", func(r *proof.Report) {
			r.Verdict = cvasmon.Pending
			r.Unproved = []string{proof.ClaimCompletion}
		}},
	)
}

// Each of these proofs would hold if some bound that is missing were 0 or 1.
func TestMissingBounds(t *testing.T) {
	for model, prices := range map[string]string{
		`{counters: [n], target: {n: 5}, events: {add: {give: {n: 1}, max: any}}}`:        "n=1",
		`{counters: [n], start: {n: any}, target: {n: 5}, events: {add: {give: {n: 1}}}}`: "n=1",
		`{counters: [n], start: {n: 5}, target: {n: any}, events: {add: {give: {n: 1}}}}`: "n=-1",
		`{counters: [n], start: {n: ..4}, target: {n: 5}, events: {add: {give: {n: 1}}}}`: "n=1",
		`{counters: [n], start: {n: 5}, target: {n: ..6}, events: {add: {give: {n: 1}}}}`: "n=-1",
	} {
		lie := report(cvasmon.Pending, "add")
		lie.Unproved = []string{proof.ClaimCompletion}
		lie.Proofs = []proof.Proof{priced(prices)}
		if err := check(t, model, lie); !strings.Contains(fmt.Sprint(err), "within reach") {
			t.Errorf("%s: got %v", model, err)
		}
	}
}

func TestControl(t *testing.T) {
	// Control alone shows that the stream may not end.
	holdsUntil(t, file, func() *proof.Report {
		r := report(cvasmon.Pending, "add")
		r.Run = run("", "1 1 1", "skip add")
		return r
	},
		tampering{"control does not accept", func(r *proof.Report) { r.Run = run("", "1 1", "add") }},
		tampering{"control does not accept", func(r *proof.Report) { r.Run = run("", "1 1 1 1", "skip skip add") }},
		tampering{"within reach", func(r *proof.Report) { r.Proofs = []proof.Proof{priced("")} }},
	)
	// Control alone shows the violation.
	holdsUntil(t, file, func() *proof.Report {
		r := report(cvasmon.Violated, "add jam")
		r.Before = run("", "1 1 1", "skip add")
		return r
	}, tampering{"no multipliers", func(r *proof.Report) { r.Stream[1] = "skip" }})
	// Control leaves no later event that could add to n.
	holdsUntil(t, file, func() *proof.Report {
		r := report(cvasmon.Violated, "add skip add=1/2")
		r.Before = run("", "1 1 1", "add")
		r.Proofs = []proof.Proof{priced("n=1")}
		return r
	}, tampering{"a later add would raise", func(r *proof.Report) {
		r.ViolatedAt = 1
		r.Before = run("", "1 1 1", "add skip add")
	}})
	// Control leaves one more add, which multipliers cannot count.
	holdsUntil(t, file, func() *proof.Report {
		r := report(cvasmon.Violated, "skip")
		r.Before = run("", "1 1 1", "add skip add")
		r.Unproved = []string{proof.ClaimDeadEnd}
		return r
	},
		tampering{"no multipliers", func(r *proof.Report) { r.Unproved = nil }},
		tampering{"no multipliers", func(r *proof.Report) { // an accepted stream, called a dead end
			r.Stream = []string{"add", "skip", "add"}
			r.Given = nil
			r.Events = 3
			r.ViolatedAt = 3
			r.Before = run("", "1 1 1", "add")
		}},
	)
}

// The later events are those that control allows, however far ahead, on the way
// to an accepting state.
func TestLaterEvents(t *testing.T) {
	const model = `{counters: [n], target: {n: 1}, events: {wait: {}, add: {give: {n: 1}}},
		control: {start: p, accept: [%s], states: {p: {wait: q}, q: {add: r}, r: {}}}}`
	empty := report(cvasmon.Violated, "")
	empty.Proofs = []proof.Proof{priced("n=1")}
	if err := check(t, fmt.Sprintf(model, "q"), empty); err != nil {
		t.Errorf("add leads nowhere: %v", err)
	}
	if err := check(t, fmt.Sprintf(model, "r"), empty); !strings.Contains(fmt.Sprint(err), "a later add would raise") {
		t.Errorf("add leads to acceptance: %v", err)
	}
}

func TestDeadEndNeedsControlThatRestricts(t *testing.T) {
	const model = `{counters: [n], target: {n: 1}, events: {add: {give: {n: 1}}}, control: {start: p, accept: [p], states: {p: {add: p}}}}`
	lie := report(cvasmon.Violated, "")
	lie.Proofs = []proof.Proof{priced("n=1")}
	lie.Unproved = []string{proof.ClaimDeadEnd}
	if err := check(t, model, lie); !strings.Contains(fmt.Sprint(err), "a later add would raise") {
		t.Errorf("got %v", err)
	}
}

func TestListOfProofs(t *testing.T) {
	violated := func(stream string, proofs ...proof.Proof) func() *proof.Report {
		return func() *proof.Report {
			r := report(cvasmon.Violated, stream)
			r.Before = run("", "", "")
			r.Proofs = slices.Clone(proofs)
			return r
		}
	}
	// The first proof shows that there is no key, so undo cannot begin.
	holdsUntil(t, keyed, violated("do", priced("", at(2, "key")), priced("a=-1")),
		tampering{"a later undo would raise", func(r *proof.Report) { r.Proofs = r.Proofs[1:] }},
		tampering{"a later undo would raise", func(r *proof.Report) { slices.Reverse(r.Proofs) }},
		tampering{"proof 1 leave", func(r *proof.Report) { r.Proofs = r.Proofs[:1] }},
		tampering{"a later undo would raise", func(r *proof.Report) { r.Proofs[0] = priced("", at(1, "key")) }},
		tampering{"a later undo would raise", func(r *proof.Report) {
			r.Proofs[0] = priced("", proof.Multiplier{Position: 2, Counter: "key"})
		}},
	)
	// The first proof shows nothing new, but the target has no h for halve to leave.
	holdsUntil(t, keyed, violated("fill", priced(""), priced("h=-1")),
		tampering{"a later halve would raise", func(r *proof.Report) { r.Proofs = r.Proofs[1:] }},
	)
}

// A tight proof rules out only what it has to. Each list here would hold if its
// first proof ruled out the event that then refutes the second.
func TestTightProofRulesOutLittle(t *testing.T) {
	const halve = "halve: {take: {h: 2}, give: {h: 1}}"
	for _, c := range []struct {
		name, model string
		first       proof.Proof
		holds       bool
	}{
		{"the target allows h", `target: {h: ..1/2}, events: {` + halve + `}`, priced(""), false},
		{"another event takes h", `events: {` + halve + `, drain: {take: {h: 1}}}`, priced(""), false},
		{"sink takes what drain gives", `events: {drain: {take: {h: 1}, give: {x: 1}}, sink: {take: {x: 1}}}`, priced(""), false},
		{"drain loses, so it goes", `events: {` + halve + `, drain: {take: {h: 1}, give: {x: 1}}}`, priced("x=-1"), true},
		{"x must end at 0, so drain cannot finish", `target: {x: any}, events: {drain: {take: {h: 1, x: 1}, give: {x: 1}}}`, priced("x=1"), true},
		{"x has no price", `target: {x: any}, events: {drain: {take: {h: 1, x: 1}, give: {x: 1}}}`, priced(""), false},
		{"y must end at 1, so drain can finish", `events: {drain: {take: {h: 1, y: 1}, give: {y: 1}}}`, priced("y=1"), false},
	} {
		spec := testkit.Parse(t, `{counters: [h, x, y], start: {h: 1, y: 1}, `+c.model+`}`).Spec()
		spec.Target["y"] = cvasmon.Exactly(cvasmon.Int(1))
		r := report(cvasmon.Violated, "")
		r.Proofs = []proof.Proof{c.first, priced("h=-1")}
		err := check(t, testkit.Must(cvasmon.NewModel(spec))(t).String(), r)
		if c.holds && err != nil || !c.holds && !strings.Contains(fmt.Sprint(err), "would raise the total of proof 2") {
			t.Errorf("%s: got %v", c.name, err)
		}
	}
}

func TestReplay(t *testing.T) {
	m := proof.NewModel(testkit.Parse(t, pool))
	all := []string{"{0  0 [2 0]}", "{1 acquire 1 [1 1]}", "{2 release 1 [2 0]}"}
	for n := 1; n <= len(all); n++ {
		var steps []string
		visit := func(s proof.Step) bool {
			steps = append(steps, fmt.Sprint(s))
			return len(steps) < n
		}
		testkit.WithTally(t, func(tally *budget.Tally) {
			if err := proof.Replay(m, acceptedPool(), tally, visit); err != nil || !slices.Equal(steps, all[:n]) {
				t.Errorf("stopped after %d steps: got %q, %v", n, steps, err)
			}
		})
	}
}

func TestLongCheckStops(t *testing.T) {
	r := report(cvasmon.Pending, strings.Repeat("acquire ", 100_000))
	m := proof.NewModel(testkit.Parse(t, pool))
	ctx, cancel := context.WithCancel(t.Context())
	err := budget.Run(ctx, cvasmon.Budget{}, "", func(tally *budget.Tally) {
		cancel()
		t.Error("the check ran to its end:", proof.Check(m, r, tally))
	})
	if !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}
