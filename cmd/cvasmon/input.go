package main

import (
	"bufio"
	"bytes"
	"compress/bzip2"
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/klauspost/compress/zstd"

	"example.com/cvasmon"
	"example.com/cvasmon/internal/text"
	"example.com/cvasmon/internal/wire"
)

const (
	maxDFABytes = 84 << 20 // more than the largest table that the format allows
	// Enough for the reader of models to see that a file passes its own limit.
	maxModelBytes = 4 << 20
	// maxZstdWindow is the most that zstd's own command reads unless told to. A
	// file can ask for far more memory than that in its first few bytes.
	maxZstdWindow = 128 << 20
)

// input is an open file, or standard input. Reading it undoes zstd and bzip2.
// Those are here, and not with gzip in package text, so that no service links them.
type input struct {
	name string
	live bool  // it is not a regular file, so reading may wait
	size int64 // in bytes, unless it is live

	raw   io.Reader // may be wrapped until the first read
	plain io.Reader // nil until then
	file  io.Closer // nil for standard input
}

func (a *app) open(path string) (*input, error) {
	if path == "-" {
		if a.stdinUsed {
			return nil, errors.New("only one file can be standard input")
		}
		a.stdinUsed = true
		return &input{name: "stdin", live: true, raw: a.stdin}, nil
	}
	f, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	info, err := f.Stat()
	if err != nil {
		return nil, errors.Join(err, f.Close())
	}
	return &input{name: path, live: !info.Mode().IsRegular(), size: info.Size(), raw: f, file: f}, nil
}

func (in *input) Read(p []byte) (int, error) {
	if in.plain == nil {
		plain, err := decompress(in.raw)
		if err != nil {
			return 0, err
		}
		in.plain = plain
	}
	return in.plain.Read(p)
}

func (in *input) Close() error {
	if in.file == nil {
		return nil
	}
	return in.file.Close()
}

func decompress(raw io.Reader) (io.Reader, error) {
	r := text.NewBuffer(raw)
	switch kind := text.Sniff(r); kind {
	case text.Bzip2:
		return unpacker{kind: kind, source: bzip2.NewReader(r)}, nil
	case text.Zstd:
		// At a concurrency of 1 the decoder starts no goroutine, and needs no closing.
		decoder, err := zstd.NewReader(r, zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxWindow(maxZstdWindow))
		return unpacker{kind: kind, source: decoder}, err
	default:
		return r, nil
	}
}

// unpacker names a decompressor in its errors.
type unpacker struct {
	kind   text.Compression
	source io.Reader
}

func (u unpacker) Read(p []byte) (int, error) {
	n, err := u.source.Read(p)
	switch {
	case err == nil, errors.Is(err, io.EOF):
		return n, err
	case errors.Is(err, zstd.ErrWindowSizeExceeded), errors.Is(err, zstd.ErrDecoderSizeExceeded):
		return n, fmt.Errorf("the zstd window is larger than the limit of %d MiB; decompress the file first", maxZstdWindow>>20)
	}
	return n, fmt.Errorf("reading %s: %w", u.kind, err)
}

// load reads a model or a binary DFA. The DFA is nil for a model.
func (a *app) load(path string) (*cvasmon.Model, *cvasmon.DFA, error) {
	in, err := a.open(path)
	if err != nil {
		return nil, nil, err
	}
	defer in.Close()
	data, isDFA, err := readModelOrDFA(in)
	if err != nil {
		return nil, nil, fmt.Errorf("%s: %w", in.name, err)
	}
	if !isDFA {
		m, err := parseModel(data, in.name)
		return m, nil, err
	}
	d, err := cvasmon.ParseDFA(data)
	if err != nil {
		return nil, nil, fmt.Errorf("%s: %w", in.name, err)
	}
	return d.Model(), d, nil
}

func readModelOrDFA(in io.Reader) (data []byte, isDFA bool, err error) {
	plain, err := text.Unicode(in)
	if err != nil {
		return nil, false, err
	}
	r := bufio.NewReader(plain)
	magic, _ := r.Peek(len(wire.DFA.Magic))
	if string(magic) != wire.DFA.Magic {
		data, err = io.ReadAll(io.LimitReader(r, maxModelBytes+1))
		return data, false, err
	}
	data, err = io.ReadAll(io.LimitReader(r, maxDFABytes+1))
	if len(data) > maxDFABytes {
		return nil, true, fmt.Errorf("the DFA is larger than the limit of %d bytes", maxDFABytes)
	}
	return data, true, err
}

// parseModel knows the files that people give in place of a model.
func parseModel(data []byte, name string) (*cvasmon.Model, error) {
	m, err := cvasmon.ParseModel(data)
	fault, ok := errors.AsType[*cvasmon.ModelError](err)
	switch {
	case !ok:
		return m, err
	case bytes.Contains(data, []byte("<pnml")):
		return nil, fmt.Errorf("%s is a PNML net; make a model of it with cvasmon import", name)
	case bytes.HasPrefix(data, []byte(`{"events":[`)) && bytes.Contains(data, []byte(`"next":`)):
		return nil, fmt.Errorf("%s is a DFA in JSON, which lacks its model; give the model, or a DFA compiled with --format dfa", name)
	}
	fault.File = name
	return nil, err
}
