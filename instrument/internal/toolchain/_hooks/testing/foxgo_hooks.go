package testing

import (
	"flag"
	"io"
	"strconv"
	"time"

	"github.com/foxgo/foxgo/internal/engine/sched"
	"github.com/foxgo/foxgo/internal/engine/suite"
	"github.com/foxgo/foxgo/internal/engine/worker"
)

// foxServe is called by M.Run once the flags are parsed. It reports whether the
// process is a worker, which is then done.
func foxServe(m *M) bool {
	if !worker.IsWorker() {
		return false
	}
	m.deps.SetPanicOnExit0(*panicOnExit0)
	defer m.deps.SetPanicOnExit0(false)
	worker.Serve(newFoxRunner(m).host())
	return true
}

// foxRunTests stands in for runTests.
func foxRunTests(m *M, deadline time.Time, plainly func() (ran, ok bool)) (ran, ok bool) {
	if !Testing() || worker.IsHelper() || *matchFuzz != "" {
		return plainly()
	}
	// The go command does not cache a result whose log of inputs is malformed. It
	// must not: the log lacks what workers read, and the seed may be random.
	if testlogFile != nil {
		testlogFile.WriteString("foxgo\n")
	}

	r := newFoxRunner(m)
	host := suite.Host{
		Host: r.host(), Package: m.deps.ImportPath(), Cover: CoverMode() != "", RunPattern: *match, SkipPattern: *skip,
		FailFast: *failFast, Count: int(*count) * len(cpuList), Deadline: deadline,
		Running: func(name string) func() {
			running.Store(name, highPrecisionTimeNow())
			return func() { running.Delete(name) }
		},
	}
	host.Select(*match, *skip)
	for _, test := range m.tests {
		if _, selected, _ := r.matcher.fullName(nil, test.Name); selected {
			host.Tests = append(host.Tests, test.Name)
		}
	}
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
	return suite.Main(host)
}

// foxParallel replaces the default of -parallel, with which a schedule would
// depend on the number of processors.
const foxParallel = 64

// A foxRunner runs top-level tests one at a time, each under a root of its own.
type foxRunner struct {
	m         *M
	parallel  int
	run, skip string
	matcher   *matcher
	tests     map[string]func(*T)
}

func newFoxRunner(m *M) *foxRunner {
	r := &foxRunner{m: m, parallel: foxParallel, tests: map[string]func(*T){}}
	flag.Visit(func(f *flag.Flag) {
		if f.Name == "test.parallel" {
			r.parallel = *parallel
		}
	})
	for _, test := range m.tests {
		// A test and one in the external test package may have the same name.
		if first := r.tests[test.Name]; first != nil {
			r.tests[test.Name] = func(t *T) { t.Run("internal", first); t.Run("external", test.F) }
		} else {
			r.tests[test.Name] = test.F
		}
	}
	return r
}

func (r *foxRunner) host() worker.Host {
	return worker.Host{Round: r.m.numRun, Select: r.selectTests, Run: r.runTest}
}

func (r *foxRunner) selectTests(run, skip string) {
	if r.matcher != nil && run == r.run && skip == r.skip {
		return
	}
	known := map[[2]string]bool{} // the matcher's lock guards it
	matches := func(pattern, name string) (bool, error) {
		ok, seen := known[[2]string{pattern, name}]
		if seen {
			return ok, nil
		}
		ok, err := r.m.deps.MatchString(pattern, name)
		if err == nil && len(known) < 10000 {
			known[[2]string{pattern, name}] = ok
		}
		return ok, err
	}
	r.run, r.skip, r.matcher = run, skip, newMatcher(matches, run, "-test.run", skip)
}

func (r *foxRunner) runTest(name string, out io.Writer, deadline time.Time) (failed, skipped bool) {
	numFailed.Store(0)
	parallelStop.Store(parallelStart.Load()) // they differ after an execution that was cut short
	m := r.matcher
	state := newTestState(r.parallel, &matcher{filter: m.filter, skip: m.skip, matchFunc: m.matchFunc, subNames: map[string]int32{}})
	state.deadline = deadline
	root := &T{tstate: state, common: common{
		barrier: make(chan bool), w: io.Discard, runner: foxRunnerName(),
		modulePath: r.m.deps.ModulePath(), importPath: r.m.deps.ImportPath(), fox: foxCommon{root: true},
	}}
	if out != nil {
		root.w, root.chatty = out, &chattyPrinter{w: out, json: true}
	}
	// The root is never done, as if further tests followed, which makes a late t.Log harmless.
	root.Run(name, r.tests[name])
	for _, test := range root.sub { // it has called Parallel
		state.release()
		close(root.barrier)
		<-test.signal
	}
	return root.Failed(), root.fox.test != nil && root.fox.test.Skipped()
}

// foxRunnerName saves each test a look at its stack.
func foxRunnerName() string { return "testing.tRunner" }

// foxCommon is the part of a common that belongs to foxgo.
type foxCommon struct {
	root bool    // it is a foxRunner's
	test *common // of a root: the top-level test
}

// foxReal reports whether c is a test under a foxRunner, and not one that a
// test has made to try its own assertions on.
func (c *common) foxReal() bool {
	for c.parent != nil {
		c = c.parent
	}
	return c.fox.root
}

// foxBegin is called by tRunner before the test's function.
func foxBegin(t *T) {
	if t.parent == nil || !t.foxReal() {
		return
	}
	if t.parent.fox.root {
		t.parent.fox.test = &t.common
	}
	sched.BeginTest(t.name)
}

func foxFail(c *common, panicking bool) {
	if c.parent != nil && c.foxReal() {
		sched.Fail(c.name, panicking)
	}
}

func foxLog(text string) { sched.Log(text) }

// foxUncounted keeps the scheduler's allocations out of AllocsPerRun.
func foxUncounted() func() {
	sched.Quiet(1)
	return func() { sched.Quiet(-1) }
}

func foxBenchmark() { sched.Refuse("it calls testing.Benchmark, which measures real time") }
