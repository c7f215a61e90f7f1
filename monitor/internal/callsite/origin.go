package callsite

import (
	"reflect"
	"runtime"
	"runtime/debug"
	"strings"
	"sync"
)

// origin says whose code a frame is in. A greater one is nearer to the user.
type origin int

const (
	monitors   origin = iota // package monitor and those under it
	standard                 // the standard library
	dependency               // a module that was downloaded or vendored
	user
)

// program is what tells the origins apart in this binary.
type program struct {
	monitorPackage string
	mainModule     string // "" if the binary does not say
	standardRoot   string // the folder of the standard library's source; "" after -trimpath
}

var thisProgram = sync.OnceValue(func() program {
	var p program
	p.monitorPackage = strings.TrimSuffix(reflect.TypeFor[Stack]().PkgPath(), "/internal/callsite")
	if info, ok := debug.ReadBuildInfo(); ok {
		p.mainModule = info.Main.Path
	}
	var counter [1]uintptr
	runtime.Callers(0, counter[:]) // the frame of Callers itself
	frame, _ := runtime.CallersFrames(counter[:]).Next()
	if i := strings.LastIndex(frame.File, "runtime/"); i >= 0 {
		p.standardRoot = frame.File[:i]
	}
	return p
})

func originOf(f runtime.Frame) origin { return thisProgram().originOf(f) }

func (p program) originOf(f runtime.Frame) origin {
	path := importPath(f.Function)
	switch {
	case strings.HasSuffix(f.File, "_test.go"):
		return user
	case within(path, p.monitorPackage):
		return monitors
	case path == "main" || within(path, p.mainModule):
		return user
	case p.isStandard(path, f.File):
		return standard
	case strings.Contains(f.File, "@v") || strings.Contains(f.File, "/vendor/"):
		return dependency
	default:
		return user // another module of the user's workspace
	}
}

func (p program) isStandard(path, file string) bool {
	if p.standardRoot != "" {
		return strings.HasPrefix(file, p.standardRoot)
	}
	// Only the standard library may have a path that does not begin with a domain.
	first, _, _ := strings.Cut(path, "/")
	return !strings.Contains(first, ".")
}

// importPath returns the path of the package that holds a function.
func importPath(function string) string {
	start := packageStart(function)
	name, _, _ := strings.Cut(function[start:], ".")
	return function[:start] + strings.ReplaceAll(name, "%2e", ".") // the linker escapes a dot there
}

// within reports whether an import path is root or lies under it.
func within(path, root string) bool {
	return root != "" && strings.HasPrefix(path+"/", root+"/")
}
