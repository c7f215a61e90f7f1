package exact

import (
	"bytes"
	"encoding/json"

	"example.com/cvasmon"
)

// Report is a verdict with its evidence. It names events and counters, so with
// the model it stands alone. It is read and written with package encoding/json.
type Report struct {
	Key        string          `json:"key"` // for the caller to fill in
	Events     int             `json:"events"`
	Verdict    cvasmon.Verdict `json:"verdict"`
	ViolatedAt int             `json:"violated_at"` // the length of the shortest violated prefix
	// Reason says, for people, why the stream is not accepted. It is no evidence.
	Reason string `json:"reason,omitempty"`

	Stream []string       `json:"stream"`
	Given  []*cvasmon.Rat `json:"given,omitempty"` // the recorded amounts, if there are any
	// GivenStart has the recorded values at which some counters began, if there
	// are any. The verdict is about runs that begin there.
	GivenStart map[string]cvasmon.Rat `json:"given_start,omitempty"`

	// Run shows that an accepted or pending stream can reach the target.
	Run
	// Before shows the same of a violated stream, up to the event before the violation.
	Before *Run `json:"before,omitempty"`
	// Farkas shows that a pending stream cannot end here, or that a violated
	// prefix cannot be continued. It is empty if control states alone decide
	// that, or a given amount or start that is out of bounds does.
	Farkas []Proof `json:"farkas,omitempty"`
	// Unproved lists what was decided exactly but comes without evidence.
	Unproved []Claim `json:"unproved,omitempty"`
}

// Run is a way to the target: a start, and an amount for each event of a prefix
// and then of its completion.
type Run struct {
	Start      map[string]cvasmon.Rat `json:"start,omitzero"`
	Amounts    []cvasmon.Rat          `json:"amounts,omitzero"`
	Completion []string               `json:"completion,omitempty"`
}

// Proof is a set of Farkas multipliers. It prices the counters at the end, and
// shows that no run brings their total value up to the least that the target has.
//
// A list of proofs is read in order. Each but the last shows that the total can
// only just be met, which rules out the later events that would lower it.
type Proof struct {
	Prices  map[string]cvasmon.Rat `json:"prices"`
	Weights []Weight               `json:"weights,omitempty"` // by rising position
}

// Weight multiplies the fact that a counter is not below zero once the event at
// a position, from 1, has taken from it. One past the last event stands for the
// end of the prefix.
type Weight struct {
	Position int         `json:"position"`
	Counter  string      `json:"counter"`
	Weight   cvasmon.Rat `json:"weight"`
}

// Claim is a part of a verdict that can lack evidence.
type Claim string

// The claims.
const (
	// ClaimCompletion is that a prefix can be completed. It lacks evidence when
	// no completion of at most 2^20 events was found.
	ClaimCompletion Claim = "completion"
	// ClaimDeadEnd is that a prefix cannot be completed. It lacks evidence when
	// only the counters and the order that control imposes, together, show it.
	ClaimDeadEnd Claim = "dead-end"
)

// MarshalJSON leaves out violated_at unless the stream is violated.
func (r Report) MarshalJSON() ([]byte, error) {
	// The outer fields come first, and hide those of the same names in the
	// embedded ones. The new type sheds this method.
	type fields Report
	form := struct {
		Key        string          `json:"key"`
		Events     int             `json:"events"`
		Verdict    cvasmon.Verdict `json:"verdict"`
		ViolatedAt *int            `json:"violated_at,omitempty"`
		fields
	}{Key: r.Key, Events: r.Events, Verdict: r.Verdict, fields: fields(r)}
	if r.Verdict == cvasmon.Violated || r.ViolatedAt != 0 {
		form.ViolatedAt = &r.ViolatedAt
	}
	var b bytes.Buffer
	enc := json.NewEncoder(&b)
	enc.SetEscapeHTML(false) // that is for the caller's encoder to choose
	err := enc.Encode(form)
	return bytes.TrimSuffix(b.Bytes(), []byte("\n")), err
}
