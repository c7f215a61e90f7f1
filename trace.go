package cvasmon

// Trace is the events of one stream, with whatever amounts were recorded.
type Trace struct {
	Events []Event // in the order in which they happened
	// Amounts is nil, or has an entry for each event: nil where none was recorded.
	Amounts []*Rat
	// Start, if set, has the values at which some counters began. The others
	// began anywhere in the model's start ranges.
	Start map[string]Rat `json:",omitempty"`
}
