package cvasmon_test

import (
	"context"
	"fmt"
	"log"

	"example.com/cvasmon"
	"example.com/cvasmon/compile"
)

func Example() {
	m, err := cvasmon.ParseModel([]byte(`
counters: [dirty, synced]
events:
  write: {give: {dirty: 1}, max: 4}
  sync: {take: {dirty: 1}, give: {synced: 1}, max: 8}
target: {synced: 6..}
`))
	if err != nil {
		log.Fatal(err)
	}
	d, err := compile.Compile(context.Background(), m)
	if err != nil {
		log.Fatal(err)
	}
	const write, sync = 0, 1
	for _, events := range [][]cvasmon.Event{{write, write, sync}, {write, sync}, {sync, write}} {
		state, n := d.Run(d.Start(), events)
		fmt.Println(m.EventNames(events...), "is", d.Verdict(state), "after", n)
	}
	// Output:
	// [write write sync] is accepted after 3
	// [write sync] is pending after 2
	// [sync write] is violated after 1
}

func ExampleNewModel() {
	one := cvasmon.Int(1)
	m, err := cvasmon.NewModel(cvasmon.Spec{
		Counters: []string{"open"},
		Events: []cvasmon.EventSpec{
			{Name: "dial", Give: map[string]cvasmon.Rat{"open": one}},
			{Name: "close", Take: map[string]cvasmon.Rat{"open": one}},
		},
		Target: map[string]cvasmon.Range{"open": {Max: cvasmon.Int(8)}},
	})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Print(m)
	// Output:
	// counters: [open]
	// events:
	//   dial: {give: {open: 1}}
	//   close: {take: {open: 1}}
	// start: {}
	// target: {open: 0..8}
}
