package exact_test

import (
	"context"
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"math/big"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"example.com/cvasmon"
	"example.com/cvasmon/compile"
	"example.com/cvasmon/exact"
	"example.com/cvasmon/internal/testkit"
)

var large = flag.Bool("large", false, "also audit the longest tower words")

// audit returns a report that has been through JSON and has verified.
func audit(t testkit.Failer, m *cvasmon.Model, trace cvasmon.Trace) *exact.Report {
	t.Helper()
	r := clone(t, testkit.Must(exact.Audit(context.Background(), m, trace))(t))
	var want error
	if r.Unproved != nil {
		want = exact.ErrUnproved
	}
	if err := exact.Verify(context.Background(), m, r); !errors.Is(err, want) {
		t.Fatal(err, "\n", string(testkit.Must(json.Marshal(r))(t)))
	}
	if (r.Reason == "") != (r.Verdict == cvasmon.Accepted) {
		t.Fatal("a stream that is ", r.Verdict, " has the reason ", r.Reason)
	}
	if r.Start != nil {
		replayBig(t, m, r)
	}
	return r
}

func clone(t testkit.Failer, r *exact.Report) *exact.Report {
	t.Helper()
	copied := new(exact.Report)
	if err := json.Unmarshal(testkit.Must(json.Marshal(r))(t), copied); err != nil {
		t.Fatal(err)
	}
	return copied
}

// replayBig follows a run with math/big, straight from the model's Spec.
func replayBig(t testkit.Failer, m *cvasmon.Model, r *exact.Report) {
	toBig := func(x cvasmon.Rat) *big.Rat { z, _ := new(big.Rat).SetString(x.String()); return z }
	spec, counters := m.Spec(), map[string]*big.Rat{}
	within := func(ranges map[string]cvasmon.Range) {
		for c, x := range counters {
			if want := ranges[c]; x.Cmp(toBig(want.Min)) < 0 || !want.Unbounded && x.Cmp(toBig(want.Max)) > 0 {
				t.Fatal(c, " is ", x, ", outside ", want)
			}
		}
	}
	for _, c := range spec.Counters {
		counters[c] = toBig(r.Start[c])
	}
	within(spec.Start)
	for i, name := range slices.Concat(r.Stream, r.Completion) {
		e, amount := spec.Events[testkit.Must(m.Event(name))(t)], toBig(r.Amounts[i])
		ok := amount.Sign() > 0 && (e.Unbounded || amount.Cmp(toBig(e.Max)) <= 0)
		for c, rate := range e.Take {
			counters[c].Sub(counters[c], new(big.Rat).Mul(amount, toBig(rate)))
			ok = ok && counters[c].Sign() >= 0
		}
		for c, rate := range e.Give {
			counters[c].Add(counters[c], new(big.Rat).Mul(amount, toBig(rate)))
		}
		if !ok {
			t.Fatal("step ", i+1, " of the run is impossible")
		}
	}
	within(spec.Target)
}

func agree(t testkit.Failer, d *cvasmon.DFA, words [][]cvasmon.Event) {
	t.Helper()
	for _, word := range words {
		r := audit(t, d.Model(), cvasmon.Trace{Events: word})
		if v, at := testkit.Judge(d, word); r.Verdict != v || r.ViolatedAt != at {
			t.Fatal(r.Stream, ": the audit says ", r.Verdict, r.ViolatedAt, ", and the DFA ", v, at)
		}
	}
}

// longWords returns walks that stay alive, alone and with one event put in.
func longWords(r *rand.Rand, d *cvasmon.DFA, count, length int) (words [][]cvasmon.Event) {
	for range count {
		word := testkit.RandomWalk(r, d, 1+r.IntN(length))
		stray := cvasmon.Event(r.IntN(len(d.Model().Events())))
		words = append(words, word, slices.Insert(slices.Clone(word), r.IntN(len(word)+1), stray))
	}
	return words
}

