package main

import (
	"context"

	"github.com/spf13/cobra"

	"example.com/cvasmon/compile"
	"example.com/cvasmon/internal/text"
)

func (a *app) schemesCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "schemes MODEL",
		Short: "Print a model's language as a union of path-schemes, one a line",
		Long: `Print a model's language as a union of path-schemes, one a line.

Each is a regular expression: (a|b)* is any sequence of a and b. There can be
very many even when the DFA is small.`,
		Example: "  cvasmon schemes pool.yaml",
		Args:    operands,
		RunE:    func(cmd *cobra.Command, args []string) error { return a.runSchemes(cmd.Context(), args[0]) },
	}
	a.budget.register(cmd, true)
	return cmd
}

func (a *app) runSchemes(ctx context.Context, path string) error {
	m, _, err := a.load(path)
	if err != nil {
		return err
	}
	opts, done := a.compileOptions()
	schemes, err := compile.Schemes(ctx, m, opts...)
	done()
	if err != nil {
		return err
	}
	for _, s := range schemes {
		a.printf("%v\n", s)
	}
	if len(schemes) == 0 {
		a.note("warning: the language is empty")
	} else if m.Spec().Control != nil {
		a.note("the language is those words of these schemes that the control states accept")
	}
	return nil
}

func (a *app) findCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "find MODEL",
		Short:   `Print one word that reaches the target, or "none", without building a DFA`,
		Example: "  cvasmon find upload.yaml\n  cvasmon find upload.yaml | cvasmon audit upload.yaml -",
		Args:    operands,
		RunE:    func(cmd *cobra.Command, args []string) error { return a.runFind(cmd.Context(), args[0]) },
	}
	a.budget.register(cmd, false)
	return cmd
}

func (a *app) runFind(ctx context.Context, path string) error {
	m, _, err := a.load(path)
	if err != nil {
		return err
	}
	opts, done := a.compileOptions()
	word, found, err := compile.Find(ctx, m, opts...)
	done()
	if err != nil {
		return err
	}
	if !found {
		a.negative = true
		a.printf("none\n")
		return nil
	}
	a.printf("%s\n", text.Names(m.EventNames(word...), " "))
	if len(word) == 0 {
		a.note("the word is empty: the start is already in the target")
	}
	return nil
}
