package integration

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
)

// Generated packages are run by plain Go, under stress, and by foxgo.
func TestAgainstPlainGo(t *testing.T) {
	t.Parallel()
	const perBinary = 100
	packages := uint64(20)
	if slow {
		packages = 2000
	}
	if n, err := strconv.ParseUint(os.Getenv("FOXGO_TEST_PACKAGES"), 10, 64); err == nil {
		packages = n
	}
	var sum comparison
	for from := uint64(0); from < packages; from += perBinary {
		var batch []generated
		for seed := from; seed < min(from+perBinary, packages); seed++ {
			batch = append(batch, generate(seed))
		}
		plain, fox := buildBoth(t, batch)
		for _, g := range batch {
			sum.compare(t, g, plain, fox)
		}
	}
	t.Logf("%d packages: plain Go always fails %d and showed %d outcomes; foxgo reached %d, and proved %d tests",
		packages, sum.alwaysFail, sum.plainOutcomes, sum.foxOutcomes, sum.proved)
	if sum.alwaysFail == 0 || sum.proved == 0 {
		t.Error("the sample has no package that fails, or no proof")
	}
}

func buildBoth(t *testing.T, batch []generated) (plain, fox *testBinary) {
	dir := t.TempDir()
	common, err := os.ReadFile(filepath.Join("testdata", "differential.go.txt"))
	check(t, err)
	source := "package generated\n\n" + imports
	for _, g := range batch {
		source += g.source
	}
	for name, text := range map[string]string{"go.mod": "module generated\n\ngo 1.26\n", "common_test.go": string(common), "generated_test.go": source} {
		check(t, os.WriteFile(filepath.Join(dir, name), []byte(text), 0o666))
	}
	fox = buildTestBinary(t, dir)
	plain = new(*fox)
	plain.path = filepath.Join(dir, "plain.exe")
	build := exec.Command(filepath.Join(setUp(t)["GOROOT"], "bin", "go"), "test", "-c", "-vet=off", "-o", plain.path)
	build.Dir, build.Env = dir, fox.env
	if out, err := build.CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, out)
	}
	return plain, fox
}

type comparison struct{ alwaysFail, plainOutcomes, foxOutcomes, proved int }

// collect runs a package so many times, and returns its outcomes, how often it failed, and the last output.
func (b *testBinary) collect(g generated, times int, settings ...string) (lines []string, failures int, out string) {
	file := filepath.Join(b.dir, "outcomes")
	check(b.t, os.WriteFile(file, nil, 0o666))
	for range times {
		var status int
		out, status = b.with(append(settings, "OUTCOMES="+file)...).status(1, "-test.v", "-test.run=^"+g.name, "-test.count="+strconv.Itoa(g.count))
		failures += min(status, 1)
	}
	data, err := os.ReadFile(file)
	check(b.t, err)
	return slices.Compact(slices.Sorted(strings.Lines(string(data)))), failures, out
}

func (c *comparison) compare(t *testing.T, g generated, plain, fox *testBinary) {
	const stressRuns = 30
	shown, plainFailures, _ := plain.collect(g, stressRuns, "STRESS=1", "GOMAXPROCS=4")
	// Without a go command, foxgo does not spend a build on each failure.
	reached, foxFailures, out := fox.collect(g, 1, "FOXGO_RUNS=3000", "PATH=")
	c.plainOutcomes, c.foxOutcomes = c.plainOutcomes+len(shown), c.foxOutcomes+len(reached)
	c.proved += len(regexp.MustCompile(`(?m)^ +foxgo: proved: all schedules$`).FindAllString(out, -1))
	fail := func(format string, args ...any) {
		t.Errorf(format+" in\n%s\n%s", append(args, g.source, out)...)
	}
	switch {
	case plainFailures == stressRuns:
		c.alwaysFail++
		if foxFailures == 0 {
			fail("plain Go always fails, and foxgo passes")
		}
	case g.sound && (foxFailures > 0 || strings.Contains(out, "not controlled")):
		fail("foxgo fails what cannot fail")
	}
	// A test that failed on such an outcome would fail in plain Go, and foxgo would pass or even prove it.
	for _, outcome := range shown {
		if foxFailures == 0 && !slices.Contains(reached, outcome) {
			fail("foxgo does not reach %q", outcome)
		}
	}
}
