package testing

// Running top-level tests for a worker.

import (
	"flag"
	"hash/fnv"
	"io"
	"slices"
	"time"

	"github.com/foxgo/foxgo/internal/engine/sched"
	"github.com/foxgo/foxgo/internal/engine/worker"
)

// foxParallel replaces the default of -parallel, with which a schedule would
// depend on the number of processors.
const foxParallel = 64

// A foxRunner runs top-level tests under roots of its own.
type foxRunner struct {
	m         *M
	parallel  int
	run, skip string
	matcher   *matcher
	tests     map[string]foxTest
}

type foxTest struct {
	f    func(*T)
	hash uint64 // of its name
}

func newFoxRunner(m *M) *foxRunner {
	r := &foxRunner{m: m, parallel: foxParallel, tests: map[string]foxTest{}}
	flag.Visit(func(f *flag.Flag) {
		if f.Name == "test.parallel" {
			r.parallel = *parallel
		}
	})
	for _, test := range m.tests {
		f, h := test.F, fnv.New64a()
		// A test and one in the external test package may have the same name.
		if first, ok := r.tests[test.Name]; ok {
			f = func(t *T) { t.Run("internal", first.f); t.Run("external", test.F) }
		}
		h.Write([]byte(test.Name))
		r.tests[test.Name] = foxTest{f, h.Sum64()}
	}
	return r
}

func (r *foxRunner) host() worker.Host {
	return worker.Host{
		Round: r.m.numRun, FailFast: *failFast, Patterns: func() (string, string) { return *match, *skip },
		Select: r.selectTests, Run: func(tests []string, out io.Writer, timeout time.Duration) bool {
			return r.m.foxRun(r, tests, out, timeout)
		},
	}
}

func (r *foxRunner) selectTests(run, skip string) []string {
	return slices.Repeat(r.selectOnce(run, skip), int(*count)*len(cpuList))
}

func (r *foxRunner) selectOnce(run, skip string) (names []string) {
	if r.matcher == nil || run != r.run || skip != r.skip {
		r.run, r.skip, r.matcher = run, skip, newMatcher(r.matchOnce(), run, "-test.run", skip)
	}
	seen := map[string]bool{}
	for _, test := range r.m.tests {
		if _, selected, _ := r.matcher.fullName(nil, test.Name); selected && !seen[test.Name] {
			names, seen[test.Name] = append(names, test.Name), true
		}
	}
	return names
}

// matchOnce returns a function that matches names, and remembers its answers.
func (r *foxRunner) matchOnce() func(pattern, name string) (bool, error) {
	known := map[[2]string]bool{} // the matcher's lock guards it
	return func(pattern, name string) (bool, error) {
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
}

// foxRun is runTests for a list of tests. It is a method of M because leak
// checkers know package testing's own goroutines by such a frame.
//
//go:noinline
func (m *M) foxRun(r *foxRunner, tests []string, out io.Writer, timeout time.Duration) (ok bool) {
	// This goroutine runs only package testing. Telling that from its stack at each lock would be slow.
	sched.Quiet(1)
	defer sched.Quiet(-1)
	numFailed.Store(0)
	parallelStop.Store(parallelStart.Load()) // they differ after an execution that was cut short
	ok = true
	root, round := r.newRoot(out), uint64(0)
	var begun map[string]bool
	for i, name := range tests {
		if begun[name] {
			ok = root.foxFinish() && ok
			root, begun = r.newRoot(out), nil
			round++
		}
		if len(tests) > 1 {
			if begun == nil {
				begun = map[string]bool{}
			}
			begun[name] = true
		}
		test := r.tests[name]
		if timeout > 0 {
			root.tstate.foxSetDeadline(time.Now().Add(timeout))
		}
		sched.NextTest(i+1, test.hash+round)
		root.Run(name, test.f)
	}
	return root.foxFinish() && ok
}

func (r *foxRunner) newRoot(out io.Writer) *T {
	m := r.matcher
	state := newTestState(r.parallel, &matcher{filter: m.filter, skip: m.skip, matchFunc: m.matchFunc, subNames: map[string]int32{}})
	root := &T{tstate: state, common: common{
		barrier: make(chan bool), w: io.Discard, runner: foxRunnerName(),
		modulePath: r.m.deps.ModulePath(), importPath: r.m.deps.ImportPath(), fox: foxCommon{root: true},
	}}
	if out != nil {
		root.w, root.chatty = out, &chattyPrinter{w: out, json: true}
	}
	return root
}

// foxSetDeadline is kept from the race detector: what earlier tests have left may read it.
//
//go:norace
func (s *testState) foxSetDeadline(deadline time.Time) { s.deadline = deadline }

// foxFinish lets a root's parallel tests go on, and reports whether all its
// tests have passed. The root is never done, as if further tests followed, which
// makes a late t.Log harmless.
func (t *T) foxFinish() bool {
	if len(t.sub) > 0 {
		t.tstate.release()
		close(t.barrier)
	}
	for _, test := range t.sub {
		<-test.signal
	}
	return !t.Failed()
}

// foxRunnerName saves each test a look at its stack.
func foxRunnerName() string { return "testing.tRunner" }
