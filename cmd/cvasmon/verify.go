package main

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"

	"example.com/cvasmon"
	"example.com/cvasmon/exact"
	"example.com/cvasmon/internal/text"
)

func (a *app) verifyCommand() *cobra.Command {
	var strict bool
	cmd := &cobra.Command{
		Use:   "verify MODEL|DFA REPORT",
		Short: "Recheck what audit --json wrote, with plain arithmetic",
		Long: `Recheck what audit --json wrote, with plain arithmetic.

It checks each verdict and position against the events, amounts and start that
the report lists. The reason is prose and is not checked. A claim that the
report admits to have no evidence is printed as unchecked.`,
		Example: "  cvasmon audit upload.yaml requests.csv --json | cvasmon verify upload.yaml -",
		Args:    operands,
		RunE: func(cmd *cobra.Command, args []string) error {
			return a.runVerify(cmd.Context(), args[0], args[1], strict)
		},
	}
	cmd.Flags().BoolVar(&strict, "strict", false, "exit with 1 if any claim is unchecked")
	a.budget.register(cmd, false)
	return cmd
}

func (a *app) runVerify(ctx context.Context, modelPath, reportPath string, strict bool) error {
	m, _, err := a.load(modelPath)
	if err != nil {
		return err
	}
	in, err := a.open(reportPath)
	if err != nil {
		return err
	}
	defer in.Close()
	source, err := text.Unicode(in)
	if err != nil {
		return fmt.Errorf("%s: %w", in.name, err)
	}
	limited := &limitedJSON{source: source}
	dec := json.NewDecoder(limited)
	dec.DisallowUnknownFields() // an unknown field would be an unchecked claim
	for n := 1; ; n++ {
		var r exact.Report
		limited.room = int64(a.budget.memory)
		err := dec.Decode(&r)
		switch {
		case errors.Is(err, errNoRoom):
			return fmt.Errorf("%s: report %d passes the memory budget; raise --max-memory", in.name, n)
		case errors.Is(err, io.EOF) && n == 1:
			return fmt.Errorf("%s has no reports", in.name)
		case errors.Is(err, io.EOF):
			return nil
		case err != nil:
			return fmt.Errorf("%s: report %d is not what audit --json writes: %w", in.name, n, err)
		case r.Stream == nil:
			return fmt.Errorf("%s: report %d lists no events; verify reads what audit --json writes, not check --json", in.name, n)
		}
		if err := a.verify(ctx, m, &r, strict); err != nil {
			return fmt.Errorf("%s: report %d: %w", in.name, n, err)
		}
	}
}

// limitedJSON stops JSON that would take more than its room once decoded.
type limitedJSON struct {
	source io.Reader
	room   int64 // bytes of memory
}

var errNoRoom = errors.New("no room")

func (l *limitedJSON) Read(p []byte) (int, error) {
	const (
		mostAtOnce    = 64 << 10 // so that the room is not passed by much
		bytesPerByte  = 4        // the decoder's growing buffer, and the strings made from it
		bytesPerValue = 160      // a number or a map's entry, in a slice that grows
	)
	if l.room < 0 {
		return 0, errNoRoom
	}
	n, err := l.source.Read(p[:min(len(p), mostAtOnce)])
	values := bytes.Count(p[:n], []byte(",")) + bytes.Count(p[:n], []byte("{"))
	l.room -= int64(bytesPerByte*n + bytesPerValue*values)
	return n, err
}

// verify prints whether one report holds. That it does not is an answer, and no error.
func (a *app) verify(ctx context.Context, m *cvasmon.Model, r *exact.Report, strict bool) error {
	name := streamName(r.Key)
	claim := r.Verdict.String()
	if r.Verdict == cvasmon.Violated {
		claim += fmt.Sprint(" at ", r.ViolatedAt)
	}
	err := exact.Verify(ctx, m, r, a.exactOption())
	switch {
	case err == nil:
		a.printf("%s: %s: verified\n", name, claim)
	case errors.Is(err, exact.ErrRefuted):
		a.printf("%s: %v\n", name, err)
		a.negative = true
	case errors.Is(err, exact.ErrUnproved):
		var unchecked []string
		for _, c := range r.Unproved {
			unchecked = append(unchecked, unprovedText[c])
		}
		a.printf("%s: %s: holds in part; unchecked, for lack of evidence: %s\n", name, claim, strings.Join(unchecked, ", and "))
		if strict {
			a.negative = true
		}
	default:
		return err
	}
	return nil
}
