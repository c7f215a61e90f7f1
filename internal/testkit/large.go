package testkit

import (
	"math/rand/v2"
	"slices"
	"testing"

	"example.com/cvasmon"
	"example.com/cvasmon/internal/metering"
	"example.com/cvasmon/internal/system"
)

// LargeModels returns the names of the models in testdata/large, which are too
// large for any DFA.
func LargeModels() []string {
	return []string{"upload-100MiB", "proxy-1GiB", "jobs-100k", "erasure-10GiB"}
}

// LargeStream is a stream of a large model, with amounts that a meter accepts.
type LargeStream struct {
	Model   *cvasmon.Model
	Events  []cvasmon.Event
	Amounts []int64
	// Scarce occurs as few times as the model's quantities allow.
	Scarce cvasmon.Event
}

// WholeStream returns an accepted stream of one of the [LargeModels]. It repeats a
// short pattern, as a service's loop would.
func WholeStream(t testing.TB, name string) LargeStream {
	t.Helper()
	model := Must(cvasmon.LoadModel(Path(t, "testdata/large/"+name+".yaml")))(t)
	s := LargeStream{Model: model}
	event := func(name string) cvasmon.Event { return Must(model.Event(name))(t) }
	add := func(times int, name string, amount int64) {
		for range times {
			s.Events = append(s.Events, event(name))
			s.Amounts = append(s.Amounts, amount)
		}
	}
	const kib, mib, gib = 1 << 10, 1 << 20, 1 << 30
	switch name {
	case "upload-100MiB":
		s.Scarce = event("write")
		for range 100 * mib / (64 * kib) {
			add(1, "read", 64*kib)
			add(2, "write", 32*kib)
		}
	case "proxy-1GiB":
		s.Scarce = event("send")
		for range gib / (64 * kib) {
			add(1, "read", 64*kib)
			for range 2 {
				add(2, "encrypt", 16*kib)
				add(2, "send", 16*kib)
				add(1, "ack", 32*kib)
			}
		}
	case "jobs-100k":
		s.Scarce = event("finish")
		for batch := range 999 {
			if batch%10 == 0 {
				add(1, "lease", 10)
				add(1, "fail", 10)
				add(1, "retry", 9)
				add(1, "drop", 1)
			}
			add(1, "lease", 100)
			add(1, "finish", 100)
		}
	case "erasure-10GiB":
		s.Scarce = event("putParity")
		for range 10 * gib / (5 * mib) {
			add(5, "read", mib)
			add(4, "encode", 128*kib)
			add(5, "putData", mib)
			add(2, "putParity", mib)
		}
	default:
		t.Fatalf("%s is not a large model", name)
	}
	return s
}

// OneTooFew returns the events of s without the last that is scarce. Whatever the
// amounts, they are pending.
func (s LargeStream) OneTooFew() []cvasmon.Event {
	last := len(s.Events) - 1
	for s.Events[last] != s.Scarce {
		last--
	}
	return slices.Concat(s.Events[:last], s.Events[last+1:])
}

// Shuffled returns s with its events out of step, as concurrent workers would
// leave them. A meter still accepts it.
func (s LargeStream) Shuffled(r *rand.Rand) LargeStream {
	s.Events = slices.Clone(s.Events)
	s.Amounts = slices.Clone(s.Amounts)
	meter := metering.NewRule(system.Of(s.Model))
	// occurs applies event i, and reports whether the counters allowed it.
	occurs := func(at *metering.Reading, i int) bool {
		return meter.Step(at, int(s.Events[i]), new(cvasmon.Int(s.Amounts[i]))).Kind == metering.None
	}
	// Each pass swaps some neighbours that can occur in either order.
	const passes = 6
	for range passes {
		at, _ := meter.Start(nil) // a large model starts at one point
		for i := range len(s.Events) - 1 {
			trial := metering.Reading{Counters: slices.Clone(at.Counters)}
			if r.IntN(2) == 0 && occurs(&trial, i+1) && occurs(&trial, i) {
				s.Events[i], s.Events[i+1] = s.Events[i+1], s.Events[i]
				s.Amounts[i], s.Amounts[i+1] = s.Amounts[i+1], s.Amounts[i]
			}
			occurs(&at, i)
		}
	}
	return s
}
