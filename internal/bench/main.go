// Bench measures the search and the scheduler against what they are meant to
// beat, side by side in one run. docs/performance.md describes the measures.
//
// Usage, from the root of the checkout:
//
//	go run ./internal/bench [-cases DIR] [-workloads DIR] [-only costs|workloads|executions|time]
//
// The inputs are in testdata unless others are named. Each directory in that of -cases
// is a module whose tests have a bug, in its own code or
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
	only := flag.String("only", "", "measure only costs, workloads, executions or time")
	others := flag.String("workloads", "", "the `directory` of a package with TestAlone, TestPrivate, TestHTTP and TestStress")
	seeds := flag.Int("seeds", 20, "searches of each case")
	flag.Parse()
	log.SetFlags(0)
	if err := run(*cases, *others, *only, *seeds); err != nil {
		log.Fatal("bench: ", err)
	}
}

func run(cases, others, only string, seeds int) error {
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
	if only == "" || only == "workloads" {
		if err := workloads(b, others); err != nil {
			return err
		}
	}
	if only == "" || only == "executions" || only == "time" {
		return bugs(b, cases, seeds, only != "executions")
	}
	return nil
}
