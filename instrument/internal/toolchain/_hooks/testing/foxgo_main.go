package testing

// Where the test binary becomes a coordinator or a worker.

import (
	"flag"
	"os"
	"strconv"
	"strings"

	"github.com/foxgo/foxgo/internal/engine/suite"
	"github.com/foxgo/foxgo/internal/engine/worker"
)

var (
	foxStarted bool // a test may call MainStart too
	foxServing bool // or M.Run
	// foxTests, if not nil, stands in for runTests.
	foxTests func() (ran, ok bool)
	// foxNatively, if not nil, is called when this process runs the tests itself.
	foxNatively func()
	// foxOnlyMeasure says that the tests have been run, and benchmarks or fuzzing are left.
	foxOnlyMeasure bool
)

// foxMainStart is called before TestMain. As a rule it does not return: this
// process coordinates, and workers run TestMain and the tests.
func foxMainStart(deps testDeps, tests []InternalTest) {
	first := !foxStarted
	foxStarted = true
	if !first || !Testing() || worker.IsWorker() || worker.IsHelper() || os.Getenv("FOXGO_DEBUG") != "" {
		return
	}
	if host, ok := foxHost(&M{deps: deps, tests: tests}); ok {
		foxNatively, foxOnlyMeasure = suite.Main(host)
	}
}

// foxHost describes the run to the coordinator. It reports false if no test is to be run, or a flag is wrong.
func foxHost(m *M) (suite.Host, bool) {
	testArgs, ownArgs, ok := foxSplitArgs(os.Args[1:])
	if !ok || *matchList != "" || *isFuzzWorker || *parallel < 1 {
		return suite.Host{}, false
	}
	r := newFoxRunner(m)
	host := suite.Host{
		Host: r.host(), Package: m.deps.ImportPath(), Cover: CoverMode() != "", Run: *match, Skip: *skip,
		TestArgs: testArgs, OwnArgs: ownArgs, FailFast: *failFast, Timeout: *timeout, Shuffle: *shuffle,
		Measures: *matchBenchmarks != "" || *matchFuzz != "", InputLog: *testlog,
	}
	for _, test := range m.tests {
		host.All = append(host.All, test.Name)
	}
	host.Selected = r.selectOnce(*match, *skip)
	if chatty.json {
		host.Format = suite.JSON
	} else if chatty.on {
		host.Format = suite.Verbose
	}
	if *short {
		host.Flags = append(host.Flags, "-short")
	}
	if r.parallel != foxParallel {
		host.Flags = append(host.Flags, "-parallel="+strconv.Itoa(r.parallel))
	}
	return host, true
}

// foxSplitArgs sets this package's flags, and returns them and the other
// arguments. flag.Parse cannot be used yet: TestMain may define more flags.
func foxSplitArgs(args []string) (ours, others []string, ok bool) {
	for i := 0; i < len(args); i++ {
		name, value, hasValue := strings.Cut(strings.TrimLeft(args[i], "-"), "=")
		f := flag.Lookup(name)
		switch {
		case args[i] == "--":
			return ours, append(others, args[i:]...), true
		case !strings.HasPrefix(args[i], "-") || !strings.HasPrefix(name, "test.") || f == nil:
			others = append(others, args[i])
			continue
		case hasValue:
		case foxIsSwitch(f):
			value = "true"
		case i+1 < len(args):
			i++
			value = args[i]
		}
		if flag.Set(name, value) != nil {
			return nil, nil, false
		}
		ours = append(ours, "-"+name+"="+value)
	}
	return ours, others, true
}

func foxIsSwitch(f *flag.Flag) bool {
	b, ok := f.Value.(interface{ IsBoolFlag() bool })
	return ok && b.IsBoolFlag()
}

// foxServe is called by M.Run once the flags are parsed. It reports whether the
// process is a worker that has done its jobs.
func foxServe(m *M) (done bool) {
	switch {
	case foxServing || !Testing() || worker.IsHelper():
		return false
	case foxOnlyMeasure:
		m.tests, m.examples = nil, nil
		return false
	case os.Getenv("FOXGO_DEBUG") != "" && !worker.IsWorker():
		if host, ok := foxHost(m); ok {
			foxServing = true
			suite.Main(host)
		}
		return false
	case !worker.IsWorker():
		return false
	}
	m.deps.SetPanicOnExit0(*panicOnExit0)
	defer m.deps.SetPanicOnExit0(false)
	foxServing = true
	foxTests = worker.Serve(newFoxRunner(m).host())
	foxServing = foxTests != nil
	return foxTests == nil
}

// foxRunTests is called in place of runTests, which it is given.
func foxRunTests(usual func() (ran, ok bool)) (ran, ok bool) {
	if run := foxTests; run != nil {
		foxTests = nil
		defer func() { foxServing = false }()
		return run()
	}
	if f := foxNatively; f != nil {
		foxNatively = nil
		f()
	}
	return usual()
}
