package suite

// Running tests without the scheduler.

import (
	"context"
	"os/exec"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/foxgo/foxgo/internal/engine/search"
	"github.com/foxgo/foxgo/internal/engine/worker"
)

// Native implements search.Executor. A test passes if it does so in its setting,
// or built without yields. If the package's run has not shown how it fares after
// the tests before it, it also passes if it does so then.
func (t *test) Native(setting search.Setting, limit time.Duration) (*search.NativeRun, error) {
	t.dropReused()
	var tests []string
	for _, earlier := range setting.Prelude {
		tests = append(tests, earlier.Test)
	}
	tests = append(tests, setting.Tests...)
	run, err := t.native(setting, tests, limit)
	if err != nil || run.Passed || run.Hung {
		return run, err
	}

	if all := append(t.earlier(true), t.name); len(all) > 1 && len(setting.Tests) == 1 && t.first.Facts.Refusal != "" {
		tests = all
		again, err := t.native(setting, tests, earlierLimit)
		if err != nil || again.Passed {
			return again, err
		}
	}
	if output, _, ok := t.runOriginal(tests, t.job(setting).Invocation.Args, limit); ok && t.passedIn(output, setting.Tests) {
		run = &search.NativeRun{Passed: true, Original: true}
	}
	return run, nil
}

// judged returns those of a setting's tests whose verdict counts.
func (t *test) judged(tests []string) []string {
	if len(t.members) > 0 {
		return tests
	}
	return []string{t.name}
}

func (t *test) native(setting search.Setting, tests []string, limit time.Duration) (*search.NativeRun, error) {
	job := t.job(setting)
	job.Native, job.Tests = true, tests
	_, death, output, err := t.do(job, setting.Saved, worker.Options{Capture: true}, limit, nil)
	if err != nil {
		return nil, err
	}
	output = worker.Shown(output)
	run := &search.NativeRun{Passed: death == nil, Hung: death != nil && death.Late}
	for _, name := range t.judged(setting.Tests) {
		verdict := verdictOf(name, output)
		if run.Output == "" || verdict == "FAIL" {
			run.Output, run.Skipped = partOf(name, output), verdict == "SKIP"
		}
		run.Passed = run.Passed && verdict != "FAIL"
	}
	if death != nil {
		run.Output += death.Status + "\n"
	}
	return run, nil
}

// passedIn reports whether the output of go test -v shows that the tests that count have passed.
func (t *test) passedIn(output string, tests []string) bool {
	ended := strings.Contains(output, "\nPASS\n") || strings.Contains(output, "\nFAIL\n")
	return ended && !strings.Contains(output, "\npanic: ") && !slices.ContainsFunc(t.judged(tests), func(name string) bool {
		return !strings.Contains(output, "\n--- PASS: "+name+" ") || strings.Contains(output, "\n--- FAIL: "+name+" ")
	})
}

// runOriginal runs the tests, or if there are none the whole package, built without
// yields. Those change what is inlined, and so what is allocated. ok is false if
// it cannot be built here.
func (s *suite) runOriginal(tests, ownArgs []string, limit time.Duration) (output string, passed, ok bool) {
	binary, err := s.original()
	if err != nil {
		return "", false, false
	}
	args := slices.DeleteFunc(slices.Clone(s.TestArgs), func(arg string) bool { // those that write files
		return strings.Contains(arg, "profile") || strings.HasPrefix(arg, "-test.trace=") || strings.HasPrefix(arg, "-test.testlogfile=")
	})
	args = append(args, "-test.bench=", "-test.fuzz=", "-test.v=false")
	if tests == nil {
		ownArgs = s.OwnArgs
	} else {
		args = append(args, "-test.v=true", "-test.cpu=", "-test.run="+s.patternFor(tests), "-test.count="+strconv.Itoa(mostOften(tests)))
	}
	ctx := context.Background()
	if limit > 0 {
		var cancel func()
		ctx, cancel = context.WithTimeout(ctx, limit)
		defer cancel()
	}
	if s.oneAtATime {
		s.pool.Wait()
	}
	cmd := exec.CommandContext(ctx, binary, append(args, ownArgs...)...)
	cmd.Dir, cmd.WaitDelay = worker.Dir(), time.Second
	text, err := cmd.CombinedOutput()
	return string(text), err == nil, true
}

// patternFor returns the -run that selects those top-level tests, and the subtests that the user has.
func (s *suite) patternFor(tests []string) string {
	names := slices.Compact(slices.Sorted(slices.Values(tests)))
	for i, name := range names {
		names[i] = regexp.QuoteMeta(name)
	}
	pattern := "^(" + strings.Join(names, "|") + ")$"
	if _, sub, ok := strings.Cut(s.context.Run, "/"); ok && !strings.Contains(s.context.Run, "|") {
		pattern += "/" + sub
	}
	return pattern
}

func mostOften(tests []string) (most int) {
	times := map[string]int{}
	for _, name := range tests {
		times[name]++
		most = max(most, times[name])
	}
	return most
}
