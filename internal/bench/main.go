// Bench measures the search and the scheduler against what they are meant to
// beat, side by side in one run. docs/performance.md describes the measures.
//
// Usage, from the root of the checkout:
//
//	go run ./internal/bench [-cases DIR] [-only costs|executions|time]
//
// Each directory in DIR is a module whose tests have a bug, in its own code or
// in a module that it requires directly.
package main

import (
	"flag"
	"fmt"
	"log"
	"os"
	"path/filepath"
	"runtime"
)

func main() {
	cases := flag.String("cases", "", "a `directory` of modules with a bug each")
	only := flag.String("only", "", "measure only costs, executions or time")
	seeds := flag.Int("seeds", 20, "searches of each case")
	flag.Parse()
	log.SetFlags(0)
	if err := run(*cases, *only, *seeds); err != nil {
		log.Fatal("bench: ", err)
	}
}

func run(cases, only string, seeds int) error {
	temp, err := os.MkdirTemp("", "foxgo-bench")
	if err != nil {
		return err
	}
	defer func() { _ = os.RemoveAll(temp) }()
	b := &builder{temp: temp, foxgo: filepath.Join(temp, "foxgo.exe")}
	if _, err := output(".", nil, "go", "build", "-o", b.foxgo, "./cmd/foxgo"); err != nil {
		return err
	}

	fmt.Printf("%s %s/%s, %d cores\n\n", runtime.Version(), runtime.GOOS, runtime.GOARCH, runtime.NumCPU())
	if only == "" || only == "costs" {
		if err := costs(b); err != nil {
			return err
		}
	}
	if cases == "" {
		fmt.Println("For the executions and the time to a bug, name a directory of cases: make bench CASES=DIR")
	} else if only != "costs" {
		return bugs(b, cases, seeds, only != "executions")
	}
	return nil
}
