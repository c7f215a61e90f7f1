package text

import (
	"strings"
	"unicode/utf8"
)

// Hint returns the end of a message about an unknown name: the nearest known
// one, or all of them if they are few, or nothing.
func Hint(name string, known []string) string {
	const few = 8
	for _, k := range known {
		if strings.EqualFold(k, name) {
			return "; it differs from " + Quote(k) + " only in case"
		}
	}
	if near := nearest(name, known); near != "" {
		return "; did you mean " + Quote(near) + "?"
	}
	if len(known) == 0 || len(known) > few {
		return ""
	}
	return "; known: " + Names(known, ", ")
}

// nearest returns the known name of which name is most likely a slip, or "". It
// allows one slip, and another for every four characters.
func nearest(name string, known []string) string {
	const longest = 64 // characters; the distance costs the product of two lengths
	typed := []rune(strings.ToLower(name))
	if len(typed) > longest {
		return ""
	}
	best := ""
	least := min(2+len(typed)/4, len(typed))
	for _, k := range known {
		if len(k) > utf8.UTFMax*longest {
			continue
		}
		if d := distance(typed, []rune(strings.ToLower(k))); d < least {
			best = k
			least = d
		}
	}
	return best
}

// distance counts the insertions, deletions, replacements and swaps of
// neighbours that turn a into b. After round i, row[j] is the distance from
// a[:i+1] to b[:j]; old and older are the rows of the two rounds before.
func distance(a, b []rune) int {
	older := make([]int, len(b)+1)
	old := make([]int, len(b)+1)
	row := make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := range a {
		older, old, row = old, row, older
		row[0] = i + 1
		for j := range b {
			d := old[j]
			if a[i] != b[j] {
				d = 1 + min(d, old[j+1], row[j])
			}
			if i > 0 && j > 0 && a[i] == b[j-1] && a[i-1] == b[j] {
				d = min(d, older[j-1]+1)
			}
			row[j+1] = d
		}
	}
	return row[len(b)]
}
