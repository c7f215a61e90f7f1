package cvasmon

import (
	"fmt"
	"slices"

	"example.com/cvasmon/internal/text"
)

// Verdict is the judgement of a prefix of a stream.
type Verdict uint8

// The verdicts. Their text forms are their names in lower case.
const (
	Unknown  Verdict = iota // no judgement could be made
	Accepted                // the stream may end here
	Pending                 // it may not end here, but some continuation may
	Violated                // no continuation can be right; final
)

var verdictNames = []string{Unknown: "unknown", Accepted: "accepted", Pending: "pending", Violated: "violated"}

// String returns the verdict's name in lower case.
func (v Verdict) String() string {
	if int(v) >= len(verdictNames) {
		return fmt.Sprintf("Verdict(%d)", uint8(v))
	}
	return verdictNames[v]
}

// MarshalText writes v as [Verdict.String] does.
func (v Verdict) MarshalText() ([]byte, error) { return []byte(v.String()), nil }

// UnmarshalText reads what MarshalText wrote.
func (v *Verdict) UnmarshalText(data []byte) error {
	i := slices.Index(verdictNames, string(data))
	if i < 0 {
		return fmt.Errorf("unknown verdict %s%s", text.Quote(string(data)), text.Hint(string(data), verdictNames))
	}
	*v = Verdict(i)
	return nil
}
