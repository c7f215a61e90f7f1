package monitor

import (
	"bytes"
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"reflect"

	"example.com/cvasmon"
	"example.com/cvasmon/internal/text"
	"example.com/cvasmon/internal/wire"
)

// Snapshot returns the live streams, recordings included, in a form that is the
// same on every platform. It does not stop the monitor.
//
// Under load, each stream is saved as it was at some moment of the call, though
// not the same moment for all, and one that begins or ends meanwhile may be left
// out. To tie a snapshot to a place in a log, stop observing while it is taken.
//
// A key may be a string, an integer, a bool, a type that implements both
// [encoding.BinaryMarshaler] and [encoding.BinaryUnmarshaler], or an array or a
// struct of exported fields of those.
func (c *streams[K]) Snapshot() ([]byte, error) {
	keys, err := newKeyCodec(reflect.TypeFor[K]())
	if err != nil {
		return nil, err
	}
	fingerprint, err := c.fingerprint()
	if err != nil {
		return nil, err
	}
	b := wire.AppendBytes(wire.Snapshot.Begin(), []byte(c.mode()))
	b = wire.AppendBytes(wire.AppendBytes(b, fingerprint), []byte(keys.shape))
	var key K
	var encoded []byte
	value := reflect.ValueOf(&key).Elem()
	for k, s := range c.byKey.Range {
		key = k
		if encoded, err = keys.write(encoded[:0], value); err != nil {
			return nil, fmt.Errorf("saving the key %s: %w", text.Quote(fmt.Sprint(k)), err)
		}
		c.read(s, func(st status) { b = c.appendStream(append(b, encoded...), st, s.ledger) })
	}
	return wire.Seal(b), nil
}

func (r *rules) mode() string {
	if r.gauge != nil {
		return "meter"
	}
	return "monitor"
}

// fingerprint covers all that gives a stored state its meaning.
func (r *rules) fingerprint() ([]byte, error) {
	data, err := r.model.MarshalJSON()
	if err == nil && r.dfa != nil {
		var table []byte
		table, err = r.dfa.MarshalJSON()
		data = append(data, table...)
	}
	sum := sha256.Sum256(data)
	return sum[:], err
}

func (r *rules) appendStream(b []byte, st status, l *ledger) []byte {
	b = binary.AppendUvarint(binary.AppendUvarint(b, st.events), uint64(st.state))
	if st.state == r.refused() {
		return b
	}
	if l == nil {
		l = &ledger{}
	}
	for _, n := range l.counters {
		b = binary.AppendUvarint(b, uint64(n))
	}
	recorded := l.recorded
	if !r.live(st.state) {
		recorded = nil // it has been reported
	}
	b = binary.AppendUvarint(b, uint64(len(recorded)))
	for _, o := range recorded {
		if b = binary.AppendUvarint(b, uint64(o.event)); r.gauge != nil {
			b = binary.AppendUvarint(b, uint64(o.amount)) // 0 for max
		}
	}
	return b
}

func (r *rules) readStream(in *wire.Reader, events int) (*stream, status) {
	st := status{events: in.Uint("the length of a stream", math.MaxUint64>>(r.width+r.shift+3))}
	st.state = cvasmon.State(in.Uint("the state of a stream", uint64(r.refused())))
	if st.events == 0 {
		in.Fail(errors.New("a stream has no events"))
	}
	if st.state == r.refused() {
		return r.plainStream(st), st
	}
	l := r.newStream().ledger
	if r.gauge != nil {
		for c := range l.counters {
			l.counters[c] = int64(in.Uint("a counter", math.MaxInt64))
		}
		l.outside = r.gauge.outside(l.counters)
	}
	n := in.Count("the length of a recording", 1)
	if uint64(n) > st.events {
		in.Fail(errors.New("a recording is longer than its stream"))
	}
	for i := range n {
		o := occurrence{event: cvasmon.Event(in.Uint("a recorded event", uint64(events-1)))}
		if r.gauge != nil {
			o.amount = int64(in.Uint("a recorded amount", math.MaxInt64))
			o.given = o.amount > 0
		}
		if uint64(i) < r.record {
			l.recorded = append(l.recorded, o)
		}
	}
	if l == nil {
		return r.plainStream(st), st
	}
	l.status = st
	return l.stream(), st
}

// Restore is like [New], with the streams of a snapshot. It refuses the whole
// of one that is damaged, or comes from another model or type of key.
//
// Idle times begin again. Every stream is kept even if there are more than
// MaxKeys, as a snapshot taken under load can have.
func Restore[K comparable](d *cvasmon.DFA, c Config[K], snapshot []byte) (*Monitor[K], error) {
	m := newMonitor(d, c)
	if err := m.restore(snapshot); err != nil {
		return nil, err
	}
	m.evictAfter(c.IdleTimeout)
	return m, nil
}

// RestoreMeter is [Restore] for a meter.
func RestoreMeter[K comparable](model *cvasmon.Model, c Config[K], snapshot []byte) (*Meter[K], error) {
	m, err := newMeter(model, c)
	if err == nil {
		err = m.restore(snapshot)
	}
	if err != nil {
		return nil, err
	}
	m.evictAfter(c.IdleTimeout)
	return m, nil
}

func (c *streams[K]) restore(snapshot []byte) error {
	keys, err := newKeyCodec(reflect.TypeFor[K]())
	if err != nil {
		return err
	}
	want, err := c.fingerprint()
	if err != nil {
		return err
	}
	in, err := wire.Snapshot.Open(snapshot)
	if err != nil {
		return err
	}
	switch mode, fingerprint, shape := string(in.Bytes("the mode")), in.Bytes("the fingerprint"), string(in.Bytes("the key type")); {
	case in.Err() != nil:
	case mode != c.mode():
		return fmt.Errorf("the snapshot is of a %s, not a %s", text.Quote(mode), text.Quote(c.mode()))
	case !bytes.Equal(fingerprint, want):
		return errors.New("the snapshot was taken with another model")
	case shape != keys.shape:
		return fmt.Errorf("the snapshot's keys are %s, not %s", text.Quote(shape), text.Quote(keys.shape))
	}
	for events := len(c.model.Events()); in.Len() > 0; {
		var key K
		keys.read(in, reflect.ValueOf(&key).Elem())
		s, st := c.readStream(in, events)
		if in.Err() != nil {
			break
		}
		c.quota(st.state).used.Add(1)
		if _, twice := c.byKey.LoadOrStore(key, s); twice {
			in.Fail(fmt.Errorf("the key %s appears twice", text.Quote(fmt.Sprint(key))))
		}
	}
	if err := in.Close(); err != nil {
		return fmt.Errorf("invalid snapshot: %w", err)
	}
	return nil
}
