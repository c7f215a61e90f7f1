package main

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"example.com/cvasmon"
	"example.com/cvasmon/internal/budget"
)

// choice is a flag that takes one of a few words.
type choice struct {
	value   string
	allowed []string
}

func (c *choice) String() string { return c.value }
func (c *choice) Type() string   { return strings.Join(c.allowed, "|") }

func (c *choice) Set(s string) error {
	if !slices.Contains(c.allowed, s) {
		return fmt.Errorf("choose %s", c.Type())
	}
	c.value = s
	return nil
}

// completeChoices lets the shell complete each flag of cmd that is a choice.
func completeChoices(cmd *cobra.Command) {
	cmd.Flags().VisitAll(func(flag *pflag.Flag) {
		if c, ok := flag.Value.(*choice); ok {
			complete(cmd, flag.Name, cobra.FixedCompletions(c.allowed, cobra.ShellCompDirectiveNoFileComp))
		}
	})
}

func complete(cmd *cobra.Command, flag string, values cobra.CompletionFunc) {
	_ = cmd.RegisterFlagCompletionFunc(flag, values) // fails only for a wrong name, which a test would show
}

// size is a flag that takes a number of bytes.
type size int64

func (s *size) String() string { return fmt.Sprintf("%dMiB", *s>>20) }
func (s *size) Type() string   { return "size" }

func (s *size) Set(text string) error {
	digits := strings.TrimRight(text, "KMGiBkmgb ")
	unit := strings.ToUpper(strings.TrimSpace(text[len(digits):]))
	unit = strings.TrimSuffix(strings.TrimSuffix(unit, "B"), "I")
	shift := 10 * slices.Index([]string{"", "K", "M", "G"}, unit) // each is 2^10 of the one before
	n, err := strconv.ParseInt(digits, 10, 64)
	if err != nil || shift < 0 || n <= 0 || n > 1<<(62-shift) {
		return errors.New("write it like 512MiB or 2GiB")
	}
	*s = size(n << shift)
	return nil
}

type budgetFlags struct {
	states int
	memory size
	time   time.Duration
}

// register adds the flags. Only a command that builds automata has --max-states.
func (b *budgetFlags) register(cmd *cobra.Command, automata bool) {
	b.memory = size(budget.Defaults.Memory)
	b.states = budget.Defaults.States
	if automata {
		cmd.Flags().IntVar(&b.states, "max-states", b.states, "budget of automaton states")
	}
	cmd.Flags().Var(&b.memory, "max-memory", "budget of memory")
	cmd.Flags().DurationVar(&b.time, "max-time", budget.Defaults.Time, "budget of time")
	cmd.PreRunE = func(*cobra.Command, []string) error {
		if b.states <= 0 || b.time <= 0 {
			return errors.New("a budget must be above zero")
		}
		return nil
	}
}

func (b *budgetFlags) value() cvasmon.Budget {
	return cvasmon.Budget{States: b.states, Memory: int64(b.memory), Time: b.time}
}