func TestAgreesWithCorpus(t *testing.T) {
	for _, name := range testkit.Corpus(t, "small", "medium", "large") {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			d := testkit.DFA(t, name)
			words, walks := 64, 4
			if name == "halving-big" { // each completion takes 80 steps of 80-bit numbers
				words, walks = 4, 1
			}
			agree(t, d, testkit.Words(len(d.Model().Events()), words))
			agree(t, d, longWords(rand.New(rand.NewPCG(1, 2)), d, walks, 120))
		})
	}
}

func learn(t *rapid.T, m *cvasmon.Model) *cvasmon.DFA {
	return testkit.Must(compile.Compile(t.Context(), m, compile.WithRoute(compile.RouteLearn)))(t)
}

func TestAgreesWithRandomModels(t *testing.T) {
	testkit.Check(t, func(t *rapid.T) {
		d := learn(t, testkit.RandomModel(t))
		agree(t, d, testkit.Words(len(d.Model().Events()), 40))
		agree(t, d, longWords(testkit.Rand(t), d, 3, 30))
	})
}

// Holding some amounts of a real run fixed changes nothing, and holding any
// amounts fixed can only make a verdict worse, and a violation earlier.
func TestGivenAmounts(t *testing.T) {
	testkit.Check(t, func(t *rapid.T) {
		d := learn(t, testkit.RandomModel(t))
		r := testkit.Rand(t)
		m, word := d.Model(), testkit.RandomWalk(r, d, r.IntN(12))
		free := audit(t, m, cvasmon.Trace{Events: word})
		solved, guessed := make([]*cvasmon.Rat, len(word)), make([]*cvasmon.Rat, len(word))
		for i := range word {
			if r.IntN(3) > 0 {
				solved[i], guessed[i] = &free.Amounts[i], new(testkit.Frac(r.IntN(9), 6))
			}
		}
		if got := audit(t, m, cvasmon.Trace{Events: word, Amounts: solved}); got.Verdict != free.Verdict {
			t.Fatalf("%v is %v, but %v with the amounts %v", free.Stream, free.Verdict, got.Verdict, solved)
		}
		if got := audit(t, m, cvasmon.Trace{Events: word, Amounts: guessed}); got.Verdict < free.Verdict {
			t.Fatalf("%v is %v, but %v with the amounts %v", free.Stream, free.Verdict, got.Verdict, guessed)
		}
	})
}

// trace reads events such as "read write=1/2".
func trace(t testing.TB, m *cvasmon.Model, s string) (tr cvasmon.Trace) {
	for field := range strings.FieldsSeq(s) {
		name, amount, given := strings.Cut(field, "=")
		tr.Events = append(tr.Events, testkit.Must(m.Event(name))(t))
		tr.Amounts = append(tr.Amounts, nil)
		if given {
			tr.Amounts[len(tr.Amounts)-1] = new(testkit.Must(cvasmon.ParseRat(amount))(t))
		}
	}
	return tr
}

func TestReasons(t *testing.T) {
	for _, c := range []struct{ model, stream, want string }{
		{"upload", strings.Repeat("read write write ", 15), "sent can reach at most 983040 of 1048576"},
		{"upload", "write", "write at 1 takes from buffer, which must still be 0"},
		{"upload", "read=10 write=10.5", "write at 2 takes 10.5 from buffer, which holds at most 10"},
		{"upload", "read read=65537", "read at 2 has the amount 65537, which must be above 0 and at most 65536"},
		{"upload", "read=0", "read at 1 has the amount 0, which must be above 0 and at most 65536"},
		{"pool", "acquire", "free must reach 1000000, but stays below it"},
		{"pool", "acquire=1 release=1 release=1", "release at 3 takes from busy, which is 0"},
		{"pool", "acquire release release=1", "release at 3 takes 1 from busy, which holds less than 1"},
		{"commands", "CMD_DISPATCH", "inflight must come down to 0, but stays above it"},
		{"commands", "CMD_DISPATCH=1/3", "inflight must come down to 0, but is at least 1/3"},
		{"durable-file", "open write", "the stream is in control state opened, where it may not end"},
		{"durable-file", "open open", "open at 2 is not allowed in control state opened"},
		{"durable-file", "open write sync close", "after close at 4, dirty + synced can reach at most 4 of 16, and no later event can mend that"},
		{"running-example", "a=1", "after a at 1, p + q + r must come down to 0.5, but is at least 1, and no later event can mend that"},
		{"limit-only", "", "the language is empty: no stream reaches the target"},
	} {
		m := testkit.Model(t, c.model)
		if r := audit(t, m, trace(t, m, c.stream)); r.Reason != c.want {
			t.Errorf("%s: %s\n got %s\nwant %s", c.model, c.stream, r.Reason, c.want)
		}
	}
}

