package monitor

import (
	"fmt"
	"slices"

	"example.com/cvasmon/internal/text"
)

// Kind says how a stream failed.
type Kind uint8

// The kinds of failure.
const (
	Violated     Kind = iota + 1 // no continuation can make the stream right
	Unfinished                   // End or another Begin came while the stream was pending
	Evicted                      // it was pending, and idle for too long
	Interrupted                  // Close came while it was pending
	KeyLimit                     // there were too many live streams to judge it
	ForeignEvent                 // the model has no such event
	Overflow                     // its numbers outgrew the limit of a Meter or a Tracker
	Overdue                      // it has stayed pending for too long, and lives on
	Abandoned                    // it was pending when the object tied to it was collected
	Misused                      // a start or an amount that was needed is missing, or Begin named no counter of the model
)

// noFailure stands for a Kind where all went well.
const noFailure Kind = 0

var kindNames = [...]string{
	Violated:     "violated",
	Unfinished:   "unfinished",
	Evicted:      "evicted",
	Interrupted:  "interrupted",
	KeyLimit:     "key limit",
	ForeignEvent: "foreign event",
	Overflow:     "overflow",
	Overdue:      "overdue",
	Abandoned:    "abandoned",
	Misused:      "misused",
}

func (k Kind) String() string {
	if k == noFailure || int(k) >= len(kindNames) {
		return fmt.Sprintf("Kind(%d)", uint8(k))
	}
	return kindNames[k]
}

// MarshalText writes k as [Kind.String] does.
func (k Kind) MarshalText() ([]byte, error) { return []byte(k.String()), nil }

// UnmarshalText reads what MarshalText wrote.
func (k *Kind) UnmarshalText(data []byte) error {
	i := slices.Index(kindNames[:], string(data))
	if i <= 0 {
		return fmt.Errorf("unknown kind of failure %s", text.Quote(string(data)))
	}
	*k = Kind(i)
	return nil
}

// isLeak reports whether the failure is that the stream was left pending. Then
// the call to blame is the one that made it pending, and not the last one.
func (k Kind) isLeak() bool {
	switch k {
	case Unfinished, Evicted, Interrupted, Overdue, Abandoned:
		return true
	default:
		return false
	}
}
