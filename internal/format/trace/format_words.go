package trace

import (
	"strconv"

	"example.com/cvasmon/internal/text"
)

// wordList is event names between white space. A name may be in Go's quotes.
type wordList struct {
	lines *lines
}

func (w *wordList) header() []name { return []name{eventName} }

func (w *wordList) next(out *row) error {
	word, err := w.word()
	if err != nil {
		return err
	}
	out.reset()
	out.naming = sameNames
	out.add(eventName, value{raw: unquote(word), kind: literal})
	return nil
}

// word returns the next run of bytes that are not white space, or are in quotes.
func (w *wordList) word() ([]byte, error) {
	l := w.lines
	if err := l.finishOverlong((&wordEnd{begun: true}).find); err != nil {
		return nil, err
	}
	for {
		l.position.start = l.position.ended + 1
		word, err := l.take(new(wordEnd).find)
		word = unpad(word)
		if err != nil || len(word) > 0 {
			return word, err
		}
	}
}

// wordEnd finds the end of one word, which it may be shown in pieces.
type wordEnd struct{ begun, quoted, escaped bool }

func (w *wordEnd) find(piece []byte) int {
	for i, b := range piece {
		switch {
		case isSpace(b) && (!w.quoted || b != ' '):
			return i
		case b == '"' && !w.escaped:
			w.quoted = !w.begun // only a word's first byte can open a quote
		}
		w.begun = true
		w.escaped = b == '\\' && !w.escaped
	}
	return -1
}

// unquote returns the first word of b if that is in quotes, and otherwise b.
func unquote(b []byte) []byte {
	if len(b) == 0 || b[0] != '"' {
		return b
	}
	word := b
	if end := new(wordEnd).find(b); end >= 0 {
		word = b[:end]
	}
	if name, err := strconv.Unquote(string(text.Legacy(word))); err == nil {
		return []byte(name)
	}
	return b
}
