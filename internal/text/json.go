package text

import (
	"bytes"
	"fmt"
	"unicode/utf8"
)

// SafeJSON returns valid JSON with DEL and the C1 controls escaped. JSON allows
// them raw, and so does encoding/json, but a terminal acts on them. They can
// stand only inside strings, so the value stays the same.
func SafeJSON(data []byte) []byte {
	var safe []byte
	for {
		i := bytes.IndexFunc(data, isHighControl)
		if i < 0 && safe == nil {
			return data
		}
		if i < 0 {
			return append(safe, data...)
		}
		control, size := utf8.DecodeRune(data[i:])
		safe = append(safe, data[:i]...)
		safe = fmt.Appendf(safe, `\u%04x`, control)
		data = data[i+size:]
	}
}

func isHighControl(r rune) bool { return r >= 0x7f && r <= 0x9f }
