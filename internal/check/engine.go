package check

import (
	"example.com/cvasmon"
	"example.com/cvasmon/internal/metering"
)

// Engine judges the streams of one model, in one way.
type Engine interface {
	newFollower() follower
	// strained reports whether steps have become far slower than is usual.
	strained() bool
}

// follower is an engine's hold on one stream. A start or a step returns nil if
// all is well. After a violation, the follower stays where it was before.
type follower interface {
	// start is called once, first, with the values that the trace gives, if any.
	start(given map[string]cvasmon.Rat) *fault
	// step applies an event, whose amount is nil if the trace gives none.
	step(e cvasmon.Event, amount *cvasmon.Rat) *fault
	// verdict is Accepted or Pending.
	verdict() cvasmon.Verdict

	wording
}

// fault is why a stream cannot go on.
type fault struct {
	kind faultKind

	event   cvasmon.Event          // of an eventFails, or a pastLimit after the start
	amount  *cvasmon.Rat           // of an eventFails
	given   map[string]cvasmon.Rat // of a startFails
	name    string                 // of an unknownEvent
	counter int                    // of a meter's pastLimit
	rule    metering.Fault         // set if the meter's rule found the fault
}

type faultKind uint8

const (
	startFails   faultKind = iota // no stream that starts so can be accepted
	eventFails                    // the event cannot be right
	unknownEvent                  // the model lacks the event
	pastLimit                     // the engine has met one of its limits
)

// violates reports whether the fault shows that the stream is wrong. Any other
// shows only that the engine cannot judge it.
func (f *fault) violates() bool {
	if f.rule.Kind != metering.None {
		return f.rule.Violates()
	}
	return f.kind != pastLimit
}
