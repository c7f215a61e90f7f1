package compile_test

import (
	"context"
	"errors"
	"fmt"
	"log"

	"example.com/cvasmon"
	"example.com/cvasmon/compile"
)

func load(path string) *cvasmon.Model {
	m, err := cvasmon.LoadModel(path)
	if err != nil {
		log.Fatal(err)
	}
	return m
}

func ExampleCompile() {
	m := load("../examples/upload/upload.yaml")
	var stats compile.Stats
	d, err := compile.Compile(context.Background(), m, compile.WithStats(&stats))
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(d.NumStates(), "states by route", stats.Route)

	_, err = compile.Compile(context.Background(), m, compile.WithBudget(cvasmon.Budget{States: 100}))
	if over, ok := errors.AsType[*cvasmon.BudgetError](err); ok {
		fmt.Println("out of", over.Resource)
	}
	// Output:
	// 290 states by route learn
	// out of states
}

func ExampleSchemes() {
	schemes, err := compile.Schemes(context.Background(), load("../examples/pool/pool.yaml"))
	if err != nil {
		log.Fatal(err)
	}
	for _, s := range schemes {
		fmt.Println(s)
	}
	// Output:
	// (empty)
	// acquire* acquire (acquire|release)* release release*
}

func ExampleFind() {
	m := load("../examples/upload/upload.yaml")
	word, found, err := compile.Find(context.Background(), m)
	fmt.Println(found, err, len(word), m.EventNames(word[:2]...))
	// Output: true <nil> 48 [read write]
}
