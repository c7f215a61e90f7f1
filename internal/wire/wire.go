// Package wire holds the framing that cvasmon's binary formats share: a magic,
// a format version, a body and a checksum of all three.
//
//	magic     8 bytes
//	version   4 bytes, little-endian
//	body      unsigned varints, and byte strings with their lengths before them
//	checksum  4 bytes, little-endian: CRC-32C
package wire

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
)

// Format names one binary format.
type Format struct {
	Name    string // for messages
	Magic   string
	Version uint32
}

// The formats. Each magic starts with a byte that no text file does.
var (
	DFA      = Format{Name: "DFA", Magic: "\x89CVASDFA", Version: 1}
	Snapshot = Format{Name: "snapshot", Magic: "\x89CVASSNP", Version: 1}
)

// The sizes of the frame's fields, in bytes.
const (
	versionSize  = 4
	checksumSize = 4
)

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

// Begin returns the header, to which the caller appends a body.
func (f Format) Begin() []byte { return binary.LittleEndian.AppendUint32([]byte(f.Magic), f.Version) }

// Seal appends the checksum.
func Seal(data []byte) []byte {
	return binary.LittleEndian.AppendUint32(data, crc32.Checksum(data, castagnoli))
}

// AppendBytes appends a length and then b.
func AppendBytes(data, b []byte) []byte {
	return append(binary.AppendUvarint(data, uint64(len(b))), b...)
}

// AppendBool appends 1 or 0.
func AppendBool(data []byte, b bool) []byte {
	if b {
		return append(data, 1)
	}
	return append(data, 0)
}

// Open checks the frame and returns a reader of the body.
func (f Format) Open(data []byte) (*Reader, error) {
	rest, ok := bytes.CutPrefix(data, []byte(f.Magic))
	if !ok {
		return nil, fmt.Errorf("not a cvasmon %s: its first bytes are wrong", f.Name)
	}
	if len(rest) < versionSize+checksumSize {
		return nil, fmt.Errorf("the %s is cut short", f.Name)
	}
	if v := binary.LittleEndian.Uint32(rest); v != f.Version {
		return nil, fmt.Errorf("the %s has format version %d, and this cvasmon reads version %d", f.Name, v, f.Version)
	}
	end := len(data) - checksumSize
	if crc32.Checksum(data[:end], castagnoli) != binary.LittleEndian.Uint32(data[end:]) {
		return nil, fmt.Errorf("the %s is damaged or cut short: its checksum does not match", f.Name)
	}
	return &Reader{data: rest[versionSize : len(rest)-checksumSize]}, nil
}

// Reader reads a body. After a fault it returns zeros, and Close reports it.
type Reader struct {
	data []byte // what is left to read; nil after a fault
	err  error  // the first fault
}

// Fail records a fault, unless there is one already.
func (r *Reader) Fail(err error) {
	if r.err == nil {
		r.err = err
		r.data = nil
	}
}

// Len returns the number of bytes left.
func (r *Reader) Len() int { return len(r.data) }

// Uint reads an unsigned varint that is at most limit. What names it for a message.
func (r *Reader) Uint(what string, limit uint64) uint64 {
	if r.err != nil {
		return 0
	}
	v, size := binary.Uvarint(r.data)
	// A last byte of zero is padding. Refusing it leaves each value one encoding.
	padded := size > 1 && r.data[size-1] == 0
	if size <= 0 || padded {
		r.Fail(fmt.Errorf("%s is missing or malformed", what))
		return 0
	}
	if v > limit {
		r.Fail(fmt.Errorf("%s is %d, and can be at most %d", what, v, limit))
		return 0
	}
	r.data = r.data[size:]
	return v
}

// Count reads a number of items that each take at least size of the bytes
// left, so that a false count cannot make the caller allocate.
func (r *Reader) Count(what string, size int) int {
	n := r.Uint(what, uint64(len(r.data)/size))
	// The count has taken some of those bytes itself.
	if n > uint64(len(r.data)/size) {
		r.Fail(fmt.Errorf("%s is %d, which is more than the data holds", what, n))
		return 0
	}
	return int(n)
}

// Bytes reads what AppendBytes wrote. The result shares the reader's memory.
func (r *Reader) Bytes(what string) []byte {
	n := r.Count(what, 1)
	b := r.data[:n]
	r.data = r.data[n:]
	return b
}

// Err returns the first fault so far.
func (r *Reader) Err() error { return r.err }

// Close returns the first fault. Bytes left unread are one.
func (r *Reader) Close() error {
	if len(r.data) > 0 {
		r.Fail(errors.New("there are bytes after the end"))
	}
	return r.err
}
