package sqlmon

import (
	"fmt"
	"strings"
	"unicode/utf8"
)

// Key names some rows or a transaction.
type Key struct {
	// ID tells apart those that are open at the same time. After they have ended,
	// later ones may have it.
	ID uint64
	// Transaction is false for rows.
	Transaction bool
	// Query is the beginning of the SQL that gave the rows. A program may write
	// secrets into its SQL, so Query stops before the first thing that may be a
	// literal or a comment, and after 120 bytes at most.
	Query string
}

// String returns "transaction 7", or "rows 8 of SELECT name FROM users".
func (k Key) String() string {
	switch {
	case k.Transaction:
		return fmt.Sprintf("transaction %d", k.ID)
	case k.Query == "":
		return fmt.Sprintf("rows %d", k.ID)
	default:
		return fmt.Sprintf("rows %d of %s", k.ID, strings.Join(strings.Fields(k.Query), " "))
	}
}

// subject is a Key without its ID.
type subject struct {
	transaction bool
	query       string
}

// Clone lets go of the rest of the SQL.
func (s subject) Clone() subject {
	s.query = strings.Clone(s.query)
	return s
}

func keyOf(s *stream) Key {
	return Key{ID: s.ID, Transaction: s.Subject.transaction, Query: s.Subject.query}
}

// maxQueryBytes is enough to tell a program's queries apart, and keeps a report
// to a line or two.
const maxQueryBytes = 120

// harmlessStart returns the beginning of query that is fit for a report.
//
// It does not try to go on after a literal. Where one ends depends on the dialect
// and even on the server's settings, as with 'C:\', and a wrong guess would show
// the inside of the next. Where the first one may begin is the same everywhere.
func harmlessStart(query string) string {
	query = skipCommentLines(query)
	end := min(len(query), maxQueryBytes)
	for i := range end {
		// Letters, which are most of a query, come after all that needs a closer look.
		if query[i] <= '9' && query[i] != ' ' && mayBeginSecret(query, i) {
			end = i
			break
		}
	}
	for end > 0 && end < len(query) && !utf8.RuneStart(query[end]) {
		end--
	}
	return strings.TrimSpace(query[:end])
}

// skipCommentLines drops the lines of comment that code generators put first.
func skipCommentLines(query string) string {
	query = strings.TrimSpace(query)
	for strings.HasPrefix(query, "--") {
		_, rest, _ := strings.Cut(query, "\n")
		query = strings.TrimSpace(rest)
	}
	return query
}

// mayBeginSecret reports whether a literal or a comment may begin at query[i].
func mayBeginSecret(query string, i int) bool {
	switch query[i] {
	case '\'', '"', '$', '#': // MySQL and SQLite have "text", PostgreSQL $$text$$, and MySQL # comments
		return true
	case '-':
		return strings.HasPrefix(query[i:], "--")
	case '/':
		return strings.HasPrefix(query[i:], "/*") || strings.HasPrefix(query[i:], "//")
	case '0', '1', '2', '3', '4', '5', '6', '7', '8', '9':
		return i == 0 || !isInName(query[i-1])
	default:
		return false
	}
}

// isInName reports whether a digit after c goes on with a name, as in "table2".
func isInName(c byte) bool {
	return c == '_' || 'a' <= c && c <= 'z' || 'A' <= c && c <= 'Z' || '0' <= c && c <= '9'
}
