// Bench measures the search and the scheduler against what they are meant to
// beat, side by side in one run. docs/performance.md describes the measures.
//
// Usage, from the root of the checkout:
//
//	go run ./internal/bench [-cases DIR] [-workloads DIR] [-suite DIR] [-only costs|workloads|suite|executions|time]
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
	"slices"
)

type options struct {
	cases, workloads, suite, only string
	seeds                         int
}

func main() {
	var o options
	flag.StringVar(&o.cases, "cases", "", "a `directory` of modules with a bug each")
	flag.StringVar(&o.workloads, "workloads", "", "the `directory` of a package with TestAlone, TestPrivate, TestHTTP and TestStress")
	flag.StringVar(&o.suite, "suite", "", "the `directory` of a package whose short tests are all run")
	flag.StringVar(&o.only, "only", "", "measure only costs, workloads, suite, executions or time")
	flag.IntVar(&o.seeds, "seeds", 20, "searches of each case")
	flag.Parse()
	log.SetFlags(0)
	if err := measure(o); err != nil {
		log.Fatal("bench: ", err)
	}
}

func measure(o options) error {
	if !slices.Contains([]string{"", "costs", "workloads", "suite", "executions", "time"}, o.only) {
		return fmt.Errorf("-only is %q; want costs, workloads, suite, executions or time", o.only)
	}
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
	if o.only == "" || o.only == "costs" {
		if err := costs(b); err != nil {
			return err
		}
	}
	if o.only == "" || o.only == "workloads" {
		if err := workloads(b, o.workloads); err != nil {
			return err
		}
	}
	if o.only == "" || o.only == "suite" {
		if err := suite(b, o.suite); err != nil {
			return err
		}
	}
	if o.only == "" || o.only == "executions" || o.only == "time" {
		return bugs(b, o.cases, o.seeds, o.only != "executions")
	}
	return nil
}