func TestReasonsOfRarerCauses(t *testing.T) {
	for _, c := range []struct{ model, stream, want string }{
		{
			`{events: {go: {}}, control: {start: p, accept: [p], states: {p: {go: q}, q: {}}}}`,
			"go", "go at 1 leads to control state q, from which no accepting state can be reached",
		},
		{
			`{counters: [a], events: {leak: {give: {a: 1}}}}`,
			"leak", "leak at 1 occurs in no run that reaches the target",
		},
		{
			`{counters: [a, b], events: {both: {give: {a: 1, b: 2}}, one: {give: {b: 1}}}, target: {a: 1, b: 2..3}}`,
			"one=1 one=1", "after one at 2, 2*a - b can reach at most -2 of -1, and no later event can mend that",
		},
		{
			`{counters: [a, key], events: {do: {give: {a: 1}}, undo: {take: {a: 1, key: 1}, give: {key: 1}}, lose: {take: {key: 1}}},
			  start: {a: 1, key: 1}}`,
			"lose=1", "after lose at 1, the events that the target needs cannot all occur",
		},
	} {
		m := testkit.Parse(t, c.model)
		if r := audit(t, m, trace(t, m, c.stream)); r.Reason != c.want {
			t.Errorf("%s:\n got %s\nwant %s", c.stream, r.Reason, c.want)
		}
	}
}

type towerWord struct {
	Model, Events string
	Repeats       []int
	Accepted      bool
}

func (w towerWord) String() string { return fmt.Sprint(w.Model, w.Repeats) }

func towerWords(t testing.TB) (words []towerWord) {
	for line := range strings.Lines(string(testkit.Must(os.ReadFile(testkit.Path(t, "testdata/corpus/tower-words.jsonl")))(t))) {
		var w towerWord
		if err := json.Unmarshal([]byte(line), &w); err != nil {
			t.Fatal(err)
		}
		words = append(words, w)
	}
	return words
}

func TestTowerWords(t *testing.T) {
	for _, w := range towerWords(t) {
		if w.Model == "tower-2-4" && !*large {
			continue
		}
		t.Run(w.String(), func(t *testing.T) {
			m := testkit.Model(t, w.Model)
			r := audit(t, m, trace(t, m, w.Events))
			if (r.Verdict == cvasmon.Accepted) != w.Accepted || r.Unproved != nil {
				t.Errorf("got %v, with %v unproved", r.Verdict, r.Unproved)
			}
			agree(t, testkit.Must(compile.Compile(t.Context(), m))(t), [][]cvasmon.Event{testkit.Word(t, m, w.Events)})
		})
	}
}

func TestUnproved(t *testing.T) {
	for claim, c := range map[exact.Claim]struct{ model, stream string }{
		exact.ClaimCompletion: {"{counters: [n], events: {add: {give: {n: 1}}}, target: {n: 1e12}}", "add"},
		exact.ClaimDeadEnd: {`{counters: [n], events: {skip: {}, add: {give: {n: 1}}}, target: {n: 2},
			control: {start: p, accept: [r], states: {p: {skip: q, add: p}, q: {add: r}, r: {}}}}`, "skip"},
	} {
		m := testkit.Parse(t, c.model)
		r := audit(t, m, trace(t, m, c.stream))
		if !slices.Equal(r.Unproved, []exact.Claim{claim}) {
			t.Errorf("got %v, want %v unproved", r.Unproved, claim)
		}
		r.Unproved = nil
		if err := exact.Verify(t.Context(), m, r); !errors.Is(err, exact.ErrRefuted) {
			t.Errorf("%v passed without evidence: %v", claim, err)
		}
	}
}

