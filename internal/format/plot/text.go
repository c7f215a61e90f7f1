package plot

import (
	"html"
	"strings"
	"unicode"

	"example.com/cvasmon/internal/text"
)

// The viewer chooses the font, so the width of a text can only be estimated. The
// figures here are on the wide side of the common sans-serif fonts.

// bold returns the size at which plain type is as wide as bold type of this size.
func bold(size float64) float64 { return 1.12 * size }

// runeWidth returns the width of a character as a part of the font's size.
func runeWidth(r rune) float64 {
	switch {
	case strings.ContainsRune(" .,:;'ijl", r):
		return 0.35
	case r > unicode.MaxLatin1 || strings.ContainsRune("mwMW@%", r):
		return 1
	case unicode.IsLower(r) || unicode.IsDigit(r):
		return 0.64
	}
	return 0.8
}

func textWidth(s string, size float64) float64 {
	width := 0.0
	for _, r := range s {
		width += size * runeWidth(r)
	}
	return width
}

// fit returns s as the content of an SVG element, cut short if it would be wider
// than room.
func fit(s string, size, room float64) string {
	const ellipsis = "…"
	s = text.Safe(s)
	if textWidth(s, size) <= room {
		return html.EscapeString(s)
	}
	room -= textWidth(ellipsis, size)
	for i, r := range s {
		room -= size * runeWidth(r)
		if room < 0 {
			s = s[:i]
			break
		}
	}
	return html.EscapeString(s) + ellipsis
}
