package trace

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"

	"example.com/cvasmon/internal/text"
)

// jsonLines has one object a line. A number stays as it was written.
type jsonLines struct {
	*Reader
	*columns
	began  bool
	names  []string
	values []json.RawMessage
}

func (r *Reader) newJSONLines() (format, error) {
	cols := r.cols
	if cols.numbered {
		return nil, errors.New("the fields of JSON Lines have names, not numbers")
	}
	cols.sought = true
	r.Keyed = cols.key.name != "" // until a line shows otherwise
	return &jsonLines{Reader: r, columns: cols}, nil
}

func (j *jsonLines) next(out *row) error {
	line, err := j.lines.next()
	if err != nil {
		return err
	}
	if line, err = text.Decode(line); err != nil {
		return err
	}
	if err := j.parse(line); err != nil {
		return fmt.Errorf("each line must be one JSON object: %w", err)
	}
	keyErr := j.locate(j.names)
	j.event.seen, j.amount.seen = j.event.seen || j.event.index >= 0, j.amount.seen || j.amount.index >= 0
	if out.event, err = j.value(&j.event); err != nil {
		return err
	}
	switch {
	case j.event.index < 0 && !j.opts.SkipUnknown:
		return j.event.missing(j.names)
	case !j.knows(out.event):
		return nil // the rest of a line that will be skipped may be anything
	case keyErr != nil:
		return keyErr
	case !j.began:
		j.began, j.Keyed = true, j.key.index >= 0 || j.key.chosen && j.key.name != ""
	case j.key.index >= 0 && !j.Keyed:
		return errors.New("the event has a key, and those before it have none")
	}
	if out.key, err = j.value(&j.key); err == nil {
		out.amount, err = j.value(&j.amount)
	}
	out.number = len(out.amount) > 0 && j.values[j.amount.index][0] != '"'
	out.amount = bytes.TrimSpace(out.amount)
	return err
}

// parse keeps every field, so that one which appears twice is noticed.
func (j *jsonLines) parse(line []byte) error {
	if !json.Valid(line) {
		return json.Unmarshal(line, new(json.RawMessage))
	}
	dec := json.NewDecoder(bytes.NewReader(line))
	if open, _ := dec.Token(); open != json.Delim('{') {
		return fmt.Errorf("this one begins %s", text.Quote(string(line)))
	}
	for j.names, j.values = j.names[:0], j.values[:0]; dec.More(); {
		token, _ := dec.Token() // the line is valid, so this is a name
		name, _ := token.(string)
		var value json.RawMessage
		if err := dec.Decode(&value); err != nil {
			return err
		}
		j.names, j.values = append(j.names, name), append(j.values, value)
	}
	return nil
}

// value returns a field as text, or nil if it is absent or null.
func (j *jsonLines) value(c *column) ([]byte, error) {
	if c.index < 0 {
		return nil, nil
	}
	switch raw := j.values[c.index]; raw[0] {
	case 'n':
		return nil, nil
	case '{', '[':
		return nil, fmt.Errorf("the %s must be a string or a number", c.role)
	case '"':
		var s string
		err := json.Unmarshal(raw, &s)
		return append([]byte{}, s...), err
	default:
		return raw, nil
	}
}
