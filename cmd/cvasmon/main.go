// Command cvasmon compiles models, and checks and audits traces of events.
// Run "cvasmon help" for its commands.
package main

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"runtime/debug"
	"strings"

	"github.com/spf13/cobra"

	"example.com/cvasmon"
	"example.com/cvasmon/internal/text"
)

func main() { os.Exit(run(context.Background(), os.Args[1:], os.Stdin, os.Stdout, os.Stderr)) }

// app is one run of the command.
type app struct {
	stdin  io.Reader
	out    *bufio.Writer
	stderr io.Writer

	outTerminal, errTerminal bool
	stdinUsed                bool
	budget                   budgetFlags
	negative                 bool // the answer is no: exit with 1
}

func run(ctx context.Context, args []string, stdin io.Reader, stdout, stderr io.Writer) int {
	a := &app{stdin: stdin, out: bufio.NewWriterSize(stdout, 64<<10), stderr: stderr, outTerminal: isTerminal(stdout), errTerminal: isTerminal(stderr)}
	root := &cobra.Command{
		Use:   "cvasmon",
		Short: "Say when a stream of resource events cannot be right",
		Long: `cvasmon says when a stream of resource events cannot be right.

A MODEL is YAML or JSON, and a DFA is what compile writes. Any one file may be -
for standard input. The exit status is 0 for success, 1 if a stream is not
accepted, no word is found or a report does not hold, and 2 for bad input or a limit.`,
		Example: `  cvasmon compile upload.yaml -o upload.dfa
  cvasmon check upload.dfa requests.csv
  cvasmon audit upload.dfa requests.csv --stream req-2`,
		Version:       version(),
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	root.AddCommand(a.compileCommand(), a.schemesCommand(), a.findCommand(), a.checkCommand(), a.auditCommand(), a.verifyCommand(), a.importCommand())
	root.SetFlagErrorFunc(func(cmd *cobra.Command, err error) error {
		return fmt.Errorf("%w; see %s --help", err, cmd.CommandPath())
	})
	root.SetArgs(append([]string{}, args...))
	root.SetOut(a.out)
	root.SetErr(stderr)

	err := root.ExecuteContext(ctx)
	if flushErr := a.out.Flush(); err == nil {
		err = flushErr
	}
	if over, ok := errors.AsType[*cvasmon.BudgetError](err); ok {
		err = fmt.Errorf("%w (the flag is --max-%s)", err, over.Resource)
	}
	switch {
	case err != nil:
		a.note("%s", strings.Join(strings.Fields(err.Error()), " "))
		return 2
	case a.negative:
		return 1
	}
	return 0
}

func version() string {
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" {
		return info.Main.Version
	}
	return "(devel)"
}

// operands requires just the arguments that the command's Use names.
func operands(cmd *cobra.Command, args []string) error {
	if want := strings.Fields(cmd.Use)[1:]; len(args) != len(want) {
		return fmt.Errorf("%s takes %s, but got %s; see %s --help", cmd.Name(), strings.Join(want, " and "), text.Count(len(args), "argument"), cmd.CommandPath())
	}
	return nil
}

// printf writes a result. An error shows when the output is flushed.
func (a *app) printf(format string, args ...any) { fmt.Fprintf(a.out, format, args...) }

// note writes a line to standard error, after the results so far.
func (a *app) note(format string, args ...any) {
	_ = a.out.Flush() // the error stays, for the last flush
	fmt.Fprintln(a.stderr, "cvasmon:", text.Safe(fmt.Sprintf(format, args...)))
}
