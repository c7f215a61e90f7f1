package system

import (
	"fmt"

	"example.com/cvasmon"
	"example.com/cvasmon/internal/text"
)

// The methods here say what a meter does: it follows real counters from one
// start, and never looks ahead.

// StartPoint returns the start, which a meter needs to be a single point.
func (s *System) StartPoint() ([]cvasmon.Rat, error) {
	start := make([]cvasmon.Rat, len(s.Start))
	for c, r := range s.Start {
		if start[c] = r.Min; !r.IsPoint() {
			return nil, fmt.Errorf("a meter needs a single start, but counter %s starts in the range %v", text.Quote(s.Counters[c]), r)
		}
	}
	return start, nil
}

// Misuse says what is wrong with an event whatever the counters are, or "". The
// words follow the event's name.
func (s *System) Misuse(state int32, e int, amount *cvasmon.Rat) string {
	switch event := &s.Events[e]; {
	case !event.Allows(amount):
		return fmt.Sprintf("has the amount %v, which must be above 0 and at most %v", amount, event.Max)
	case s.Control.Forbids(state, e):
		return "is not allowed in " + s.Control.Describe(state)
	}
	return ""
}

// Refusal is like Misuse, but if that finds nothing it applies the event to
// counters, or says why it cannot.
func (s *System) Refusal(state int32, counters []cvasmon.Rat, e int, amount cvasmon.Rat) string {
	if misuse := s.Misuse(state, e, &amount); misuse != "" {
		return misuse
	}
	if a := s.Events[e].Apply(counters, amount); a != nil {
		return fmt.Sprintf("takes %v from %s, which holds %v", amount.Mul(a.Take), text.Name(s.Counters[a.Counter]), counters[a.Counter])
	}
	return ""
}

// Unmet says why a stream may not end here, or "".
func (s *System) Unmet(state int32, counters []cvasmon.Rat) string {
	if !s.Control.Accept[state] {
		return "the stream is in " + s.Control.Describe(state) + ", where it may not end"
	}
	for c, r := range s.Target {
		if !r.Contains(counters[c]) {
			return fmt.Sprintf("%s is %v, and must end at %v", text.Name(s.Counters[c]), counters[c], r)
		}
	}
	return ""
}

// Enabled returns the events that can occur in some amount.
func (s *System) Enabled(state int32, counters []cvasmon.Rat) (events []int) {
	marked := make([]bool, len(counters))
	for c, x := range counters {
		marked[c] = x.Sign() > 0
	}
	for e := range s.Events {
		if !s.Control.Forbids(state, e) && !s.Events[e].Blocked(marked, false) {
			events = append(events, e)
		}
	}
	return events
}

// Describe names a state for a message.
func (c Control) Describe(state int32) string { return "control state " + text.Name(c.Names[state]) }
