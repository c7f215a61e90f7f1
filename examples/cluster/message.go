package main

import (
	"crypto/rand"

	"example.com/cvasmon"
	"example.com/cvasmon/monitor"
)

// message is one event of a stream, or its end.
type message struct {
	Key   string `json:"key"`
	Event string `json:"event,omitempty"`
	End   bool   `json:"end,omitempty"`

	// These are optional, and let a worker tell a repeat: see [producer].
	Producer string `json:"producer,omitempty"`
	Number   uint64 `json:"number,omitempty"`
}

// apply gives m to a meter. An event that the model lacks fails its stream.
func (m message) apply(meter *monitor.Meter[string], model *cvasmon.Model) cvasmon.Verdict {
	if m.End {
		return meter.End(m.Key)
	}
	e, err := model.Event(m.Event)
	if err != nil {
		e = cvasmon.Event(len(model.Events()))
	}
	return meter.Observe(m.Key, e)
}

// result is the verdict of a stream that has ended.
type result struct {
	Key     string          `json:"key"`
	Verdict cvasmon.Verdict `json:"verdict"`
}

// producer numbers messages, so that publishing one again does no harm.
//
// A publish that timed out may still have been stored, and a release that is
// applied twice is a false violation. JetStream drops a repeat only within its
// duplicate window, which is two minutes by default. So a worker also remembers
// the highest number that it has applied from each producer, and skips any message
// that is not above it. For that, a producer must get each message stored before
// it publishes the next, and so must not be shared between goroutines.
type producer struct {
	id       string
	numbered uint64
}

// newProducer has a random id, since its numbers begin again from 1.
func newProducer() *producer { return &producer{id: rand.Text()} }

// number returns m ready to be published, once or many times.
func (p *producer) number(m message) message {
	p.numbered++
	m.Producer = p.id
	m.Number = p.numbered
	return m
}
