package text

import (
	"bufio"
	"bytes"
	"compress/gzip"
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
// waits for no more than four bytes, so it suits a pipe.
func Unicode(r io.Reader) (io.Reader, error) {
	b := bufio.NewReader(r)
	if head, _ := b.Peek(2); string(head) == "\x1f\x8b" {
		z, err := gzip.NewReader(b)
		if err != nil {
			return nil, fmt.Errorf("reading gzip: %w", err)
		}
		b = bufio.NewReader(z)
	}
	head, err := b.Peek(2)
	if errors.Is(err, io.EOF) {
		return b, nil
	} else if err != nil {
		return nil, err
	}
	starts := func(mark string) bool {
		if string(head[:2]) != mark[:2] {
			return false
		}
		head, _ = b.Peek(len(mark))
		return string(head) == mark
	}
	switch {
	case starts("\xef\xbb\xbf"):
		_, err = b.Discard(3)
	case starts("\xff\xfe\x00\x00"), starts("\x00\x00\xfe\xff"):
		return utf32.UTF32(utf32.BigEndian, utf32.ExpectBOM).NewDecoder().Reader(b), nil
	case starts("\xfe\xff"), head[0] == 0 && head[1] != 0:
		return unicode.UTF16(unicode.BigEndian, unicode.UseBOM).NewDecoder().Reader(b), nil
	case starts("\xff\xfe"), head[0] != 0 && head[1] == 0:
		return unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewDecoder().Reader(b), nil
	}
	return b, err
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
	stray, wide := -1, false
	for i := 0; i < len(data); {
		r, size := utf8.DecodeRune(data[i:])
		if wide = wide || size > 1; stray < 0 && r == utf8.RuneError && size == 1 {
			stray = i
		}
		i += size
	}
	if !wide {
		return Legacy(data), nil
	}
	before := data[:stray]
	column := utf8.RuneCount(before[bytes.LastIndexByte(before, '\n')+1:])
	return nil, &MixedError{bytes.Count(before, []byte("\n")) + 1, column + 1, data[stray]}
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
