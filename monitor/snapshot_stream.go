package monitor

import (
	"encoding/binary"
	"errors"
	"math"
	"slices"
	"strings"
	"time"

	"example.com/cvasmon"
	"example.com/cvasmon/internal/wire"
)

// streamCodec reads and writes one stream of a snapshot, as these varints:
//
//	preface    only in version 2, and only if the stream needs it:
//	           0, the events left out, the number of start values, and for
//	           each the counter's name and its value
//	events     not 0, unless there is a preface
//	state      a refused stream ends here
//	room       what the engine saves
//	recording  its length, and each event; then, if the engine has amounts,
//	           that event's amount, or 0 if none was given
type streamCodec struct {
	rules   *rules
	storage storage
}

// recordingToSave returns the recording of s, or an empty one. That of a stream
// that has failed was handed over with its failure.
func (c streamCodec) recordingToSave(s *lockedStream) recording {
	if c.rules.options.record == 0 || !s.status.phase.running() {
		return recording{}
	}
	return *s.notes.recording
}

func (c streamCodec) needsPreface(s *lockedStream) bool {
	recording := c.recordingToSave(s)
	return s.status.events == 0 || len(recording.start) > 0 || recording.leftOut > 0
}

func (c streamCodec) appendStream(b []byte, s *lockedStream) []byte {
	recording := c.recordingToSave(s)
	if c.needsPreface(s) {
		b = appendPreface(b, recording)
	}
	b = binary.AppendUvarint(b, s.status.events)
	b = binary.AppendUvarint(b, uint64(c.storedState(s.status)))
	if s.status.phase == refused {
		return b
	}
	b = c.rules.engine.save(b, s)
	b = binary.AppendUvarint(b, uint64(len(recording.first)))
	for _, o := range recording.first {
		b = binary.AppendUvarint(b, uint64(o.event))
		if c.storage.amounts {
			b = binary.AppendUvarint(b, uint64(o.amount))
		}
	}
	return b
}

func appendPreface(b []byte, r recording) []byte {
	b = binary.AppendUvarint(b, 0)
	b = binary.AppendUvarint(b, r.leftOut)
	b = binary.AppendUvarint(b, uint64(len(r.start)))
	byName := func(x, y startValue) int { return strings.Compare(x.counter, y.counter) }
	for _, v := range slices.SortedFunc(slices.Values(r.start), byName) {
		b = wire.AppendBytes(b, []byte(v.counter))
		b = binary.AppendUvarint(b, uint64(v.value))
	}
	return b
}

func (c streamCodec) storedState(st status) uint32 {
	switch st.phase {
	case violated:
		return c.storage.violatedState
	case unjudged:
		return c.storage.unjudgedState
	case refused:
		return c.storage.unjudgedState + 1
	default:
		return st.state
	}
}

// readStream returns the next stream, which means nothing if in has failed.
func (c streamCodec) readStream(in *wire.Reader, version uint32) *stream {
	var stored recording
	events := in.Uint("the length of a stream", math.MaxUint64)
	if events == 0 {
		if version == 1 {
			in.Fail(errors.New("a stream has no events"))
		}
		stored = readPreface(in)
		events = in.Uint("the length of a stream", math.MaxUint64)
	}
	state := uint32(in.Uint("the state of a stream", uint64(c.storage.unjudgedState)+1))
	if state > c.storage.unjudgedState {
		return c.rules.newRefused(events)
	}

	s := c.rules.newLocked(c.rules.sampler.next())
	s.status.events = events
	switch state {
	case c.storage.unjudgedState: // first, as it is also violatedState if a DFA has none
		s.status.phase = unjudged
		c.rules.engine.load(in, s, false)
	case c.storage.violatedState:
		s.status.phase = violated
		c.rules.engine.load(in, s, false)
	default:
		s.status.state = state
		s.status.phase = phase(c.rules.engine.load(in, s, true))
	}

	stored.first = c.readRecorded(in)
	if stored.leftOut > events || uint64(len(stored.first)) > events-stored.leftOut {
		in.Fail(errors.New("a recording is longer than its stream"))
	}
	return c.rules.resume(s, stored)
}

func readPreface(in *wire.Reader) recording {
	const leastValueBytes = 2 // the length of a name, and a value
	var r recording
	r.leftOut = in.Uint("the number of events left out", math.MaxUint64)
	for range in.Count("the number of start values", leastValueBytes) {
		counter := string(in.Bytes("the name of a counter"))
		value := int64(in.Uint("a start value", math.MaxInt64))
		r.start = append(r.start, startValue{counter: counter, value: value})
	}
	return r
}

func (c streamCodec) readRecorded(in *wire.Reader) []occurrence {
	var recorded []occurrence
	for range in.Count("the length of a recording", 1) {
		o := occurrence{event: cvasmon.Event(in.Uint("a recorded event", uint64(c.rules.events-1)))}
		if c.storage.amounts {
			o.amount = int64(in.Uint("a recorded amount", math.MaxInt64))
			o.given = o.amount > 0
		}
		recorded = append(recorded, o)
	}
	return recorded
}

// resume fits a stream that was read to the options of the monitor that read it.
func (r *rules) resume(s *lockedStream, stored recording) *stream {
	if s.notes == nil && r.packing.inUse() {
		return newPacked(r.packing.pack(s.status))
	}
	if r.options.record > 0 {
		stored.first = slices.Clone(stored.first[:min(len(stored.first), r.options.record)])
		stored.startLost = s.status.events == 0 && len(stored.start) == 0
		*s.notes.recording = stored
	}
	if r.options.overdueAfter > 0 {
		s.notes.since = time.Now()
	}
	return &s.head
}
