package testkit

import (
	"context"

	"example.com/cvasmon"
	"example.com/cvasmon/internal/budget"
)

// WithTally calls f within the default budget, and fails the test if that stops it.
func WithTally(t Failer, f func(*budget.Tally)) {
	t.Helper()
	if err := budget.Run(context.Background(), cvasmon.Budget{}, "", f); err != nil {
		t.Fatal(err)
	}
}

// Parse reads a model from its text.
func Parse(t Failer, source string) *cvasmon.Model {
	t.Helper()
	return Must(cvasmon.ParseModel([]byte(source)))(t)
}
