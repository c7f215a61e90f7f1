package main

import (
	"bufio"
	"bytes"
	"context"
	"encoding/csv"
	"encoding/json"
	"fmt"
	"io"
	"log/slog"
	"math/rand/v2"
	"os"
	"runtime"
	"testing"
	"time"

	"example.com/cvasmon/internal/testkit"
)

// eachEvent calls f with so many events of 1,000 streams, none of which is violated.
func eachEvent(events int, f func(key, event string)) {
	const streams = 1000
	r := rand.New(rand.NewPCG(1, 2))
	for i := range events {
		if i < streams {
			f(fmt.Sprint("request-", i), "acquire")
		} else {
			f(fmt.Sprint("request-", r.IntN(streams)), []string{"acquire", "release"}[r.IntN(2)])
		}
	}
}

func csvTrace(t testing.TB, events int) string {
	file := bytes.NewBufferString("key,event\n")
	eachEvent(events, func(key, event string) { fmt.Fprintf(file, "%s,%s\n", key, event) })
	return tempFile(t, "big.csv", file.String())
}

// slogTrace writes lines of about 150 bytes, if they are JSON.
func slogTrace(t testing.TB, events int, handler func(io.Writer) slog.Handler) string {
	var file bytes.Buffer
	h := handler(&file)
	at := time.Date(2026, 1, 5, 10, 0, 0, 0, time.UTC)
	eachEvent(events, func(key, event string) {
		at = at.Add(1_234_567)
		record := slog.NewRecord(at, slog.LevelInfo, "pool event", 0)
		record.Add("service", "checkout", "key", key, "event", event, "waited", at.Nanosecond()%1000)
		testkit.Must(0, h.Handle(context.Background(), record))(t)
	})
	return tempFile(t, "big.log", file.String())
}

func jsonTrace(t testing.TB, events int) string {
	return slogTrace(t, events, func(w io.Writer) slog.Handler { return slog.NewJSONHandler(w, nil) })
}

func logfmtTrace(t testing.TB, events int) string {
	return slogTrace(t, events, func(w io.Writer) slog.Handler { return slog.NewTextHandler(w, nil) })
}

// What is never allocated is never held, so this shows that memory is flat.
func TestCheckAllocatesByKeyNotByEvent(t *testing.T) {
	for name, write := range map[string]func(testing.TB, int) string{"CSV": csvTrace, "JSON": jsonTrace, "logfmt": logfmtTrace} {
		allocated := func(events int) uint64 {
			path := write(t, events)
			var before, after runtime.MemStats
			runtime.ReadMemStats(&before)
			must(t, 0, "", "check", pool, path, "--allow-pending")
			runtime.ReadMemStats(&after)
			return after.TotalAlloc - before.TotalAlloc
		}
		const slack = 4 * 45_000 // for each further event, half of the least allocation
		if short, long := allocated(5_000), allocated(50_000); long > short+slack {
			t.Errorf("%s: %d bytes for 5,000 events, and %d for 50,000", name, short, long)
		}
	}
}

const benchmarkEvents = 1_000_000

func benchmarkCheck(b *testing.B, name, path string) {
	b.Run("impl="+name, func(b *testing.B) {
		for b.Loop() {
			must(b, 0, "", "check", pool, path, "--allow-pending")
		}
	})
}

func BenchmarkCheck(b *testing.B) {
	path := csvTrace(b, benchmarkEvents)
	b.Run("impl=encoding-csv", func(b *testing.B) {
		for b.Loop() {
			f := testkit.Must(os.Open(path))(b)
			r := csv.NewReader(f)
			r.ReuseRecord = true
			for _, err := r.Read(); err == nil; {
				_, err = r.Read()
			}
			f.Close()
		}
	})
	benchmarkCheck(b, "check", path)
}

// BenchmarkCheckLog sets check on the two kinds of slog line beside what a
// program would do that only wanted the key and the event.
func BenchmarkCheckLog(b *testing.B) {
	path := jsonTrace(b, benchmarkEvents)
	b.Run("impl=json-unmarshal", func(b *testing.B) {
		for b.Loop() {
			f := testkit.Must(os.Open(path))(b)
			lines := bufio.NewScanner(f)
			for lines.Scan() {
				var fields struct {
					Key   string `json:"key"`
					Event string `json:"event"`
				}
				if err := json.Unmarshal(lines.Bytes(), &fields); err != nil {
					b.Fatal(err)
				}
			}
			f.Close()
		}
		b.ReportMetric(float64(testkit.Must(os.Stat(path))(b).Size())/benchmarkEvents, "B/line")
	})
	benchmarkCheck(b, "check-json", path)
	benchmarkCheck(b, "check-logfmt", logfmtTrace(b, benchmarkEvents))
}
