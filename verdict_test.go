package cvasmon_test

import (
	"encoding/json"
	"fmt"
	"slices"
	"testing"

	"example.com/cvasmon"
	"example.com/cvasmon/internal/testkit"
)

func TestVerdictText(t *testing.T) {
	verdicts := []cvasmon.Verdict{cvasmon.Unknown, cvasmon.Accepted, cvasmon.Pending, cvasmon.Violated}
	written := testkit.Must(json.Marshal(verdicts))(t)
	if string(written) != `["unknown","accepted","pending","violated"]` {
		t.Errorf("written as %s", written)
	}
	var read []cvasmon.Verdict
	if err := json.Unmarshal(written, &read); err != nil || !slices.Equal(read, verdicts) {
		t.Errorf("read as %v, %v", read, err)
	}
	var v cvasmon.Verdict
	if err := v.UnmarshalText([]byte("acepted")); fmt.Sprint(err) != `unknown verdict "acepted"; did you mean "accepted"?` {
		t.Errorf("got %v", err)
	}
	if got := cvasmon.Verdict(9).String(); got != "Verdict(9)" {
		t.Errorf("got %s", got)
	}
}
