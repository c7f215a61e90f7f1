package codegen

import (
	"go/ast"
	"go/build"
	"go/build/constraint"
	"go/parser"
	"go/token"
	"os"
	"path/filepath"
	"strings"
)

// PackageName makes a package's name from a folder's or a model's.
func PackageName(name string) string {
	words := strings.FieldsFunc(name, func(r rune) bool { return r != '_' && separates(r) })
	name = strings.ToLower(strings.Join(words, ""))
	if !token.IsIdentifier(name) || name == "_" || name == "main" || name == "init" {
		return "model" + name
	}
	return name
}

// evidence is how surely a file's package clause names the package of its folder.
type evidence int

const (
	// Scripts and generators lie beside a package under a tag such as "ignore",
	// and are no part of it.
	noEvidence evidence = iota
	// The file that is to be replaced had its package by an earlier guess.
	earlierOutput
	// This file needs a build tag, but does not look like a script.
	taggedFile
	// A test's package may have a suffix.
	testFile
	builtFile
)

// FolderPackage returns the package that a Go file written to path must declare
// to build with its neighbours, or "" if they do not show it.
func FolderPackage(path string) string {
	dir := filepath.Dir(path)
	entries, _ := os.ReadDir(dir) // if this fails, so will writing the file
	pkg := ""
	best := noEvidence
	for _, entry := range entries {
		name := entry.Name()
		hidden := strings.HasPrefix(name, "_") || strings.HasPrefix(name, ".") // from the go command
		if hidden || filepath.Ext(name) != ".go" {
			continue
		}
		file, err := parser.ParseFile(token.NewFileSet(), filepath.Join(dir, name), nil, parser.PackageClauseOnly|parser.ParseComments)
		if err != nil {
			continue
		}
		found := earlierOutput
		if name != filepath.Base(path) {
			found = evidenceOf(dir, name, file)
		}
		if found > best {
			best = found
			pkg = file.Name.Name
			if strings.HasSuffix(name, "_test.go") {
				pkg = strings.TrimSuffix(pkg, "_test")
			}
		}
	}
	return pkg
}

func evidenceOf(dir, name string, file *ast.File) evidence {
	built := buildsWithNoTags(dir, name)
	switch {
	case built && strings.HasSuffix(name, "_test.go"):
		return testFile
	case built:
		return builtFile
	case file.Name.Name == "main" || needsIgnoreTag(file):
		return noEvidence
	}
	return taggedFile
}

// buildsWithNoTags reports whether a plain go build takes the file on some common
// platform. It does not favour this one, so the guess is the same everywhere.
func buildsWithNoTags(dir, name string) bool {
	for _, goos := range []string{"linux", "darwin", "windows"} {
		for _, goarch := range []string{"amd64", "arm64"} {
			platform := build.Context{GOOS: goos, GOARCH: goarch, Compiler: "gc", CgoEnabled: true, ReleaseTags: build.Default.ReleaseTags}
			if match, err := platform.MatchFile(dir, name); err == nil && match {
				return true
			}
		}
	}
	return false
}

// needsIgnoreTag reports whether a file's constraint fails with every tag but "ignore" set.
func needsIgnoreTag(file *ast.File) bool {
	for _, group := range file.Comments {
		for _, comment := range group.List {
			expr, err := constraint.Parse(comment.Text)
			if err == nil && !expr.Eval(func(tag string) bool { return tag != "ignore" }) {
				return true
			}
		}
	}
	return false
}
