package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"go/parser"
	"go/token"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"example.com/cvasmon"
	"example.com/cvasmon/compile"
	"example.com/cvasmon/internal/format/codegen"
	"example.com/cvasmon/internal/format/diagram"
	"example.com/cvasmon/internal/text"
)

var formatByExtension = map[string]string{".json": "json", ".go": "go", ".dot": "dot", ".gv": "dot", ".mmd": "mermaid", ".mermaid": "mermaid"}

type compileFlags struct {
	output, pkg, prefix string
	format, route       choice
	stats               bool
}

func (a *app) compileCommand() *cobra.Command {
	f := compileFlags{
		format: choice{"", []string{"dfa", "json", "go", "dot", "mermaid"}},
		route:  choice{"auto", []string{"auto", "schemes", "learn"}},
	}
	cmd := &cobra.Command{
		Use:   "compile MODEL",
		Short: "Build the minimal DFA of a model",
		Example: `  cvasmon compile upload.yaml -o upload.dfa
  cvasmon compile upload.yaml -o upload_dfa.go
  cvasmon compile pool.yaml --format dot | dot -Tsvg > pool.svg`,
		Args: operands,
		RunE: func(cmd *cobra.Command, args []string) error { return a.runCompile(cmd.Context(), args[0], &f) },
	}
	cmd.Flags().StringVarP(&f.output, "output", "o", "", "`file` to replace; the default is standard output")
	cmd.Flags().Var(&f.format, "format", "the default follows the output's extension, or is dfa")
	cmd.Flags().Var(&f.route, "route", "how to build it; all give the same bytes")
	cmd.Flags().StringVar(&f.pkg, "package", "", "`name` of the Go package; the default follows the output's folder")
	cmd.Flags().StringVar(&f.prefix, "prefix", "", "`start` of the exported Go names; the default follows the model's name")
	cmd.Flags().BoolVar(&f.stats, "stats", false, "say which route ran and what it cost, even if not on a terminal")
	a.budget.register(cmd, true)
	return cmd
}

func (a *app) runCompile(ctx context.Context, path string, f *compileFlags) error {
	ext := strings.ToLower(filepath.Ext(f.output))
	if f.format.value == "" && (ext == ".svg" || ext == ".png" || ext == ".pdf") {
		return errors.New("for a picture, pipe --format dot to Graphviz's dot")
	}
	format := cmp.Or(f.format.value, formatByExtension[ext], "dfa")
	if format == "dfa" && f.output == "" && a.outTerminal {
		return errors.New("a binary DFA is not for a terminal; add -o FILE, or --format json")
	}
	m, d, err := a.load(path)
	if err != nil {
		return err
	}
	if d == nil {
		var stats compile.Stats
		if d, err = a.compile(ctx, m, compile.WithRoute(compile.Route(f.route.value)), compile.WithStats(&stats)); err != nil {
			return err
		}
		if f.stats || a.errTerminal {
			a.note("%s", describe(stats))
		}
	}
	var data []byte
	switch format {
	case "json":
		data, err = d.MarshalJSON()
		data = append(data, '\n')
	case "go":
		data, err = codegen.Go(d, cmp.Or(f.pkg, goPackage(f.output, m)), f.prefix)
	case "dot":
		data = diagram.DOT(d)
	case "mermaid":
		data = diagram.Mermaid(d)
	default:
		data, err = d.MarshalBinary()
	}
	if err != nil {
		return err
	}
	return a.write(f.output, data, path)
}

func (a *app) compile(ctx context.Context, m *cvasmon.Model, opts ...compile.Option) (*cvasmon.DFA, error) {
	common, done := a.compileOptions()
	d, err := compile.Compile(ctx, m, append(common, opts...)...)
	done()
	for _, w := range compile.Warnings(d) {
		a.note("warning: %s", w)
	}
	return d, err
}

// compileOptions sets the budget, and on a terminal shows progress after a
// second, until done is called.
func (a *app) compileOptions() (opts []compile.Option, done func()) {
	shown := ""
	show := func(line string) {
		if line != "" || shown != "" {
			fmt.Fprintf(a.stderr, "\r%-*s\r", len(shown), line)
		}
		shown = line
	}
	progress := func(s compile.Stats) {
		if a.errTerminal && s.Time >= time.Second {
			show(describe(s) + " so far")
		}
	}
	return []compile.Option{compile.WithBudget(a.budget.value()), compile.WithProgress(progress)}, func() { show("") }
}

func describe(s compile.Stats) string {
	cost := fmt.Sprintf("%v and %d MiB", s.Time.Round(time.Millisecond), (s.Memory+1<<20-1)>>20)
	if s.Route == "" {
		return cost
	}
	return fmt.Sprintf("%s by route %s, in %s", text.Count(s.States, "state"), s.Route, cost)
}

// goPackage guesses the package of a generated file.
func goPackage(output string, m *cvasmon.Model) string {
	generating := strings.TrimSuffix(os.Getenv("GOPACKAGE"), "_test") // set by go generate
	if output == "" || output == "-" {
		return cmp.Or(generating, codegen.PackageName(m.Name()))
	}
	dir := filepath.Dir(output)
	if dir == "." && generating != "" {
		return generating
	}
	entries, _ := os.ReadDir(dir) // if this fails, so will writing
	own := ""
	for _, entry := range entries {
		if filepath.Ext(entry.Name()) != ".go" {
			continue
		}
		f, err := parser.ParseFile(token.NewFileSet(), filepath.Join(dir, entry.Name()), nil, parser.PackageClauseOnly)
		if err == nil && entry.Name() != filepath.Base(output) {
			return strings.TrimSuffix(f.Name.Name, "_test")
		} else if err == nil {
			own = f.Name.Name
		}
	}
	dir, _ = filepath.Abs(dir)
	return cmp.Or(own, codegen.PackageName(filepath.Base(dir)))
}
