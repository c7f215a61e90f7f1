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
	events map[string]cvasmon.Event
	folded map[string]bool // the names in lower case
}

func newVocabulary(m *cvasmon.Model) *vocabulary {
	v := &vocabulary{model: m, events: map[string]cvasmon.Event{}, folded: map[string]bool{}}
	for e, name := range m.Events() {
		v.events[name] = cvasmon.Event(e)
		v.folded[strings.ToLower(name)] = true
	}
	for e, name := range m.Events() {
		composed := norm.NFC.String(name)
		if _, taken := v.events[composed]; !taken {
			v.events[composed] = cvasmon.Event(e)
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

func (v *vocabulary) lookUp(name []byte) (cvasmon.Event, bool) {
	e, ok := v.events[string(name)]
	if !ok {
		e, ok = v.events[string(tidy(name))]
	}
	return e, ok
}

func (v *vocabulary) knows(name []byte) bool {
	_, ok := v.lookUp(name)
	return ok
}

// knowsInOtherCase reports whether name is an event but for its case.
func (v *vocabulary) knowsInOtherCase(name []byte) bool { return v.folded[string(bytes.ToLower(name))] }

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
