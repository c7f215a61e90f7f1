// Package testkit holds what the tests of several packages share: the corpus of
// models with known answers, random models, and an independent oracle.
package testkit

import (
	"bytes"
	"encoding/json"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"example.com/cvasmon"
)

// Path returns the path of a file, given from the top of the repository.
func Path(t testing.TB, name string) string {
	t.Helper()
	dir := Must(os.Getwd())(t)
	for {
		if _, err := os.Stat(filepath.Join(dir, "testdata", "corpus")); err == nil {
			return filepath.Join(dir, filepath.FromSlash(name))
		}
		if dir == filepath.Dir(dir) {
			t.Fatal("the test is not running inside the repository")
		}
		dir = filepath.Dir(dir)
	}
}

// Public returns the path of a file of other people's data, which is kept
// outside the repository. It skips the test if the file is absent.
func Public(t testing.TB, name string) string {
	t.Helper()
	path := Path(t, "../shared/public/"+name)
	if _, err := os.Stat(path); err != nil {
		t.Skipf("no public data: %v", err)
	}
	return path
}

// Must returns a function that gives v, or fails the test with err.
func Must[T any](v T, err error) func(Failer) T {
	return func(t Failer) T {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
		return v
	}
}

// Failer is a [testing.TB] or a rapid.T.
type Failer interface {
	Helper()
	Fatal(args ...any)
}

// Corpus returns the names of the models in the given tiers: small, medium or large.
func Corpus(t testing.TB, tiers ...string) []string {
	t.Helper()
	var names []string
	for line := range strings.Lines(string(Must(os.ReadFile(Path(t, "testdata/corpus/index.tsv")))(t))) {
		if f := strings.Fields(line); slices.Contains(tiers, f[1]) {
			names = append(names, f[0])
		}
	}
	if names == nil {
		t.Fatalf("no models in tiers %v", tiers)
	}
	return names
}

// ModelPath returns the file of a model of the corpus.
func ModelPath(t testing.TB, name string) string { return Path(t, "testdata/corpus/"+name+".yaml") }

// Model loads a model of the corpus.
func Model(t testing.TB, name string) *cvasmon.Model {
	t.Helper()
	return Must(cvasmon.LoadModel(ModelPath(t, name)))(t)
}

// Answer returns the canonical JSON of a corpus model's known DFA.
func Answer(t testing.TB, name string) []byte {
	t.Helper()
	return bytes.TrimSpace(Must(os.ReadFile(Path(t, "testdata/corpus/"+name+".dfa.json")))(t))
}

// DFA returns the known DFA of a corpus model, without compiling it.
func DFA(t testing.TB, name string) *cvasmon.DFA {
	t.Helper()
	var table struct {
		Next   [][]int
		Accept []bool
	}
	if err := json.Unmarshal(Answer(t, name), &table); err != nil {
		t.Fatal(err)
	}
	return Must(cvasmon.NewDFA(Model(t, name), table.Next, table.Accept))(t)
}

// Word returns the events whose names stand between spaces in s.
func Word(t Failer, m *cvasmon.Model, s string) []cvasmon.Event {
	t.Helper()
	var word []cvasmon.Event
	for name := range strings.FieldsSeq(s) {
		word = append(word, Must(m.Event(name))(t))
	}
	return word
}

// Judge steps d through word one event at a time, and returns the verdict and
// the length of the shortest violated prefix, or 0.
func Judge(d *cvasmon.DFA, word []cvasmon.Event) (cvasmon.Verdict, int) {
	s := d.Start()
	for i := 0; ; i++ {
		if d.Verdict(s) == cvasmon.Violated {
			return cvasmon.Violated, i
		}
		if i == len(word) {
			return d.Verdict(s), 0
		}
		s = d.Next(s, word[i])
	}
}
