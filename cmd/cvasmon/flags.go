package main

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"example.com/cvasmon"
	"example.com/cvasmon/internal/budget"
	"example.com/cvasmon/internal/format/trace"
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

// size is a flag that takes a number of bytes.
type size int64

func (s *size) String() string { return fmt.Sprintf("%dMiB", *s>>20) }
func (s *size) Type() string   { return "size" }

func (s *size) Set(text string) error {
	digits := strings.TrimRight(text, "KMGiBkmgb ")
	unit := strings.TrimSuffix(strings.TrimSuffix(strings.ToUpper(strings.TrimSpace(text[len(digits):])), "B"), "I")
	shift := 10 * slices.Index([]string{"", "K", "M", "G"}, unit)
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
	b.memory, b.states = size(budget.Defaults.Memory), budget.Defaults.States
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

const traceHelp = `
A TRACE is CSV with a header (key, event, and optionally amount), JSON Lines with
the same fields, or event names between white space. It may be gzipped.`

type traceFlags struct {
	cmd              *cobra.Command
	unknown, decimal choice
}

func (t *traceFlags) register(cmd *cobra.Command) {
	*t = traceFlags{cmd, choice{"error", []string{"error", "skip"}}, choice{"", []string{".", ","}}}
	f := cmd.Flags()
	f.String("key", "key", "`column` of the key: a name, a number from 1 if there is no header, or \"\" for one stream")
	f.String("event", "event", "`column` of the event")
	f.String("amount", "amount", "`column` of the amount, or \"\" to ignore amounts")
	f.Var(&t.unknown, "unknown", "what to do with an event that the model lacks")
	f.Var(&t.decimal, "decimal", "decimal mark of the amounts, where the file leaves it in doubt")
}

func (t *traceFlags) options(amounts bool) trace.Options {
	column := func(name string) *string {
		if f := t.cmd.Flags().Lookup(name); f.Changed {
			return new(f.Value.String())
		}
		return nil
	}
	opts := trace.Options{Key: column("key"), Event: column("event"), Amount: column("amount"), SkipUnknown: t.unknown.value == "skip", Amounts: amounts}
	if t.decimal.value != "" {
		opts.Decimal = t.decimal.value[0]
	}
	return opts
}
