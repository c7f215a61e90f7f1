package sqlmon

import (
	"slices"
	"strings"
	"testing"
)

func TestHarmlessStart(t *testing.T) {
	tests := map[string]string{
		"":                                   "",
		"SELECT a1, `b` FROM t2 WHERE c = ?": "SELECT a1, `b` FROM t2 WHERE c = ?",
		"SELECT a - b, a / b FROM t":         "SELECT a - b, a / b FROM t",
		"-- name: Find :one\n  -- more\nSELECT a": "SELECT a",
		"-- secret":                              "",
		`SELECT 'C:\', 'secret'`:                 "SELECT",
		`SELECT a FROM t WHERE b = "secret"`:     "SELECT a FROM t WHERE b =",
		"SELECT $tag$secret$tag$":                "SELECT",
		"SELECT x'5ec2e7'":                       "SELECT x",
		"SELECT a FROM t WHERE pin=1234":         "SELECT a FROM t WHERE pin=",
		"SELECT a FROM t WHERE b IN (-.5, 0xff)": "SELECT a FROM t WHERE b IN (-.",
		"1234":                                   "",
		"SELECT a /* secret */":                  "SELECT a",
		"SELECT a -- secret":                     "SELECT a",
		"SELECT a # secret":                      "SELECT a",
		"SELECT a // secret":                     "SELECT a",
		"a" + strings.Repeat("é", 100):           "a" + strings.Repeat("é", 59),
	}
	for query, want := range tests {
		if got := harmlessStart(query); got != want {
			t.Errorf("%q: got %q, want %q", query, got, want)
		}
	}
}

func TestKeyString(t *testing.T) {
	tests := map[Key]string{
		{ID: 7, Transaction: true}:           "transaction 7",
		{ID: 8}:                              "rows 8",
		{ID: 9, Query: "SELECT a\n\tFROM t"}: "rows 9 of SELECT a FROM t",
	}
	for key, want := range tests {
		if got := key.String(); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestEventsAreThoseOfTheModel(t *testing.T) {
	got := loadModel().EventNames(eventQuery, eventClose, eventBegin, eventCommit, eventRollback)
	if want := []string{"query", "close", "begin", "commit", "rollback"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}
