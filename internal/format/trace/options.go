package trace

import "regexp"

// Options say how to read a trace. The zero value reads the usual columns of
// any format, and skips nothing.
type Options struct {
	Format    Format
	Delimiter string // of a table; "" to tell from the file
	Quotes    Quotes
	Decimal   byte // '.' or ',', or 0 to tell from the file

	// Patterns and Matches read lines of plain text. The named groups of the
	// first of each that matches a line are its columns.
	Patterns []*regexp.Regexp
	Matches  []Match

	// Key, Event and Amount choose columns by name, or by number from 1. Nil
	// stands for the usual name, and "" for no such column.
	Key, Event, Amount *string
	Starts             []StartColumn

	// Time, if not "", is the column by which each stream is put in order. The
	// whole trace is then held, in at most Memory bytes.
	Time   string
	Memory int64

	Amounts      bool // the caller uses the amounts
	Unknown      Unknown
	SkipZero     bool // an amount of 0 is no event
	SkipBadLines bool // count the lines that cannot be read, and go on
}

// Format is the name of a kind of file.
type Format string

// The formats that can be asked for.
const (
	Guess  Format = "" // tell from the file's name and its first lines
	CSV    Format = "csv"
	JSON   Format = "json"
	Logfmt Format = "logfmt"
	Words  Format = "words"
)

// Quotes says what a double quote means in a table.
type Quotes string

// The meanings of a quote.
const (
	// QuotesChecked is QuotesCSV, but objects when quotes seem to enclose rows.
	QuotesChecked Quotes = ""
	QuotesCSV     Quotes = "csv"  // quotes enclose a cell, as spreadsheets write it
	QuotesNone    Quotes = "none" // a quote is a character like any other
)

// Unknown says what to do with an event that the model lacks.
type Unknown uint8

// The ways to deal with an unknown event.
const (
	RefuseUnknown Unknown = iota
	SkipUnknown           // count it, and go on
	YieldUnknown          // return it as a record of the kind [UnknownEvent]
)

// Match says that the lines which match a pattern are an event.
type Match struct {
	Event   string
	Pattern *regexp.Regexp
}

// StartColumn says which column holds the start of a counter.
type StartColumn struct {
	Counter string
	Column  string
}
