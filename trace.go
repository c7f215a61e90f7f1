package cvasmon

// Trace is the events of one stream, with whatever amounts were recorded.
type Trace struct {
	Events []Event
	// Amounts is nil, or has an entry for each event: nil where none was recorded.
	Amounts []*Rat
}
