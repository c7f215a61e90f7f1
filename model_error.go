package cvasmon

import (
	"strconv"
	"strings"

	"example.com/cvasmon/internal/text"
)

// ModelError says where a model is wrong, and why.
type ModelError struct {
	File         string // empty unless the model came from LoadModel
	Line, Column int    // from 1; 0 for Go values, or a fault of the whole file
	Cause        string

	place specPlace // set for a fault that was found in a Spec
}

func (e *ModelError) Error() string {
	var where []string
	if e.File != "" {
		where = append(where, e.File)
	}
	if e.Line > 0 {
		where = append(where, strconv.Itoa(e.Line), strconv.Itoa(e.Column))
	} else if len(e.place.path) > 0 {
		where = append(where, text.Safe(strings.Join(e.place.path, ".")))
	}
	if where == nil {
		return e.Cause
	}
	return strings.Join(where, ":") + ": " + e.Cause
}

// specPlace is a part of a Spec, named as a model file would have it. A Spec has
// no lines, so the reader of a file looks the place up to find one.
type specPlace struct {
	path  []string // keys and list indexes, from the top of the model
	isKey bool     // the last key is meant, and not its value
}

func atKey(path ...string) specPlace   { return specPlace{path: path, isKey: true} }
func atValue(path ...string) specPlace { return specPlace{path: path} }
