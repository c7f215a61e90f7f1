package monitor

import (
	"bytes"
	"crypto/sha256"
	"errors"
	"fmt"
	"reflect"

	"example.com/cvasmon/internal/text"
	"example.com/cvasmon/internal/wire"
	"example.com/cvasmon/monitor/internal/keytext"
)

// A snapshot is framed by package wire. Its body is a header and then, for each
// stream, its key and what snapshot_stream.go writes.
//
// Version 2 adds trackers, and a preface to the streams that need one. A snapshot
// that uses neither is written as version 1, so an older release can read it.
const newestSnapshotVersion = 2

// storage is how the streams of one engine stand in a snapshot.
type storage struct {
	mode    string // names the engine
	version uint32 // the first that has the engine
	table   []byte // whatever gives its states their meaning, beside the model
	amounts bool   // recorded events have amounts

	// A stream that is not running is stored as one of these states, or as
	// unjudgedState+1 if it was refused. No running state is greater.
	violatedState uint32
	unjudgedState uint32
}

// header is what must be the same in a snapshot and the monitor that restores it.
type header struct {
	mode        string
	fingerprint []byte // of the model and the engine's table
	keyShape    string
}

// codec reads and writes the snapshots of one monitor.
type codec struct {
	header  header
	keys    *keyCodec
	streams streamCodec
}

func newCodec[K comparable](r *rules) (*codec, error) {
	keys, err := newKeyCodec(reflect.TypeFor[K]())
	if err != nil {
		return nil, err
	}
	storage, err := r.engine.storage()
	if err != nil {
		return nil, err
	}
	model, err := r.model.MarshalJSON()
	if err != nil {
		return nil, err
	}
	fingerprint := sha256.Sum256(append(model, storage.table...))
	return &codec{
		header:  header{mode: storage.mode, fingerprint: fingerprint[:], keyShape: keys.shape},
		keys:    keys,
		streams: streamCodec{rules: r, storage: storage},
	}, nil
}

func snapshotFormat(version uint32) wire.Format {
	format := wire.Snapshot
	format.Version = version
	return format
}

func (k *keyed[K]) snapshot() ([]byte, error) {
	if k == nil {
		return nil, nil
	}
	c, err := newCodec[K](k.rules)
	if err != nil {
		return nil, err
	}
	version := c.streams.storage.version
	b := c.header.appendTo(snapshotFormat(version).Begin())

	var key K
	var encodedKey []byte
	keyValue := reflect.ValueOf(&key).Elem()
	for next, s := range k.byKey.Range {
		key = next
		encodedKey, err = c.keys.write(encodedKey[:0], keyValue)
		if err != nil {
			return nil, fmt.Errorf("saving the key %s: %w", text.Quote(keytext.Of(key)), err)
		}
		k.rules.view(s, func(s *lockedStream) {
			if c.streams.needsPreface(s) {
				version = newestSnapshotVersion
			}
			b = append(b, encodedKey...)
			b = c.streams.appendStream(b, s)
		})
	}
	copy(b, snapshotFormat(version).Begin()) // only now is the version known
	return wire.Seal(b), nil
}

// restore adds the streams of a snapshot to k, which nobody else has yet.
func (k *keyed[K]) restore(snapshot []byte) error {
	c, err := newCodec[K](k.rules)
	if err != nil {
		return err
	}
	version := uint32(newestSnapshotVersion)
	if bytes.HasPrefix(snapshot, snapshotFormat(1).Begin()) {
		version = 1
	}
	in, err := snapshotFormat(version).Open(snapshot)
	if err != nil {
		return err
	}
	stored := readHeader(in)
	if err := c.header.mismatch(stored); err != nil && in.Err() == nil {
		return err
	}
	for in.Len() > 0 {
		var key K
		c.keys.read(in, reflect.ValueOf(&key).Elem())
		s := c.streams.readStream(in, version)
		if in.Err() != nil {
			break
		}
		k.quotaFor(k.rules.statusOf(s).phase).begun.Add(1) // whatever the limit
		if _, twice := k.byKey.LoadOrStore(key, s); twice {
			in.Fail(fmt.Errorf("the key %s appears twice", text.Quote(keytext.Of(key))))
		}
	}
	if err := in.Close(); err != nil {
		return fmt.Errorf("invalid snapshot: %w", err)
	}
	return nil
}

func (h header) appendTo(b []byte) []byte {
	b = wire.AppendBytes(b, []byte(h.mode))
	b = wire.AppendBytes(b, h.fingerprint)
	return wire.AppendBytes(b, []byte(h.keyShape))
}

func readHeader(in *wire.Reader) header {
	var h header
	h.mode = string(in.Bytes("the mode"))
	h.fingerprint = in.Bytes("the fingerprint")
	h.keyShape = string(in.Bytes("the key type"))
	return h
}

// mismatch says how a stored header differs from h, or returns nil.
func (h header) mismatch(stored header) error {
	switch {
	case stored.mode != h.mode:
		return fmt.Errorf("the snapshot is of a %s, not a %s", text.Quote(stored.mode), text.Quote(h.mode))
	case !bytes.Equal(stored.fingerprint, h.fingerprint):
		return errors.New("the snapshot was taken with another model")
	case stored.keyShape != h.keyShape:
		return fmt.Errorf("the snapshot's keys are %s, not %s", text.Quote(stored.keyShape), text.Quote(h.keyShape))
	default:
		return nil
	}
}