// Whether a completion exists does not depend on writing it out.
func TestFarTargetWithControl(t *testing.T) {
	for target, unproved := range map[int64]bool{1 << 15: false, 1 << 40: true} {
		spec := testkit.Model(t, "durable-file").Spec()
		spec.Target["synced"] = cvasmon.Range{Min: cvasmon.Int(target), Unbounded: true}
		m := testkit.Must(cvasmon.NewModel(spec))(t)
		if r := audit(t, m, trace(t, m, "open write")); r.Verdict != cvasmon.Pending || (r.Unproved != nil) != unproved {
			t.Errorf("target %d: got %v, with %v unproved", target, r.Verdict, r.Unproved)
		}
	}
}

func TestNumberLimits(t *testing.T) {
	spec := cvasmon.Spec{Counters: []string{"0"}, Start: map[string]cvasmon.Range{"0": cvasmon.Exactly(cvasmon.Int(1))}}
	var chain cvasmon.Trace
	forged := &exact.Report{Verdict: cvasmon.Violated, Farkas: []exact.Proof{{Prices: map[string]cvasmon.Rat{}}}}
	for i := range 105 {
		from, to := fmt.Sprint(i), fmt.Sprint(i+1)
		spec.Counters = append(spec.Counters, to)
		chain.Events = append(chain.Events, cvasmon.Event(i))
		spec.Events = append(spec.Events, cvasmon.EventSpec{
			Name: from, Take: map[string]cvasmon.Rat{from: testkit.Must(cvasmon.ParseRat("1e199"))(t)}, Give: map[string]cvasmon.Rat{to: cvasmon.Int(1)},
		})
		spec.Target = map[string]cvasmon.Range{to: {Unbounded: true}}
		forged.Farkas[0].Prices[from] = testkit.Must(cvasmon.ParseRat(fmt.Sprint("1/", strings.Repeat("7", 9000), i)))(t)
	}
	_, err := exact.Audit(t.Context(), testkit.Must(cvasmon.NewModel(spec))(t), chain)
	if !strings.Contains(fmt.Sprint(err), "limit of 65536 bits") {
		t.Errorf("evidence too long to read back: got %v", err)
	}
	spec.Events = []cvasmon.EventSpec{{Name: "all", Take: map[string]cvasmon.Rat{}}}
	for _, c := range spec.Counters {
		spec.Events[0].Take[c] = cvasmon.Int(1)
	}
	if err := exact.Verify(t.Context(), testkit.Must(cvasmon.NewModel(spec))(t), forged); !strings.Contains(fmt.Sprint(err), "limit of 262144 bits") {
		t.Errorf("multipliers whose sum is huge: got %v", err)
	}
}

func TestErrors(t *testing.T) {
	m := testkit.Model(t, "upload")
	long := cvasmon.Trace{Events: make([]cvasmon.Event, 100_000)}
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := exact.Audit(cancelled, m, long); !errors.Is(err, context.Canceled) {
		t.Errorf("cancelled: %v", err)
	}
	var over *cvasmon.BudgetError
	if _, err := exact.Audit(t.Context(), m, long, exact.WithBudget(cvasmon.Budget{Memory: 1 << 20})); !errors.As(err, &over) || over.Resource != cvasmon.ResourceMemory {
		t.Errorf("over budget: %v", err)
	}
	for want, tr := range map[string]cvasmon.Trace{
		"event 2 of the trace is number 7": {Events: []cvasmon.Event{0, 7}},
		"2 events but 1 amounts":           {Events: []cvasmon.Event{0, 0}, Amounts: []*cvasmon.Rat{nil}},
	} {
		if _, err := exact.Audit(t.Context(), m, tr); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
	if _, err := exact.Audit(t.Context(), nil, cvasmon.Trace{}); err == nil {
		t.Error("audited without a model")
	}
}
