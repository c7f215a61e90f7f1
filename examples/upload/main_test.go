package main

import (
	"bytes"
	"fmt"
	"os/exec"
	"slices"
	"strings"
	"testing"

	"go.uber.org/zap"
	"go.uber.org/zap/zaptest/observer"

	"example.com/cvasmon/internal/testkit"
)

func TestShortUploadIsCaught(t *testing.T) {
	core, logs := observer.New(zap.InfoLevel)
	if err := run(t.Context(), zap.New(core)); err != nil {
		t.Fatal(err)
	}
	var got []string
	for _, entry := range logs.All() {
		got = append(got, fmt.Sprint(entry.Message, " ", entry.ContextMap()))
	}
	want := []string{
		"stream failed map[key:2 kind:unfinished model:upload position:45 reason:still pending after 45 events; expected read or write]",
		"audit map[completion:[read write write] key:2 reason:sent can reach at most 983040 of 1048576]",
		"done map[accepted:1 streams:2]",
	}
	if !slices.Equal(got, want) {
		t.Errorf("got  %q\nwant %q", got, want)
	}
}

func TestLinksNoCompiler(t *testing.T) {
	deps := strings.Fields(string(testkit.Must(exec.CommandContext(t.Context(), "go", "list", "-deps", ".").Output())(t)))
	if !slices.Contains(deps, "example.com/cvasmon/monitor") {
		t.Fatalf("these are not the dependencies: %v", deps)
	}
	for _, pkg := range []string{"compile", "internal/compiler/scheme", "internal/compiler/learn"} {
		if slices.Contains(deps, "example.com/cvasmon/"+pkg) {
			t.Errorf("the example links %s", pkg)
		}
	}
}

func TestRegeneratingChangesNothing(t *testing.T) {
	cmd := exec.CommandContext(t.Context(), "go", "run", "example.com/cvasmon/cmd/cvasmon", "compile", "upload.yaml", "--format", "go", "--package", "main")
	if !bytes.Equal(testkit.Must(cmd.Output())(t), testkit.Read(t, "upload_dfa.go")) {
		t.Error("upload_dfa.go is stale: run go generate")
	}
}
