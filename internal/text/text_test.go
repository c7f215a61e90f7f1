package text_test

import (
	"bytes"
	"encoding/json"
	"errors"
	"io"
	"strings"
	"testing"
	"testing/iotest"
	"unicode"

	"example.com/cvasmon/internal/testkit"
	"example.com/cvasmon/internal/text"
)

func readAll(data string) (string, error) {
	got, err := text.ReadAll(iotest.OneByteReader(strings.NewReader(data)), 1<<10)
	return string(got), err
}

func TestReadAllUndoesEveryWayOfSaving(t *testing.T) {
	const want = "café\nopen"
	for form, data := range testkit.Saved(t, want) {
		if got, err := readAll(string(data)); got != want || err != nil {
			t.Errorf("%s: got %q, %v", form, got, err)
		}
	}
}

func TestGzipMayBePaddedAndJoined(t *testing.T) {
	first := string(testkit.Gzip(t, "one "))
	second := string(testkit.Gzip(t, "two"))
	for _, n := range []int{0, 1, 9, 10_000} {
		zeros := strings.Repeat("\x00", n)
		if got, err := readAll(first + zeros + second + zeros); got != "one two" || err != nil {
			t.Errorf("%d zeros: got %q, %v", n, got, err)
		}
		if got, err := readAll(first + zeros + "and some more text"); err == nil {
			t.Errorf("%d zeros: the text after %q was lost in silence", n, got)
		}
	}
}

func TestOtherCompressionIsNamed(t *testing.T) {
	for data, want := range map[string]string{
		"\xfd7zXZ\x00\x00\x04":                      "with xz",
		"\x04\x22\x4d\x18\x64":                      "with lz4",
		"\x28\xb5\x2f\xfd\x04":                      "with zstd",
		"BZh91AY&SY":                                "with bzip2",
		"PK\x03\x04":                                "with zip",
		string(testkit.Gzip(t, "\xfd7zXZ\x00\x00")): "with xz",
	} {
		if _, err := readAll(data); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", data, err, want)
		}
	}
	for _, plain := range []string{"BZh is a word", "PK", "\x00open close", "\x00\x00open"} {
		if got, err := readAll(plain); got != plain || err != nil {
			t.Errorf("%q: got %q, %v", plain, got, err)
		}
	}
}

func TestAnErrorWhilePeekingIsNotLost(t *testing.T) {
	failsOnce := iotest.TimeoutReader(iotest.OneByteReader(strings.NewReader("BZh is a word")))
	if _, err := text.ReadBytes(failsOnce, 1<<10); !errors.Is(err, iotest.ErrTimeout) {
		t.Errorf("got %v", err)
	}
}

func TestReadBytesHasALimit(t *testing.T) {
	var bomb io.Reader = bytes.NewReader(testkit.Gzip(t, strings.Repeat("x", 101)))
	if _, err := text.ReadBytes(bomb, 100); !errors.Is(err, text.ErrTooLarge) {
		t.Errorf("got %v", err)
	}
}

func TestDecodeNamesAStrayByte(t *testing.T) {
	_, err := text.Decode([]byte("one\nçà \xe9"))
	mixed, ok := errors.AsType[*text.MixedError](err)
	if !ok || *mixed != (text.MixedError{Line: 2, Column: 4, Byte: 0xe9}) {
		t.Errorf("got %#v", err)
	}
}

func TestSafeJSONKeepsTheValue(t *testing.T) {
	var want strings.Builder
	for r := range rune(0x200) {
		want.WriteString(`\` + string(r))
	}
	safe := text.SafeJSON(testkit.Must(json.Marshal(want.String()))(t))
	if bytes.ContainsFunc(safe, unicode.IsControl) {
		t.Errorf("a control is left in %q", safe)
	}
	var got string
	if err := json.Unmarshal(safe, &got); got != want.String() || err != nil {
		t.Errorf("got %q, %v", got, err)
	}
}

func TestWording(t *testing.T) {
	events := []string{"acquire", "release"}
	for _, c := range [][2]string{
		{text.Name("read"), "read"},
		{text.Name("a b"), `"a b"`},
		{text.Name(""), `""`},
		{text.Safe("\"é\x1b[2J\u009b\xff"), `"é\x1b[2J\u009b\xff`},
		{text.Quote("a" + strings.Repeat("é", 50)), `"a` + strings.Repeat("é", 39) + `"...`},
		{text.Count(1, "event"), "1 event"},
		{text.Count(0, "event"), "0 events"},
		{text.Expected(nil), "expected no more events"},
		{text.Expected(events), "expected acquire or release"},
		{text.Expected(strings.Split("abcdefghijk", "")), "expected a, b, c, d, e, f, g, h, i or 2 others"},
		{text.Hint("Release", events), `; it differs from "release" only in case`},
		{text.Hint("aqcuire", events), `; did you mean "acquire"?`},
		{text.Hint("x", events), "; known: acquire, release"},
		{text.Hint("x", strings.Split("abcdefghijk", "")), ""},
	} {
		if got, want := c[0], c[1]; got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}
