package trace

import (
	"bytes"
	"fmt"
	"strconv"
	"unicode/utf8"
)

// KeyText returns a key as valid UTF-8. A key is that already, unless its file
// escaped half a surrogate pair or a stray byte. Those keep streams apart like
// any other character, and are shown as the escapes that they were.
func KeyText(key string) string {
	if utf8.ValidString(key) {
		return key
	}
	var shown []byte
	for key != "" {
		r, size := utf8.DecodeRuneInString(key)
		if half, ok := surrogate(key); ok {
			shown = fmt.Appendf(shown, `\u%04x`, half)
			size = surrogateSize
		} else if r == utf8.RuneError && size == 1 {
			shown = fmt.Appendf(shown, `\x%02x`, key[0])
		} else {
			shown = append(shown, key[:size]...)
		}
		key = key[size:]
	}
	return string(shown)
}

// Half a surrogate pair is kept in the three bytes that UTF-8 would give it, if
// UTF-8 allowed it: 11101101 101xxxxx 10xxxxxx. No valid text has those.
const (
	surrogateSize = 3
	surrogateLead = 0xed
	continuation  = 0x80 // the mark of a byte that is not a character's first
	sixBits       = 0x3f // what such a byte carries
)

func appendSurrogate(out []byte, half rune) []byte {
	return append(out, surrogateLead, continuation|byte(half>>6)&sixBits, continuation|byte(half)&sixBits)
}

// surrogate returns the half of a pair with which s begins, if it does.
func surrogate(s string) (rune, bool) {
	if len(s) < surrogateSize || s[0] != surrogateLead || s[1]&0xe0 != 0xa0 || s[2]&^sixBits != continuation {
		return 0, false
	}
	return 0xd000 | rune(s[1]&sixBits)<<6 | rune(s[2]&sixBits), true
}

// appendKeyPart writes one part of a key of several columns. A part that could
// be taken for two is quoted, so different parts never give the same key.
func appendKeyPart(key, part []byte) []byte {
	if bytes.Contains(part, []byte(partSeparator)) || bytes.HasPrefix(part, []byte(`"`)) {
		return strconv.AppendQuote(key, string(part))
	}
	return append(key, part...)
}
