package metering

import (
	"fmt"
	"strings"

	"example.com/cvasmon"
	"example.com/cvasmon/internal/system"
	"example.com/cvasmon/internal/text"
)

// Kind says what sort of thing is wrong.
type Kind uint8

// The kinds of fault. Each comment names the fields of [Fault] that it sets.
const (
	None Kind = iota

	// The start is wrong.
	StartOutside   // Counter, Held
	StartMissing   // Counter
	UnknownCounter // Name

	// An event is wrong.
	AmountOutside // Event, Amount
	AmountMissing // Event
	MoveForbidden // Event, Control
	CounterShort  // Event, Counter, Held, and in Amount what the event takes

	// The stream may not end here.
	EndForbidden // Control
	CounterOff   // Counter, Held
)

// Fault is one thing that is wrong with a stream. The zero value is no fault.
type Fault struct {
	Kind    Kind
	Event   int
	Counter int
	Control int32
	Amount  cvasmon.Rat
	Held    cvasmon.Rat
	Name    string
}

// Violates reports whether the fault shows that the stream is wrong. The faults
// of a start or an event that do not are gaps in what the meter was told.
func (f Fault) Violates() bool {
	switch f.Kind {
	case StartOutside, AmountOutside, MoveForbidden, CounterShort:
		return true
	default:
		return false
	}
}

// Explain puts faults in the model's words. Those for an event's fault follow
// the event's name, as in "release at 3 takes 1 from busy, which holds 0".
func (r Rule) Explain(faults ...Fault) string {
	clauses := make([]string, len(faults))
	for i, f := range faults {
		clauses[i] = r.explain(f)
	}
	return strings.Join(clauses, "; ")
}

func (r Rule) explain(f Fault) string {
	sys := r.sys
	counter := func() string { return text.Name(sys.Counters[f.Counter]) }
	switch f.Kind {
	case StartOutside:
		if f.Held.Sign() < 0 {
			return fmt.Sprintf("%s starts at %s, and no counter may be below 0", counter(), system.Show(f.Held))
		}
		return fmt.Sprintf("%s starts at %s, and must start at %s", counter(), system.Show(f.Held), system.ShowRange(sys.Start[f.Counter]))
	case StartMissing:
		return fmt.Sprintf("a meter needs a single start, but counter %s starts in the range %s", text.Quote(sys.Counters[f.Counter]), system.ShowRange(sys.Start[f.Counter]))
	case UnknownCounter:
		return "the start names the unknown counter " + text.Quote(f.Name) + text.Hint(f.Name, sys.Counters)
	case AmountOutside:
		clause := "has the amount " + system.Show(f.Amount) + ", which must be above 0"
		if event := sys.Events[f.Event]; !event.Unbounded {
			clause += " and at most " + system.Show(event.Max)
		}
		return clause
	case AmountMissing:
		return "has no amount, which a meter needs for an event whose max is any"
	case MoveForbidden:
		return "is not allowed in " + sys.Control.Describe(f.Control)
	case CounterShort:
		return fmt.Sprintf("takes %s from %s, which holds %s", system.Show(f.Amount), counter(), system.Show(f.Held))
	case EndForbidden:
		return "the stream is in " + sys.Control.Describe(f.Control) + ", where it may not end"
	case CounterOff:
		return fmt.Sprintf("%s is %s, and must end at %s", counter(), system.Show(f.Held), system.ShowRange(sys.Target[f.Counter]))
	default:
		return "nothing is wrong"
	}
}
