package main

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"example.com/cvasmon/internal/format/pnml"
)

func (a *app) importCommand() *cobra.Command {
	var output string
	cmd := &cobra.Command{
		Use:   "import NET.pnml",
		Short: "Print the model of a PNML place/transition net",
		Long: `Print the model of a PNML place/transition net.

Places become counters and transitions become events. The target is the final
marking, or else the initial one. Inhibitor arcs, reset arcs, colours, finite
capacities and subnets are refused.`,
		Example: "  cvasmon import net.pnml -o net.yaml\n  cvasmon import net.pnml | cvasmon find -",
		Args:    operands,
		RunE:    func(_ *cobra.Command, args []string) error { return a.runImport(args[0], output) },
	}
	cmd.Flags().StringVarP(&output, "output", "o", "", "`file` to replace; the default is standard output")
	return cmd
}

func (a *app) runImport(path, output string) error {
	in, err := a.open(path)
	if err != nil {
		return err
	}
	defer in.Close()
	net, err := pnml.Import(in)
	if _, hasLine := errors.AsType[*pnml.Error](err); hasLine {
		return fmt.Errorf("%s:%w", in.name, err) // as file:line: cause
	}
	if err != nil {
		return fmt.Errorf("%s: %w", in.name, err)
	}
	for _, w := range net.Warnings {
		a.note("warning: %s", w)
	}
	return a.write(output, fmt.Appendf(nil, "# %s\n%v", net.Target, net.Model), path)
}
