package main

import (
	"fmt"
	"slices"
	"testing"

	"go.uber.org/zap"
	"go.uber.org/zap/zaptest/observer"
)

func TestRun(t *testing.T) {
	core, logs := observer.New(zap.InfoLevel)
	if err := run(t.Context(), zap.New(core)); err != nil {
		t.Fatal(err)
	}
	var got []string
	for _, entry := range logs.All() {
		fields := entry.ContextMap()
		if entry.Message == "sent" {
			got = append(got, fmt.Sprint(fields["upload"], ": ", fields["status"]))
		} else {
			got = append(got, fmt.Sprint(entry.Message, ": ", fields["key"], " ", fields["kind"]))
		}
	}
	want := []string{"20 MiB: 201", "unknown length: 201", "stream failed: 3 unfinished", "one byte short: 400"}
	if !slices.Equal(got, want) {
		t.Errorf("got  %q\nwant %q", got, want)
	}
}
