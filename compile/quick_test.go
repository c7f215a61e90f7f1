package compile_test

import (
	"bytes"
	"errors"
	"path/filepath"
	"testing"

	"example.com/cvasmon"
	"example.com/cvasmon/compile"
	"example.com/cvasmon/internal/compiler/quick"
	"example.com/cvasmon/internal/testkit"
)

func TestQuickLimit(t *testing.T) {
	ctx := quick.Limit(t.Context())
	d := testkit.Must(compile.Compile(ctx, testkit.Model(t, "upload")))(t)
	if !bytes.Equal(table(t, d), testkit.Answer(t, "upload")) {
		t.Error("a limited compile gave another DFA")
	}

	// Only the work can run out.
	ample := cvasmon.Budget{States: 1 << 30, Memory: 8 << 30}
	d, err := compile.Compile(ctx, hard(t)["pools"], compile.WithBudget(ample))
	if d != nil || !errors.Is(err, quick.ErrTooLarge) {
		t.Errorf("past the work: got %v", err)
	}

	d, err = compile.Compile(ctx, testkit.Model(t, "upload"), compile.WithBudget(cvasmon.Budget{States: 20}))
	if d != nil || !errors.Is(err, quick.ErrTooLarge) {
		t.Errorf("past the states: got %v", err)
	}
}

// BenchmarkQuickRefusal times quick.Work on models that spend it in different
// ways. None should take much over a second.
func BenchmarkQuickRefusal(b *testing.B) {
	models := hard(b)
	for _, path := range testkit.Must(filepath.Glob(testkit.Path(b, "testdata/large/*.yaml")))(b) {
		m := testkit.Must(cvasmon.LoadModel(path))(b)
		models[m.Name()] = m
	}
	for name, m := range models {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				if _, err := compile.Compile(quick.Limit(b.Context()), m); !errors.Is(err, quick.ErrTooLarge) {
					b.Fatal(err)
				}
			}
		})
	}
}
