// Pool meters a concurrent worker pool. Two of its workers have planted bugs
// that show only when a job fails: one releases twice, and one leaks. Its test
// catches both with package monitortest.
package main

import (
	"errors"
	"fmt"
	"log"
	"slices"

	"example.com/cvasmon/monitor"
)

// jobs returns a hundred jobs, of which one fails.
func jobs() []func() error {
	all := slices.Repeat([]func() error{func() error { return nil }}, 100)
	all[50] = func() error { return errors.New("the job failed") }
	return all
}

func main() {
	for _, work := range []worker{correct, releasesTwice, leaks} {
		stream, err := monitor.NewSharedMeter(PoolDFA().Model(), monitor.Config[monitor.NoKey]{})
		if err != nil {
			log.Fatal(err)
		}
		newPool(stream).runAll(work, jobs())
		fmt.Println(stream.End())
	}
}
