package main

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/nats-io/nats.go/jetstream"
)

// A worker that has missed an acquire takes its release for a violation, and one
// that has missed a release takes a leak for a sound stream. JetStream passes over
// what is gone without a word, so the worker must look, and stop with one of these.
var (
	errEventsLost = errors.New("events may have been lost")
	errOtherLog   = errors.New("the log of events is not the one that this partition was read from")
)

// cursor is how far a partition has been read, and in which log.
type cursor struct {
	// LogCreated tells a log from a later one of the same name, whose positions
	// begin again from 1.
	LogCreated time.Time `json:"log_created"`
	// ReadTo is a position up to which the partition has no unread message.
	ReadTo uint64 `json:"read_to"`
}

// beginningOf returns the cursor before the first message that a log ever had.
func beginningOf(log *jetstream.StreamInfo) cursor {
	first := max(log.Config.FirstSeq, 1)
	return cursor{LogCreated: log.Created, ReadTo: first - 1}
}

func endOf(log *jetstream.StreamInfo) cursor {
	return cursor{LogCreated: log.Created, ReadTo: log.State.LastSeq}
}

// check returns an error unless the log still has every message after c. The log
// does not say which partition a removed message was of, so any one counts.
func (c cursor) check(log *jetstream.StreamInfo) error {
	state := log.State
	switch {
	case !log.Created.Equal(c.LogCreated):
		return fmt.Errorf("%w: it was made anew at %s", errOtherLog, log.Created.Format(time.RFC3339))
	case state.LastSeq < c.ReadTo:
		return fmt.Errorf("%w: it ends at position %d, and had reached %d", errOtherLog, state.LastSeq, c.ReadTo)
	case state.FirstSeq > c.ReadTo+1:
		return fmt.Errorf("%w: retention or a purge removed positions %d to %d before they were read", errEventsLost, c.ReadTo+1, state.FirstSeq-1)
	}
	if i := slices.IndexFunc(state.Deleted, func(position uint64) bool { return position > c.ReadTo }); i >= 0 {
		return fmt.Errorf("%w: position %d was removed before it was read", errEventsLost, state.Deleted[i])
	}
	return nil
}
