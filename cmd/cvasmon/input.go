package main

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"

	"example.com/cvasmon"
	"example.com/cvasmon/internal/format/trace"
	"example.com/cvasmon/internal/text"
	"example.com/cvasmon/internal/wire"
)

const (
	maxDFABytes = 84 << 20 // more than the largest table that the format allows
	// Enough for the reader of models to see that a file passes its own limit.
	maxModelBytes = 4 << 20
)

// input is an open file, or standard input.
type input struct {
	io.ReadCloser
	name string
	live bool // it is not a regular file, so reading may wait
}

func (a *app) open(path string) (*input, error) {
	in := &input{ReadCloser: io.NopCloser(a.stdin), name: "stdin", live: true}
	if path == "-" {
		if a.stdinUsed {
			return nil, errors.New("only one file can be standard input")
		}
		a.stdinUsed = true
		return in, nil
	}
	f, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	info, err := f.Stat()
	if err != nil {
		return nil, errors.Join(err, f.Close())
	}
	return &input{f, path, !info.Mode().IsRegular()}, nil
}

// load reads a model or a binary DFA. The DFA is nil for a model.
func (a *app) load(path string) (*cvasmon.Model, *cvasmon.DFA, error) {
	in, err := a.open(path)
	if err != nil {
		return nil, nil, err
	}
	defer in.Close()
	plain, err := text.Unicode(in)
	if err != nil {
		return nil, nil, fmt.Errorf("%s: %w", in.name, err)
	}
	r, limit := bufio.NewReader(plain), int64(maxModelBytes)
	magic, _ := r.Peek(len(wire.DFA.Magic))
	binary := string(magic) == wire.DFA.Magic
	if binary {
		limit = maxDFABytes
	}
	data, err := io.ReadAll(io.LimitReader(r, limit+1))
	if err != nil {
		return nil, nil, fmt.Errorf("%s: %w", in.name, err)
	}
	if binary {
		if int64(len(data)) > limit {
			return nil, nil, fmt.Errorf("%s: the DFA is larger than the limit of %d bytes", in.name, limit)
		}
		d, err := cvasmon.ParseDFA(data)
		if err != nil {
			return nil, nil, fmt.Errorf("%s: %w", in.name, err)
		}
		return d.Model(), d, nil
	}
	m, err := cvasmon.ParseModel(data)
	if fault, ok := errors.AsType[*cvasmon.ModelError](err); ok {
		switch fault.File = in.name; {
		case bytes.Contains(data, []byte("<pnml")):
			err = fmt.Errorf("%s is a PNML net; make a model of it with cvasmon import", in.name)
		case bytes.HasPrefix(data, []byte(`{"events":[`)) && bytes.Contains(data, []byte(`"next":`)):
			err = fmt.Errorf("%s is a DFA in JSON, which lacks its model; give the model, or a DFA compiled with --format dfa", in.name)
		}
	}
	return m, nil, err
}

// readTrace calls read with a trace, and then says what was skipped. Results
// are flushed whenever it may have to wait.
func (a *app) readTrace(path string, m *cvasmon.Model, opts trace.Options, read func(r *trace.Reader, live bool) error) error {
	in, err := a.open(path)
	if err != nil {
		return err
	}
	defer in.Close()
	source := io.Reader(in)
	if in.live {
		source = flushingReader{in, a.out}
	}
	r, err := trace.Open(source, in.name, m, opts)
	if err != nil {
		return err
	}
	if err := read(r, in.live); err != nil {
		return err
	}
	if r.Skipped > 0 {
		a.note("skipped %s that the model lacks", text.Count(r.Skipped, "event"))
	}
	if r.Misspelt != nil {
		a.note("warning: %v", r.Misspelt)
	}
	return nil
}

type flushingReader struct {
	io.Reader
	out *bufio.Writer
}

func (f flushingReader) Read(p []byte) (int, error) {
	if err := f.out.Flush(); err != nil {
		return 0, err
	}
	return f.Reader.Read(p)
}
