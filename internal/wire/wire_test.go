package wire_test

import (
	"encoding/binary"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"example.com/cvasmon/internal/testkit"
	"example.com/cvasmon/internal/wire"
)

var sample = wire.Format{Name: "sample", Magic: "\x89SAMPLES", Version: 3}

func open(t *testing.T, body string) *wire.Reader {
	t.Helper()
	return testkit.Must(sample.Open(wire.Seal(append(sample.Begin(), body...))))(t)
}

func TestLayout(t *testing.T) {
	body := wire.AppendBool(wire.AppendBytes(sample.Begin(), []byte("hi")), true)
	if want := "\x89SAMPLES\x03\x00\x00\x00\x02hi\x01"; string(body) != want {
		t.Errorf("got %q, want %q", body, want)
	}
	// The published check value of CRC-32C is 0xe3069283.
	if got := wire.Seal([]byte("123456789")); string(got) != "123456789\x83\x92\x06\xe3" {
		t.Errorf("sealed as %q", got)
	}
}

func TestReadsWhatWasWritten(t *testing.T) {
	body := binary.AppendUvarint(nil, math.MaxUint64)
	body = wire.AppendBytes(body, []byte("name"))
	body = wire.AppendBool(body, false)
	r := open(t, string(body))
	got := fmt.Sprintf("%d %s %d", r.Uint("a", math.MaxUint64), r.Bytes("b"), r.Uint("c", 1))
	if err := r.Close(); err != nil || got != "18446744073709551615 name 0" {
		t.Errorf("got %s, %v", got, err)
	}
}

func TestOpenRefuses(t *testing.T) {
	good := wire.Seal(append(sample.Begin(), "body"...))
	for i := range good {
		damaged := slices.Clone(good)
		damaged[i] ^= 0x10
		for _, data := range [][]byte{damaged, good[:i]} {
			if _, err := sample.Open(data); err == nil {
				t.Errorf("%q passed", data)
			}
		}
	}
	newer := wire.Format{Magic: sample.Magic, Version: 4}
	for want, data := range map[string][]byte{
		"not a cvasmon sample":    wire.Seal(wire.DFA.Begin()),
		"is cut short":            sample.Begin(),
		"format version 4":        wire.Seal(newer.Begin()),
		"checksum does not match": good[:len(good)-1],
	} {
		if _, err := sample.Open(data); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestReaderRefuses(t *testing.T) {
	for body, want := range map[string]string{
		"":          "the count is missing or malformed",
		"\x80":      "the count is missing or malformed",
		"\x81\x00a": "the count is missing or malformed",
		"\x09a":     "the count is 9, and can be at most 2",
		"\x02a":     "the count is 2, which is more than the data holds",
		"\x01ab":    "there are bytes after the end",
	} {
		r := open(t, body)
		r.Bytes("the count")
		if err := r.Close(); fmt.Sprint(err) != want {
			t.Errorf("%q: got %v, want %q", body, err, want)
		}
		if r.Uint("more", math.MaxUint64) != 0 || fmt.Sprint(r.Err()) != want {
			t.Errorf("%q: reading on after the fault gave %v", body, r.Err())
		}
	}
}
