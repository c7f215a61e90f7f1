package trace

import (
	"bytes"
	"strings"

	"golang.org/x/text/unicode/norm"

	"example.com/cvasmon"
	"example.com/cvasmon/internal/text"
)

// vocabulary finds the events of a model by the names that a file gives them.
type vocabulary struct {
	model  *cvasmon.Model
	events map[string]namedEvent
	folded map[string]bool // the names in lower case

	// recent has the event last found in each slot, and spares most rows a hash.
	recent [64]namedEvent
}

type namedEvent struct {
	name  string
	event cvasmon.Event
}

func newVocabulary(m *cvasmon.Model) *vocabulary {
	v := &vocabulary{model: m, events: map[string]namedEvent{}, folded: map[string]bool{}}
	for e, name := range m.Events() {
		v.events[name] = namedEvent{name: name, event: cvasmon.Event(e)}
		v.folded[strings.ToLower(name)] = true
	}
	for e, name := range m.Events() {
		composed := norm.NFC.String(name)
		if _, taken := v.events[composed]; !taken {
			v.events[composed] = namedEvent{name: composed, event: cvasmon.Event(e)}
		}
	}
	return v
}

// tidy undoes what happens to a name unseen: stray space, a code page, and
// accents stored apart from their letters.
func tidy(name []byte) []byte {
	name = trim(text.Legacy(name))
	if norm.NFC.QuickSpan(name) == len(name) {
		return name
	}
	return norm.NFC.Bytes(name)
}

// exactly finds an event whose name needs no tidying.
func (v *vocabulary) exactly(name []byte) (cvasmon.Event, bool) {
	n := len(name)
	if n == 0 {
		return 0, false
	}
	// Any mix of the name would be right. This one tells most short names apart.
	slot := &v.recent[(uint(n)+3*uint(name[0])+5*uint(name[n-1]))%uint(len(v.recent))]
	if slot.name != string(name) {
		found, ok := v.events[string(name)]
		if !ok {
			return 0, false
		}
		*slot = found
	}
	return slot.event, true
}

func (v *vocabulary) lookUp(name []byte) (cvasmon.Event, bool) {
	if e, ok := v.exactly(name); ok {
		return e, true
	}
	return v.exactly(tidy(name))
}

func (v *vocabulary) knows(name []byte) bool {
	_, ok := v.lookUp(name)
	return ok
}

// resembles reports whether name is an event, or a list of events, but for its
// case and the punctuation around it.
func (v *vocabulary) resembles(name []byte) bool {
	name = bytes.ToLower(name)
	if v.folded[string(name)] {
		return true
	}
	found := false
	for word := range bytes.FieldsSeq(name) {
		found = v.folded[string(word)] || v.folded[string(bytes.Trim(word, `,;:.|"'[]()`))]
		if !found {
			break
		}
	}
	return found
}

// continues reports whether the name of some event begins with start.
func (v *vocabulary) continues(start []byte) bool {
	for name := range v.events {
		if strings.HasPrefix(name, string(start)) {
			return true
		}
	}
	return false
}

// refuse returns the error for an event that the model lacks, with a hint.
func (v *vocabulary) refuse(name []byte) error {
	_, err := v.model.Event(string(name))
	return err
}
