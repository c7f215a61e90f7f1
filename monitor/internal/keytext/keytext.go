// Package keytext writes the key of a stream as text, without reading through
// any pointer in it.
//
// A pointer is the natural key for a connection, but the object belongs to the
// service. Reading it with no lock held is a data race, which a map turns into
// a crash, and its fields may be secrets. Package fmt would read it, and so
// would the key's own String method.
package keytext

import (
	"encoding"
	"encoding/json"
	"fmt"
	"log/slog"
	"reflect"
	"slices"
	"strings"
	"time"

	"go.uber.org/zap/zapcore"
)

// Of returns key as [fmt.Sprint] does if it holds no pointer. Otherwise it
// writes the key part by part, with each pointer as its type and address.
func Of[K comparable](key K) string {
	var w writer
	w.write(reflect.ValueOf(&key).Elem())
	return w.text.String()
}

// ForLog is like [Of], but of a key that holds a pointer it also hides the fields
// that a logger's JSON would: those that are not exported, or are tagged "-".
func ForLog[K comparable](key K) string {
	w := writer{hidesPrivate: true}
	w.write(reflect.ValueOf(&key).Elem())
	return w.text.String()
}

// HoldsPointer reports whether v leads to memory that may change while it is
// read. A nil pointer leads nowhere.
func HoldsPointer(v reflect.Value) bool {
	switch v.Kind() {
	case reflect.Pointer, reflect.UnsafePointer, reflect.Chan, reflect.Map, reflect.Slice, reflect.Func:
		return !v.IsNil() && !isImmutable(v.Type())
	case reflect.Interface:
		return HoldsPointer(v.Elem())
	case reflect.Struct, reflect.Array:
		return !isImmutable(v.Type()) && slices.ContainsFunc(parts(v), HoldsPointer)
	default:
		return false
	}
}

// isImmutable reports whether t is a type of the standard library that leads only
// to what never changes. A time.Time has a *time.Location, and the types of
// net/netip have a unique.Handle.
func isImmutable(t reflect.Type) bool {
	return t == reflect.TypeFor[*time.Location]() || t.PkgPath() == "unique"
}

// parts returns the fields of a struct or the elements of an array.
func parts(v reflect.Value) []reflect.Value {
	var all []reflect.Value
	if v.Kind() == reflect.Struct {
		for _, field := range v.Fields() {
			all = append(all, field)
		}
		return all
	}
	for i := range v.Len() {
		all = append(all, v.Index(i))
	}
	return all
}

// writer writes a value that may hold pointers.
type writer struct {
	text         strings.Builder
	hidesPrivate bool
	hidden       bool // inside a part whose plain values are written as _
}

func (w *writer) write(v reflect.Value) {
	holdsPointer := HoldsPointer(v)
	switch {
	case !holdsPointer && w.hidden:
		w.text.WriteByte('_')
	case !holdsPointer:
		fmt.Fprint(&w.text, v) // fmt prints the value that v holds
	case v.Kind() == reflect.Interface:
		w.write(v.Elem())
	case v.Kind() == reflect.Struct:
		w.writeParts("{", v, "}")
	case v.Kind() == reflect.Array:
		w.writeParts("[", v, "]")
	default:
		fmt.Fprintf(&w.text, "(%v)(%#x)", v.Type(), v.Pointer())
	}
}

func (w *writer) writeParts(opening string, v reflect.Value, closing string) {
	outerHidden := w.hidden
	w.text.WriteString(opening)
	for i, part := range parts(v) {
		if i > 0 {
			w.text.WriteByte(' ')
		}
		w.hidden = outerHidden || choosesItsText(v.Type()) || w.hidesPrivate && isPrivate(v.Type(), i)
		w.write(part)
	}
	w.text.WriteString(closing)
	w.hidden = outerHidden
}

// choosesItsText reports whether t has a method that says how to show it. That
// method cannot be called, and it may be there to keep a field secret.
func choosesItsText(t reflect.Type) bool {
	return slices.ContainsFunc([]reflect.Type{
		reflect.TypeFor[error](),
		reflect.TypeFor[fmt.Stringer](),
		reflect.TypeFor[fmt.Formatter](),
		reflect.TypeFor[encoding.TextMarshaler](),
		reflect.TypeFor[json.Marshaler](),
		reflect.TypeFor[slog.LogValuer](),
		reflect.TypeFor[zapcore.ObjectMarshaler](),
	}, t.Implements)
}

// isPrivate reports whether part i of t is a field that JSON leaves out.
func isPrivate(t reflect.Type, i int) bool {
	if t.Kind() != reflect.Struct {
		return false
	}
	field := t.Field(i)
	return !field.IsExported() || field.Tag.Get("json") == "-"
}
