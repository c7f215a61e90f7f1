package system_test

import (
	"testing"

	"example.com/cvasmon"
	"example.com/cvasmon/internal/system"
	"example.com/cvasmon/internal/testkit"
)

func TestShow(t *testing.T) {
	for number, want := range map[string]string{
		"0":           "0",
		"1e6":         "1000000",
		"7/4":         "1.75",
		"-1/10":       "-0.1",
		"1/64":        "0.015625",
		"1/1024":      "1/1024",
		"1/3":         "1/3",
		"0.123456789": "0.123456789",
		"1e-9":        "0.000000001",
	} {
		if got := system.Show(testkit.Must(cvasmon.ParseRat(number))(t)); got != want {
			t.Errorf("%s: got %s, want %s", number, got, want)
		}
	}
}
