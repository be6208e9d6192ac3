package integration

import (
	"fmt"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/anishathalye/porcupine"
)

func TestHarnessExamplesShrinkToTheMinimum(t *testing.T) {
	first, last := 28, 28 // with this seed, the bank needs an argument raised before a command can go
	if slow {
		first, last = 1, 100
	}
	for example, minimum := range map[string]int{"counter": 3, "dispenser": 2, "queue": 3, "bank": 4, "registry": 2, "handoff": 1} {
		t.Run(example, func(t *testing.T) {
			if example == "registry" && !slow {
				t.Skip("its executions are slow; set FOXGO_TEST_SLOW")
			}
			t.Parallel()
			b := buildTestBinary(t, filepath.Join("testdata", "examples", example))
			for seed := first; seed <= last; seed++ {
				// The default budget is long for a correct system, and ends by the clock for a slow one.
				out := b.with("FOXGO_RUNS=60000").run(seed, "-test.run=Buggy") + b.with("FOXGO_RUNS=300").run(seed, "-test.run=Fixed")
				for _, want := range []string{"--- FAIL: TestBuggy", fmt.Sprintf("shrunk to %d command", minimum), "foxgo replay", "--- PASS: TestFixed"} {
					if !strings.Contains(out, want) {
						t.Fatalf("seed %d: want %q in:\n%s", seed, want, out)
					}
				}
			}
		})
	}
}

func TestHarnessResultsDoNotDependOnParallel(t *testing.T) {
	t.Parallel()
	b := buildTestBinary(t, filepath.Join("testdata", "examples", "registry")).with("FOXGO_RUNS=100")
	results := regexp.MustCompile(`(?m)(found in execution|\d+ programs,|commands:|branches:|Claim\(.*->).*$`)
	one := results.FindAllString(b.run(7, "-test.parallel=1"), -1)
	eight := results.FindAllString(b.run(7, "-test.parallel=8"), -1)
	if slices.Sort(one); len(one) < 5 || !slices.Equal(one, slices.Sorted(slices.Values(eight))) {
		t.Errorf("at -parallel 1:\n%s\nat -parallel 8:\n%s", strings.Join(one, "\n"), strings.Join(eight, "\n"))
	}
}

func TestHarnessFindingDoesNotDependOnWorkers(t *testing.T) {
	t.Parallel()
	b := buildTestBinary(t, filepath.Join("harness", "testdata", "features"))
	found := func(workers string) string {
		out := b.with("FOXGO_RUNS=60000", "FOXGO_WORKERS="+workers).run(1, "-test.run=DeepBug")
		return regexp.MustCompile(`found in execution [\d,]+`).FindString(out)
	}
	if one, three := found("1"), found("3"); one == "" || one != three {
		t.Errorf("one worker: %q; three: %q", one, three)
	}
}

// BenchmarkHarnessExecution compares an execution of 3 branches of 2, with its
// check, with one porcupine check of such a history. The ratio x-porcupine is
// for the default 40 schedules a program, and x-porcupine-long for 2,000.
func BenchmarkHarnessExecution(b *testing.B) {
	out := buildTestBinary(b, filepath.Join("harness", "testdata", "cost")).run(1)
	times := regexp.MustCompile(`schedules \d+: (\d+) ns`).FindAllStringSubmatch(out, -1)
	if len(times) != 2 {
		b.Fatalf("no times in:\n%s", out)
	}
	dispenser := porcupine.Model{
		Init: func() any { return 0 },
		Step: func(last, _, ticket any) (bool, any) { return ticket == last.(int)+1, ticket },
	}
	var history []porcupine.Operation
	for i, ticket := range []int{2, 3, 1, 4, 6, 5} {
		history = append(history, porcupine.Operation{ClientId: i % 3, Call: int64(2 * i), Output: ticket, Return: int64(2*i + 5)})
	}
	for b.Loop() {
		if !porcupine.CheckOperations(dispenser, history) {
			b.Fatal("the history is not linearizable")
		}
	}
	check := float64(b.Elapsed().Nanoseconds()) / float64(b.N)
	for i, suffix := range []string{"", "-long"} {
		execution, _ := strconv.ParseFloat(times[i][1], 64)
		b.ReportMetric(execution, "ns/execution"+suffix)
		b.ReportMetric(execution/check, "x-porcupine"+suffix)
	}
}
