// Package check judges every stream of a trace file, in one pass.
//
// An [Engine] decides the verdicts, and each kind has a file: dfa.go, meter.go
// and tracker.go. What goes wrong is a fault, which is a value; only reason.go
// puts it in words.
package check

import (
	"errors"
	"fmt"
	"io"

	"example.com/cvasmon"
	"example.com/cvasmon/internal/format/trace"
)

// Stream is the result for one key.
type Stream struct {
	Key        string
	Events     int64 // those after a violation too
	ViolatedAt int64
	Line       int // of the violation, or else of the last event

	follower  follower // stays where it was before the violation
	violation *fault
}

// Verdict says where the stream stands.
func (s *Stream) Verdict() cvasmon.Verdict {
	if s.violation != nil {
		return cvasmon.Violated
	}
	return s.follower.verdict()
}

// Options say how to check a trace.
type Options struct {
	Engine Engine
	// Spare, if set, is called at most once, if Engine meets a limit or turns slow
	// early in the trace. It returns an engine with the same verdicts, or nil to go
	// on as before. Neither engine may use amounts or starts.
	Spare func() Engine

	MaxKeys int
	// Violated is called as soon as a stream is.
	Violated func(*Stream)
}

// Run reads r to its end and returns the streams in order of first appearance.
func Run(r *trace.Reader, opts Options) ([]*Stream, error) {
	c := &checker{reader: r, opts: opts, engine: opts.Engine, byKey: map[string]*Stream{}}
	if opts.Spare != nil {
		c.spare = &spare{build: opts.Spare}
	}
	for {
		record, err := r.Next()
		if errors.Is(err, io.EOF) {
			break
		}
		if err != nil {
			return nil, err
		}
		if err := c.observe(record); err != nil {
			return nil, err
		}
	}
	if len(c.streams) == 0 && !r.Keyed() { // the one stream is empty
		if _, err := c.begin(&trace.Record{}); err != nil {
			return nil, err
		}
	}
	return c.streams, nil
}

// checker is one run over a trace.
type checker struct {
	reader  *trace.Reader
	opts    Options
	engine  Engine
	spare   *spare // nil if there is none, or it is too late for it
	streams []*Stream
	byKey   map[string]*Stream
}

func (c *checker) observe(record *trace.Record) error {
	s := c.byKey[string(record.Key)]
	if s == nil {
		var err error
		s, err = c.begin(record)
		if err != nil {
			return err
		}
	}
	if record.Kind == trace.StartOnly {
		return nil
	}
	s.Events++
	if s.violation != nil {
		return nil
	}
	s.Line = record.Line
	if record.Kind == trace.UnknownEvent {
		return c.fail(s, &fault{kind: unknownEvent, name: record.Name})
	}
	if f := c.step(s, record); f != nil {
		return c.fail(s, f)
	}
	return nil
}

func (c *checker) step(s *Stream, record *trace.Record) *fault {
	if c.spare != nil {
		return c.stepWithSpare(s, record.Event)
	}
	return s.follower.step(record.Event, record.Amount)
}

// begin makes the stream of a first record, and leaves it before any event.
func (c *checker) begin(first *trace.Record) (*Stream, error) {
	if len(c.streams) >= c.opts.MaxKeys && first.Line > 0 {
		return nil, c.reader.At(first.Line, fmt.Errorf("there are more keys than the limit of %d; raise --max-keys", c.opts.MaxKeys))
	}
	start, err := c.reader.Start(first)
	if err != nil {
		return nil, err
	}
	key := string(first.Key)
	s := &Stream{Key: trace.KeyText(key), Line: first.Line, follower: c.engine.newFollower()}
	c.byKey[key] = s
	c.streams = append(c.streams, s)
	if f := s.follower.start(start); f != nil {
		return s, c.fail(s, f)
	}
	return s, nil
}

// fail violates a stream at its latest event, or returns the error of a fault
// that leaves the stream with no verdict.
func (c *checker) fail(s *Stream, f *fault) error {
	if !f.violates() {
		return c.reader.At(s.Line, s.whyNoVerdict(f))
	}
	s.violation = f
	s.ViolatedAt = s.Events
	c.opts.Violated(s)
	return nil
}
