// Package keytext writes the key of a stream as text, without reading through
// any pointer in it.
//
// A pointer is the natural key for a connection, but the object belongs to the
// service. Reading it with no lock held is a data race, which a map turns into
// a crash, and its fields may be secrets. Package fmt would read it, and so
// would the key's own String method.
package keytext

import (
	"fmt"
	"reflect"
	"slices"
	"strings"
	"time"
)

// Of returns key as [fmt.Sprint] does if it holds no pointer. Otherwise it
// writes the key part by part, with each pointer as its type and address.
func Of[K comparable](key K) string {
	var b strings.Builder
	write(&b, reflect.ValueOf(&key).Elem())
	return b.String()
}

// HoldsPointer reports whether v leads to memory that may change while it is
// read. A nil pointer leads nowhere.
func HoldsPointer(v reflect.Value) bool {
	switch v.Kind() {
	case reflect.Pointer, reflect.UnsafePointer, reflect.Chan, reflect.Map, reflect.Slice, reflect.Func:
		return !v.IsNil()
	case reflect.Interface:
		return HoldsPointer(v.Elem())
	case reflect.Struct, reflect.Array:
		return !isImmutable(v.Type()) && slices.ContainsFunc(parts(v), HoldsPointer)
	default:
		return false
	}
}

// isImmutable reports whether t is a value of the standard library whose
// pointers lead only to what never changes. The types of net/netip keep theirs
// in a unique.Handle.
func isImmutable(t reflect.Type) bool {
	return t == reflect.TypeFor[time.Time]() || t.PkgPath() == "unique"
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

func write(b *strings.Builder, v reflect.Value) {
	switch {
	case !HoldsPointer(v):
		fmt.Fprint(b, v) // fmt prints the value that v holds
	case v.Kind() == reflect.Interface:
		write(b, v.Elem())
	case v.Kind() == reflect.Struct:
		writeParts(b, "{", v, "}")
	case v.Kind() == reflect.Array:
		writeParts(b, "[", v, "]")
	default:
		fmt.Fprintf(b, "(%v)(%#x)", v.Type(), v.Pointer())
	}
}

func writeParts(b *strings.Builder, opening string, v reflect.Value, closing string) {
	b.WriteString(opening)
	for i, part := range parts(v) {
		if i > 0 {
			b.WriteByte(' ')
		}
		write(b, part)
	}
	b.WriteString(closing)
}
