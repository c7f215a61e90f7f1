package trace

import (
	"errors"
	"fmt"
	"io"
	"slices"

	"example.com/cvasmon"
)

// What holding a trace costs in bytes, with room for slices that have doubled.
const (
	streamCost = 160 // its entry in a map and in a list, and two slice headers
	recordCost = 280 // a Record, which is at most 184 bytes, in a slice with room to grow
	numberCost = 64  // a Rat or a number, apart from its digits
)

// NumberCost estimates the memory that it takes to keep a number, if there is one.
func NumberCost(x *cvasmon.Rat) int64 {
	if x == nil {
		return 0
	}
	const bitsPerByte = 8
	return numberCost + 2*int64(x.BitLen()/bitsPerByte)
}

// ordered is a whole trace: its streams in the order in which the file begins
// them, and each stream in order of time.
type ordered struct {
	streams [][]Record
}

func (r *Reader) nextInOrder() (*Record, error) {
	if r.ordered == nil {
		streams, err := r.holdStreams()
		if err != nil {
			return nil, err
		}
		for _, stream := range streams {
			if err := r.sortStream(stream); err != nil {
				return nil, err
			}
		}
		r.ordered = &ordered{streams: streams}
	}
	return r.ordered.next()
}

func (o *ordered) next() (*Record, error) {
	if len(o.streams) == 0 {
		return nil, io.EOF
	}
	record := &o.streams[0][0]
	o.streams[0] = o.streams[0][1:]
	if len(o.streams[0]) == 0 {
		o.streams[0] = nil // let it be collected
		o.streams = o.streams[1:]
	}
	return record, nil
}

// holdStreams reads the rest of the trace. No stream that it returns is empty.
func (r *Reader) holdStreams() ([][]Record, error) {
	var streams [][]Record
	index := map[string]int{}
	room := r.opts.Memory
	for {
		record, err := r.nextInFile()
		if errors.Is(err, io.EOF) {
			return streams, nil
		}
		if err != nil {
			return nil, err
		}
		held := *record
		if i, ok := index[string(record.Key)]; ok {
			held.Key = streams[i][0].Key
			streams[i] = append(streams[i], held)
		} else {
			held.Key = slices.Clone(record.Key)
			index[string(held.Key)] = len(streams)
			streams = append(streams, []Record{held})
			room -= streamCost + 2*int64(len(held.Key))
		}
		room -= held.cost()
		if room < 0 {
			return nil, r.here(errors.New("--time holds the whole trace, which passes the memory budget; raise --max-memory, or sort the file and leave out --time"))
		}
	}
}

// cost estimates the memory that it takes to keep a record, but for its key.
func (rec *Record) cost() int64 {
	cost := recordCost + NumberCost(rec.Amount) + int64(len(rec.Name)+len(rec.time.fraction))
	for _, start := range rec.starts {
		cost += numberCost + int64(len(start.written))
	}
	return cost
}

// sortStream puts records in order of time, and keeps the order of ties.
func (r *Reader) sortStream(stream []Record) error {
	first := &stream[0]
	for i := range stream {
		if other := &stream[i]; !canCompare(&first.time, &other.time) {
			return r.At(other.Line, fmt.Errorf("this stream has %s here and %s on line %d, so their order is not known; write its times in one way",
				describeClock(&other.time), describeClock(&first.time), first.Line))
		}
	}
	slices.SortStableFunc(stream, func(a, b Record) int { return a.time.compare(&b.time) })
	return nil
}

// canCompare reports whether two instants are known to be on one clock.
func canCompare(a, b *instant) bool {
	switch {
	case a.clock == epoch && b.clock == epoch:
		return a.unit() == b.unit() || a.unit() == "" || b.unit() == ""
	case a.clock == epoch:
		return a.unit() == seconds && b.clock == zoned
	case b.clock == epoch:
		return canCompare(b, a)
	}
	return a.clock == b.clock
}

const seconds = "seconds"

// unit returns the unit in which a number is a time of this age, or "".
func (a *instant) unit() string {
	// In seconds since 1970, these are the years 2001 and 2096.
	const earliest, latest = 1_000_000_000, 4_000_000_000
	n, _ := a.whole.Int64()
	for _, unit := range []string{seconds, "milliseconds", "microseconds", "nanoseconds"} {
		if n >= earliest && n < latest {
			return unit
		}
		n /= 1000
	}
	return ""
}

func describeClock(t *instant) string {
	if t.clock == epoch && t.unit() != "" {
		return "a number of " + t.unit()
	}
	return clockText[t.clock]
}
