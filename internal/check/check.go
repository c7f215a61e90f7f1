// Package check judges every stream of a trace file, in one pass.
package check

import (
	"errors"
	"fmt"
	"io"

	"example.com/cvasmon"
	"example.com/cvasmon/internal/format/trace"
	"example.com/cvasmon/internal/metering"
	"example.com/cvasmon/internal/text"
)

// Stream is the result for one key.
type Stream struct {
	Key        string
	Events     int64
	ViolatedAt int64
	Line       int // of the violation, or else of the last event
	Violated   bool

	state   cvasmon.State // before the violation, if there is one
	reading metering.Reading
}

// Judge follows streams, by a DFA or on real counters.
type Judge interface {
	Verdict(*Stream) cvasmon.Verdict
	// WhyPending says what a pending stream lacks.
	WhyPending(*Stream) string

	begin(*Stream)
	// step applies an event, or says why it is a violation.
	step(*Stream, *trace.Record) (violation string, err error)
}

// Run reads r to its end and returns the streams in order of first appearance.
// It calls violated as soon as a stream is.
func Run(r *trace.Reader, j Judge, maxKeys int, violated func(s *Stream, reason string)) ([]*Stream, error) {
	var streams []*Stream
	byKey := map[string]*Stream{}
	begin := func(key string, line int) *Stream {
		s := &Stream{Key: key, Line: line}
		byKey[key], streams = s, append(streams, s)
		if j.begin(s); s.Violated {
			violated(s, text.EmptyLanguage)
		}
		return s
	}
	for {
		rec, err := r.Next()
		if errors.Is(err, io.EOF) {
			if streams == nil && !r.Keyed {
				begin("", 0)
			}
			return streams, nil
		} else if err != nil {
			return nil, err
		}
		s := byKey[string(rec.Key)]
		if s == nil {
			if len(streams) >= maxKeys {
				return nil, r.At(fmt.Errorf("there are more keys than the limit of %d; raise --max-keys", maxKeys))
			}
			s = begin(string(rec.Key), rec.Line)
		}
		if s.Events++; s.Violated {
			continue
		}
		s.Line = rec.Line
		if reason, err := j.step(s, rec); err != nil {
			return nil, r.At(err)
		} else if reason != "" {
			s.Violated, s.ViolatedAt = true, s.Events
			violated(s, reason)
		}
	}
}
