package integration

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// A digest sums up the executions of a search. See testdata/engine/digest.
type digest struct{ executions, sum uint32 }

func (d digest) plus(e digest) digest { return digest{d.executions + e.executions, d.sum + e.sum} }

func (b *testBinary) digest(runs int, settings ...string) digest {
	file := filepath.Join(b.t.TempDir(), "digest")
	out := b.with(append(settings, "DIGEST="+file, fmt.Sprint("FOXGO_RUNS=", runs))...).run(5)
	text, err := os.ReadFile(file)
	if err != nil || !strings.Contains(out, "\nPASS\n") {
		b.t.Fatalf("%v: %v, after:\n%s", settings, err, out)
	}
	var all digest
	for line := range strings.Lines(string(text)) {
		var d digest
		if _, err := fmt.Sscan(line, &d.executions, &d.sum); err != nil {
			b.t.Fatal(err)
		}
		all = all.plus(d)
	}
	return all
}

var digestPackage = filepath.Join("integration", "testdata", "engine", "digest")

func TestSeedDecidesEveryExecution(t *testing.T) {
	t.Parallel()
	runs := 3000
	if slow {
		runs = 1_000_000
	}
	b := buildTestBinary(t, digestPackage)
	want := b.digest(runs, "GOMAXPROCS=1")
	if want.executions != uint32(runs) {
		t.Errorf("got %d executions, want %d", want.executions, runs)
	}
	for _, settings := range [][]string{{"GOMAXPROCS=2"}, {"GOMAXPROCS=8", "GOGC=5"}} {
		if got := b.digest(runs, settings...); got != want {
			t.Errorf("%v: got %v, want %v", settings, got, want)
		}
	}
	if b.digest(100) == b.digest(100, "FOXGO_SEED=6") {
		t.Error("another seed makes the same executions")
	}
}

// For its index, a run with pages watches each yield of the first few executions.
func TestPassingYieldsChangesNothing(t *testing.T) {
	t.Parallel()
	b := buildTestBinary(t, filepath.Join("integration", "testdata", "engine", "passing"))
	for _, runs := range []int{1, 8} {
		passed, announced := b.digest(runs), b.digest(runs, "FOXGO_HTML="+t.TempDir())
		if passed != announced || passed.executions != uint32(runs) {
			t.Errorf("%d executions: got %v, and with every yield announced %v", runs, passed, announced)
		}
	}
}

// A yield that is a call makes long tests twice as slow, and the compiler's budget is nearly used up.
func TestYieldsAreInlined(t *testing.T) {
	t.Parallel()
	out, err := engineCommand(t, "foxgo", "test", "-c", "-o", filepath.Join(t.TempDir(), "test.exe"), "-gcflags=-m", "./passing").CombinedOutput()
	for _, function := range []string{"FoxHotLoad[", "FoxHotAt[", "FoxHotYield", "FoxLoopYield", "foxPassOr"} {
		if !strings.Contains(string(out), "inlining call to runtime."+function) {
			t.Errorf("%s is not inlined (%v):\n%s", function, err, out)
		}
	}
}

func TestSeedGivesTheSameOnTheNextGo(t *testing.T) {
	if !slow {
		t.Skip("builds the standard library of another toolchain; set FOXGO_TEST_SLOW=1")
	}
	b := buildTestBinary(t, digestPackage)
	want := b.digest(100_000)
	build := engineCommand(t, "foxgo", "test", "-c", "-o", b.path, "./digest")
	build.Env = append(build.Env, "GOROOT=", "GOTOOLCHAIN=go1.27.3")
	if out, err := build.CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, out)
	}
	if got := b.digest(100_000); got != want {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestShardsMakeTheUnshardedExecutions(t *testing.T) {
	t.Parallel()
	const runs, shards = 2500, 3
	b := buildTestBinary(t, digestPackage)
	first := b.digest(1) // which every shard makes, to learn about the test
	var got digest
	want := b.digest(runs)
	for i := range shards {
		got = got.plus(b.digest(runs, fmt.Sprintf("FOXGO_SHARD=%d/%d", i, shards)))
		if i > 0 {
			want = want.plus(first)
		}
	}
	if got != want {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestFindingDoesNotDependOnWorkers(t *testing.T) {
	t.Parallel()
	b := buildTestBinary(t, filepath.Join("integration", "testdata", "engine", "rare"))
	report := func(seed int, workers string) string {
		out := b.with("FOXGO_RUNS=100000", "FOXGO_WORKERS="+workers).run(seed)
		_, rest, _ := strings.Cut(out, "found in execution")
		report, _, found := strings.Cut(rest, "--- FAIL")
		if !found {
			t.Fatalf("no finding in:\n%s", out)
		}
		return report
	}
	for seed := range 3 {
		if one, five := report(seed, "1"), report(seed, "5"); one != five {
			t.Errorf("with one worker:\n%s\nwith five:\n%s", one, five)
		}
	}
}
