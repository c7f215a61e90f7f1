package monitor_test

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"example.com/cvasmon"
	"example.com/cvasmon/exact"
	"example.com/cvasmon/internal/testkit"
	"example.com/cvasmon/monitor"
)

// The events of the copy model.
const (
	read cvasmon.Event = iota
	write
)

// copyModel copies a source of any size up to 1000, in reads of any size and
// writes of at most 100.
func copyModel(t testing.TB) *cvasmon.Model {
	return testkit.Must(cvasmon.ParseModel([]byte(`
name: copy
counters: [source, buffer, sent]
events:
  read: {take: {source: 1}, give: {buffer: 1}, max: any}
  write: {take: {buffer: 1}, give: {sent: 1}, max: 100}
start: {source: ..1000}
target: {sent: any}`)))(t)
}

func size(n int64) map[string]int64 { return map[string]int64{"source": n} }

func TestMeterBegin(t *testing.T) {
	in := new(inbox[string])
	model := copyModel(t)
	m := testkit.Must(monitor.NewMeter(model, monitor.Config[string]{OnFailure: in.add, Record: 10}))(t)

	same(t, m.Begin("empty", size(0)), cvasmon.Accepted)
	same(t, m.Stream("whole").Begin(size(150)), cvasmon.Pending)
	m.ObserveAmount("whole", read, 150)
	m.Observe("whole", write)
	same(t, m.ObserveAmount("whole", write, 50), cvasmon.Accepted)

	m.Begin("over", size(150))
	same(t, m.ObserveAmount("over", read, 151), cvasmon.Violated)
	same(t, testkit.Must(exact.Audit(t.Context(), model, in.failures[0].Trace))(t).ViolatedAt, 1)
	in.expect(t, "stream over: violated: read at 1 takes 151 from source, which holds 150")

	m.Begin("unread", size(5))
	same(t, m.End("unread"), cvasmon.Pending)
	in.expect(t, "stream unread: unfinished: still pending after 0 events: source is 5, and must end at 0")

	m.Begin("twice", size(5))
	same(t, m.Begin("twice", size(0)), cvasmon.Accepted)
	in.expect(t, "stream twice: unfinished: still pending after 0 events: source is 5, and must end at 0")
	same(t, m.Counts().Streams, 6)
}

func TestMeterRefusesStart(t *testing.T) {
	in := new(inbox[string])
	m := testkit.Must(monitor.NewMeter(copyModel(t), monitor.Config[string]{OnFailure: in.add, Continue: true}))(t)
	const needsBegin = `misused: a meter needs a single start, but counter "source" starts in the range 0..1000; call Begin with its value before the first event`

	same(t, m.Begin("big", size(1001)), cvasmon.Violated)
	same(t, m.ObserveAmount("big", read, 1), cvasmon.Violated)
	same(t, m.Begin("negative", size(-1)), cvasmon.Violated)
	same(t, m.ObserveAmount("no-begin", read, 1), cvasmon.Unknown)
	same(t, m.End("no-begin"), cvasmon.Unknown)
	same(t, m.Begin("no-value", nil), cvasmon.Unknown)
	same(t, m.Begin("typo", map[string]int64{"sorce": 1}), cvasmon.Unknown)
	m.Begin("without-amount", size(5))
	same(t, m.Observe("without-amount", read), cvasmon.Unknown)
	same(t, m.End("never-seen"), cvasmon.Unknown)
	in.expect(t,
		"stream big: violated: source starts at 1001, and must start at 0..1000",
		"stream negative: violated: source starts at -1, and no counter may be below 0",
		"stream no-begin: "+needsBegin,
		"stream no-value: "+needsBegin,
		`stream typo: misused: the start names the unknown counter "sorce"; did you mean "source"?`,
		"stream without-amount: misused: read at 1 has no amount, which a meter needs for an event whose max is any; call ObserveAmount, or use a tracker")

	_, err := monitor.NewSharedMeter(copyModel(t), monitor.Config[monitor.NoKey]{})
	same(t, strings.Contains(fmt.Sprint(err), "single start"), true)
}

func TestBeginAtTheLimits(t *testing.T) {
	in := new(inbox[int])
	halves := testkit.Must(cvasmon.ParseModel([]byte("{counters: [source], events: {read: {take: {source: 1/2}}}, start: {source: any}}")))(t)
	m := testkit.Must(monitor.NewMeter(halves, monitor.Config[int]{OnFailure: in.add, MaxKeys: 2}))(t)
	same(t, m.Begin(1, size(math.MaxInt64)), cvasmon.Unknown)
	same(t, m.Begin(2, size(1)), cvasmon.Pending)
	same(t, m.Begin(3, size(1)), cvasmon.Unknown)
	same(t, m.Observe(3, read), cvasmon.Unknown)
	in.expect(t,
		"stream 1: overflow: the start puts a counter beyond 63 bits",
		"stream 3: key limit: the stream cannot be judged, since there are too many live streams; end streams, or raise MaxKeys")
	same(t, m.Observe(2, read), cvasmon.Pending)
	same(t, m.Observe(2, read), cvasmon.Accepted)
	m.Close()
	same(t, m.Begin(4, size(1)), cvasmon.Unknown)
}

// Every size of a stream's room holds its last counter.
func TestMeterWithManyCounters(t *testing.T) {
	for _, n := range []int{1, 3, 4, 7, 8, 11, 12, 27, 28, 59, 60, 256, 257, 1024, 1025, 4096} {
		spec := cvasmon.Spec{}
		for c := range n {
			spec.Counters = append(spec.Counters, fmt.Sprint("c", c))
		}
		last := map[string]cvasmon.Rat{spec.Counters[n-1]: cvasmon.Int(1)}
		spec.Events = []cvasmon.EventSpec{{Name: "acquire", Give: last}, {Name: "release", Take: last}}
		m := testkit.Must(monitor.NewMeter(testkit.Must(cvasmon.NewModel(spec))(t), monitor.Config[int]{}))(t)
		for key := range 8 {
			same(t, m.Observe(key, acquire), cvasmon.Pending)
		}
		for key := range 8 {
			same(t, m.Observe(key, release), cvasmon.Accepted)
		}
	}
}

func TestHandlerMayBeginTheSameKey(t *testing.T) {
	var m *monitor.Meter[int]
	reports := 0
	m = testkit.Must(monitor.NewMeter(copyModel(t), monitor.Config[int]{OnFailure: func(monitor.Failure[int]) {
		reports++
		if reports == 1 {
			m.Begin(1, size(3))
		}
	}}))(t)
	m.Begin(1, size(1))
	m.Begin(1, size(2))
	st, _ := m.Inspect(1)
	same(t, st.Counters["source"].String(), "3") // the last to begin
	same(t, reports, 2)
}

// An audit of a trace without its start could accept what the meter did not.
func TestTraceWithALostStartIsCut(t *testing.T) {
	unrecorded := testkit.Must(monitor.NewMeter(copyModel(t), monitor.Config[int]{}))(t)
	unrecorded.Begin(1, size(5))
	in := new(inbox[int])
	m := testkit.Must(monitor.RestoreMeter(copyModel(t), monitor.Config[int]{Record: 10, OnFailure: in.add}, testkit.Must(unrecorded.Snapshot())(t)))(t)
	same(t, m.ObserveAmount(1, read, 9), cvasmon.Violated)
	same(t, in.failures[0].Cut, true)
}
