package testkit

import (
	"bytes"
	"encoding/binary"
	"flag"
	"hash/crc32"
	"os"
	"slices"
	"testing"
)

var update = flag.Bool("update", false, "rewrite the files that hold expected output")

// Golden compares got with a file, or with -update rewrites the file.
func Golden(t testing.TB, path string, got []byte) {
	t.Helper()
	if *update {
		Write(t, path, got)
	}
	if want := Read(t, path); !bytes.Equal(got, want) {
		t.Errorf("%s differs; if that is intended, run the test with -update. Got:\n%s", path, got)
	}
}

// Read returns the contents of a file.
func Read(t testing.TB, path string) []byte {
	t.Helper()
	return Must(os.ReadFile(path))(t)
}

// Write makes a file and returns its path.
func Write(t testing.TB, path string, data []byte) string {
	t.Helper()
	return Must(path, os.WriteFile(path, data, 0o600))(t)
}

// Reseal returns a binary file with its checksum made right, so that a fuzzer
// gets past it.
func Reseal(data []byte) []byte {
	body := slices.Clone(data[:max(len(data)-4, 0)])
	return binary.LittleEndian.AppendUint32(body, crc32.Checksum(body, crc32.MakeTable(crc32.Castagnoli)))
}
