package main

import (
	"fmt"
	"io"
	"time"
)

const (
	progressDelay    = time.Second // work that is done sooner shows no progress
	progressInterval = 200 * time.Millisecond
)

// progressLine is a line of a terminal that is written over.
type progressLine struct {
	terminal io.Writer
	delay    time.Duration
	width    int // of what it shows
}

// show replaces the line with ASCII text, and leaves the cursor at its start.
func (p *progressLine) show(line string) {
	fmt.Fprintf(p.terminal, "\r%-*s\r", p.width, line)
	p.width = len(line)
}

func (p *progressLine) clear() {
	if p.width > 0 {
		p.show("")
	}
}

// clearingWriter clears the progress before results, which may share its terminal.
type clearingWriter struct {
	progress *progressLine
	out      io.Writer
}

func (w clearingWriter) Write(p []byte) (int, error) {
	w.progress.clear()
	return w.out.Write(p)
}

// progressReader shows how much of a file has been read.
type progressReader struct {
	source     io.Reader
	line       *progressLine
	read, size int64
	due        time.Time // when the line is next shown
}

func newProgressReader(in *input, line *progressLine) *progressReader {
	return &progressReader{source: in.raw, line: line, size: in.size, due: time.Now().Add(line.delay)}
}

func (r *progressReader) Read(p []byte) (int, error) {
	n, err := r.source.Read(p)
	r.read += int64(n)
	if now := time.Now(); n > 0 && !now.Before(r.due) {
		r.due = now.Add(progressInterval)
		size := max(r.size, r.read) // a log may grow while it is read
		r.line.show(fmt.Sprintf("read %d of %d MiB, %d%%", r.read>>20, size>>20, 100*r.read/size))
	}
	return n, err
}
