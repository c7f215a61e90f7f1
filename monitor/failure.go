package monitor

import (
	"fmt"
	"slices"

	"example.com/cvasmon"
	"example.com/cvasmon/internal/text"
)

// Kind says how a stream failed.
type Kind uint8

// The kinds of failure.
const (
	Violated     Kind = iota + 1 // no continuation can make the stream right
	Unfinished                   // End came while the stream was pending
	Evicted                      // it was pending, and idle for too long
	Interrupted                  // Close came while it was pending
	KeyLimit                     // there were too many live streams to judge it
	ForeignEvent                 // the model has no such event
	Overflow                     // a counter of a Meter outgrew 63 bits
)

var kindNames = [...]string{"", "violated", "unfinished", "evicted", "interrupted", "key limit", "foreign event", "overflow"}

func (k Kind) String() string {
	if k == 0 || int(k) >= len(kindNames) {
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

// Failure describes a failed stream. Its slices belong to the receiver.
type Failure[K comparable] struct {
	Key  K
	Kind Kind
	// Position counts the stream's events up to the failure, and Event is the
	// last of them. Event means nothing if the stream failed by ending: as
	// Unfinished, Evicted or Interrupted.
	Position uint64
	Event    cvasmon.Event
	// Expected has the events that were possible in place of Event or, if the
	// stream failed by ending, next.
	Expected []cvasmon.Event
	// Reason says the same for people, in the model's own words.
	Reason string

	// Trace is what [Config.Record] kept, ready for exact.Audit. Cut says that
	// it stops short of the failure.
	Trace cvasmon.Trace
	Cut   bool
}

func (f Failure[K]) String() string {
	stream := "stream " + text.Name(fmt.Sprint(f.Key))
	if _, shared := any(f.Key).(NoKey); shared {
		stream = "shared stream"
	}
	return fmt.Sprintf("%s: %v: %s", stream, f.Kind, f.Reason)
}

// fault is a Failure without its key.
type fault = Failure[NoKey]
