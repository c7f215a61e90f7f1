// Grammar decides whether a recursive program can take continuous counters to
// their target. The program has a stack and the counters are rationals, yet the
// question is only whether a context-free language meets a regular one.
package main

import (
	"context"
	"fmt"
	"log"

	"example.com/cvasmon"
	"example.com/cvasmon/compile"
)

// Three units must all pass through both stages.
const model = `
counters: [raw, half, done]
events:
  cut: {take: {raw: 1}, give: {half: 1}}
  finish: {take: {half: 1}, give: {done: 1}}
start: {raw: 3}
target: {done: 3}
`

var procedures = program{
	"nested":   {"", "cut nested finish"},
	"trailing": {"", "cut trailing finish cut"}, // its last cut is never finished
	"once":     {"cut once", "finish finish"},   // two finishes move at most two units
}

func main() {
	m, err := cvasmon.ParseModel([]byte(model))
	if err != nil {
		log.Fatal(err)
	}
	d, err := compile.Compile(context.Background(), m)
	if err != nil {
		log.Fatal(err)
	}
	for _, name := range []string{"nested", "trailing", "once"} {
		run, ok, err := reach(d, procedures, name)
		switch {
		case err != nil:
			log.Fatal(err)
		case ok:
			fmt.Println(name, "reaches the target by", m.EventNames(run...))
		default:
			fmt.Println(name, "never reaches the target")
		}
	}
}
