// Package callsite records a call stack, and finds the user's code in it.
package callsite

import (
	"fmt"
	"runtime"
	"slices"
	"strings"
)

// maxDepth leaves room for the user's frames behind an ORM, database/sql and a
// driver's wrapper, which take about 25 together.
const maxDepth = 64

// Stack is a call stack in the form that is cheap to record.
type Stack []uintptr

// Record returns the stack of the calling goroutine.
func Record() Stack {
	var counters [maxDepth]uintptr
	n := runtime.Callers(2, counters[:]) // leave out Callers and Record
	return slices.Clone(counters[:n])
}

// Frames returns the stack's frames, innermost first. They begin at the first
// that is neither a monitor's nor the standard library's or, if there is no
// such frame, at the first that is not a monitor's.
func (s Stack) Frames() []runtime.Frame {
	if len(s) == 0 {
		return nil
	}
	var all []runtime.Frame
	frames := runtime.CallersFrames(s)
	for more := true; more; {
		var frame runtime.Frame
		frame, more = frames.Next()
		all = append(all, frame)
	}
	if i := firstFrom(all, dependency); i >= 0 {
		return all[i:]
	}
	return all[max(firstFrom(all, standard), 0):]
}

// firstFrom returns the index of the first frame that is at least so near to
// the user, or -1.
func firstFrom(frames []runtime.Frame, least origin) int {
	return slices.IndexFunc(frames, func(f runtime.Frame) bool { return originOf(f) >= least })
}

// Lead returns the first of the frames that is in the user's own code, or else
// the first of all. There must be one.
func Lead(frames []runtime.Frame) runtime.Frame {
	return frames[max(firstFrom(frames, user), 0)]
}

// Site describes the [Lead] of the frames, or returns "" if there are none.
func Site(frames []runtime.Frame) string {
	if len(frames) == 0 {
		return ""
	}
	return Describe(Lead(frames))
}

// Describe writes a frame as "/src/shop/db.go:42 (shop.findUser)", which an
// editor or a terminal can open.
func Describe(f runtime.Frame) string {
	function := f.Function[packageStart(f.Function):]
	return fmt.Sprintf("%s:%d (%s)", f.File, f.Line, function)
}

// packageStart returns where the last element of the import path begins in a
// function's name, such as "example.com/shop/db.(*Store).Find".
func packageStart(function string) int {
	beforeTypeArguments, _, _ := strings.Cut(function, "[")
	return strings.LastIndexByte(beforeTypeArguments, '/') + 1
}
