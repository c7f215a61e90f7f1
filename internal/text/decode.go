package text

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// ErrTooLarge is returned by [ReadAll].
var ErrTooLarge = errors.New("the text is too large")

// Unicode undoes what the first bytes of r show to have been done to it: gzip,
// UTF-16 or UTF-32, and a byte-order mark. Other bytes pass unchanged. It
// waits only for the bytes that could change its answer, so it suits a pipe.
func Unicode(r io.Reader) (io.Reader, error) {
	b, err := decompress(NewBuffer(r))
	if err != nil {
		return nil, err
	}
	const utf8Mark = "\ufeff"
	switch {
	case begins(b, utf8Mark):
		_, err = b.Discard(len(utf8Mark))
		return b, err
	case begins(b, "\xff\xfe\x00\x00"), begins(b, "\x00\x00\xfe\xff"):
		return utf32.UTF32(utf32.BigEndian, utf32.ExpectBOM).NewDecoder().Reader(b), nil
	case begins(b, "\x00\x00"), isPaddedASCII(b):
		return b, nil
	case begins(b, "\xfe\xff"), begins(b, "\x00?"):
		return unicode.UTF16(unicode.BigEndian, unicode.UseBOM).NewDecoder().Reader(b), nil
	case begins(b, "\xff\xfe"), begins(b, "?\x00"):
		return unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewDecoder().Reader(b), nil
	}
	return b, nil
}

// isPaddedASCII tells one NUL before ASCII text from the start of UTF-16, in
// which such text has a NUL in every other byte.
func isPaddedASCII(r *bufio.Reader) bool {
	const shape = "\x00????"
	if !begins(r, shape) {
		return false
	}
	head, _ := r.Peek(len(shape))
	return !bytes.ContainsFunc(head[1:], func(r rune) bool { return r == 0 || r >= utf8.RuneSelf })
}

// Legacy returns data in UTF-8, reading it as Windows-1252 unless it is UTF-8
// already. No two inputs in that code page give the same output.
func Legacy(data []byte) []byte {
	if utf8.Valid(data) {
		return data
	}
	out := make([]byte, 0, len(data)+len(data)/8)
	for _, b := range data {
		r := charmap.Windows1252.DecodeByte(b)
		if r == utf8.RuneError {
			r = rune(b) // as Windows reads the five unassigned bytes
		}
		out = utf8.AppendRune(out, r)
	}
	return out
}

// MixedError is a stray byte in text that is otherwise UTF-8. No one encoding
// reads such text rightly.
type MixedError struct {
	Line, Column int // from 1
	Byte         byte
}

func (e *MixedError) Error() string {
	return fmt.Sprintf("the text is UTF-8 except for the byte %#x; save it in one encoding", e.Byte)
}

// Decode is [Legacy], but it returns a [*MixedError] where that would garble UTF-8.
func Decode(data []byte) ([]byte, error) {
	if utf8.Valid(data) {
		return data, nil
	}
	stray := -1      // the first byte that is not UTF-8
	hasUTF8 := false // some character takes several bytes
	for i := 0; i < len(data); {
		r, size := utf8.DecodeRune(data[i:])
		if size > 1 {
			hasUTF8 = true
		} else if r == utf8.RuneError && stray < 0 {
			stray = i
		}
		i += size
	}
	if !hasUTF8 {
		return Legacy(data), nil
	}
	before := data[:stray]
	lineStart := bytes.LastIndexByte(before, '\n') + 1
	return nil, &MixedError{
		Line:   bytes.Count(before, []byte("\n")) + 1,
		Column: utf8.RuneCount(before[lineStart:]) + 1,
		Byte:   data[stray],
	}
}

// ReadBytes reads all of r through [Unicode], up to limit bytes.
func ReadBytes(r io.Reader, limit int) ([]byte, error) {
	r, err := Unicode(r)
	if err != nil {
		return nil, err
	}
	data, err := io.ReadAll(io.LimitReader(r, int64(limit)+1))
	if len(data) > limit {
		return nil, ErrTooLarge
	}
	return data, err
}

// ReadAll reads all of r as UTF-8 with "\n" at the end of each line.
func ReadAll(r io.Reader, limit int) ([]byte, error) {
	data, err := ReadBytes(r, limit)
	if err != nil {
		return nil, err
	}
	return Decode(Newlines(data))
}

// Newlines makes every line end "\n", and drops DOS's mark of the end of a file.
func Newlines(data []byte) []byte {
	data = bytes.ReplaceAll(bytes.TrimSuffix(data, []byte("\x1a")), []byte("\r\n"), []byte("\n"))
	return bytes.ReplaceAll(data, []byte("\r"), []byte("\n"))
}
