package cvasmon

// A model file is read in four steps, each with a file of its own:
//
//	bytes -> tree           model_syntax.go    YAML or JSON, with every value as text
//	tree  -> plain tree     model_tree.go      aliases and merge keys are expanded
//	tree  -> Spec           model_decode.go    fields and numbers
//	Spec  -> Model          model_validate.go  names, signs and limits, as for Go values

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"

	"example.com/cvasmon/internal/text"
)

var causeTooLarge = fmt.Sprintf("the model is larger than the limit of %d bytes", maxModelBytes)

// LoadModel reads a model file; see [ParseModel].
func LoadModel(path string) (*Model, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	m, err := readModel(f)
	if fault, ok := errors.AsType[*ModelError](err); ok {
		fault.File = path
	}
	return m, err
}

// ParseModel reads a model in YAML or JSON. The text may be UTF-8, UTF-16 or
// Windows-1252, and may be gzipped. An error is a [*ModelError].
func ParseModel(data []byte) (*Model, error) { return readModel(bytes.NewReader(data)) }

func readModel(r io.Reader) (*Model, error) {
	source, err := text.ReadAll(r, maxModelBytes)
	if err != nil {
		return nil, unreadable(err)
	}
	m, err := parseSource(source)
	if fault, ok := errors.AsType[*ModelError](err); ok {
		return nil, blameFalseSpace(source, fault)
	}
	return m, err
}

// unreadable describes a failure to get a model's text.
func unreadable(err error) *ModelError {
	if errors.Is(err, text.ErrTooLarge) {
		return &ModelError{Cause: causeTooLarge}
	}
	if mixed, ok := errors.AsType[*text.MixedError](err); ok {
		return &ModelError{Line: mixed.Line, Column: mixed.Column, Cause: err.Error()}
	}
	return &ModelError{Cause: err.Error()}
}

// parseSource reads a model from UTF-8 whose lines end in "\n".
func parseSource(source []byte) (*Model, error) {
	root, err := parseTree(source)
	if err != nil {
		return nil, err
	}
	root, err = expandTree(root)
	if err != nil {
		return nil, err
	}
	spec, err := decodeSpec(root)
	if err != nil {
		return nil, err
	}
	m, err := NewModel(spec)
	if fault, ok := errors.AsType[*ModelError](err); ok && fault.place.path != nil {
		n := locate(root, fault.place)
		fault.Line = n.Line
		fault.Column = n.Column
	}
	return m, err
}
