package instrument

import (
	"fmt"
	"os"
	"os/exec"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"golang.org/x/tools/go/packages"
)

// corpus returns a large body of code: the module in $FOXGO_TEST_CORPUS, or by
// default those packages of golang.org/x/tools whose tests this module can load.
func corpus(b *testing.B) (dir string, patterns []string) {
	if dir := os.Getenv("FOXGO_TEST_CORPUS"); dir != "" {
		return dir, []string{"./..."}
	}
	out, err := exec.Command("go", "list", "-e", "-test", "-f", "{{.ImportPath}}\t{{or .Incomplete .DepsErrors false}}", "golang.org/x/tools/...").Output()
	must(b, err)
	whole := func(path string) bool {
		return strings.Contains("\n"+string(out), "\n"+path+"\tfalse\n")
	}
	for line := range strings.Lines(string(out)) {
		path, _, _ := strings.Cut(line, "\t")
		if strings.Contains(path, " ") || strings.HasSuffix(path, ".test") {
			continue
		}
		if whole(path) && (whole(path+".test") || !strings.Contains(string(out), path+".test\t")) {
			patterns = append(patterns, path)
		}
	}
	return ".", patterns
}

// ratio times subject against baseline, turn about, after one turn to warm the caches.
func ratio(b *testing.B, unit string, baseline, subject func()) {
	baseline()
	subject()
	const turns = 4
	var times [2]time.Duration
	for b.Loop() {
		for i, f := range slices.Repeat([]func(){baseline, subject}, turns) {
			runtime.GC()
			start := time.Now()
			f()
			times[i%2] += time.Since(start)
		}
	}
	b.ReportMetric(float64(times[1])/float64(turns*b.N), "ns/op")
	b.ReportMetric(float64(times[1])/float64(times[0]), unit)
}

func instrument(b *testing.B, opts Options) {
	_, err := Make(b.Context(), opts)
	must(b, err)
}

// BenchmarkEmptyCache compares instrumenting, with nothing in foxgo's cache, to
// loading the same packages with their types, and their imports' from Go's warm cache.
func BenchmarkEmptyCache(b *testing.B) {
	dir, patterns := corpus(b)
	ratio(b, "x-load", func() {
		_, err := packages.Load(&packages.Config{Mode: packages.LoadSyntax, Dir: dir, Tests: true}, patterns...)
		must(b, err)
	}, func() {
		instrument(b, Options{Cache: b.TempDir(), Dir: dir, Patterns: patterns})
	})
}

// BenchmarkNothingChanged compares instrumenting again to go list -deps -test.
func BenchmarkNothingChanged(b *testing.B) {
	dir, patterns := corpus(b)
	opts := Options{Cache: b.TempDir(), Dir: dir, Patterns: patterns}
	ratio(b, "x-list", func() {
		list := exec.Command("go", append([]string{"list", "-deps", "-test"}, patterns...)...)
		list.Dir = dir
		must(b, list.Run())
	}, func() { instrument(b, opts) })
}

// BenchmarkTenTimesTheFile compares the time and the memory for a file of 50,000
// lines to those for one of 5,000. Linear growth gives 10 or less.
func BenchmarkTenTimesTheFile(b *testing.B) {
	opts := Options{Cache: b.TempDir(), Dir: b.TempDir()}
	edits := 0
	var allocated [2]uint64
	run := func(functions int, allocated *uint64) func() {
		var src strings.Builder
		for i := range functions {
			fmt.Fprintf(&src, "func (t *T) F%d(n int) int {\n\tfor i := range n {\n\t\tif t.m[i] > t.n {\n\t\t\tt.n += t.m[i]\n\t\t}\n\t}\n\tt.c <- t.n\n\treturn <-t.c + t.n\n}\n\n", i)
		}
		return func() {
			edits++
			head := fmt.Sprintf("package p // %d\n\ntype T struct {\n\tn int\n\tm map[int]int\n\tc chan int\n}\n\n", edits)
			writeFiles(b, opts.Dir, map[string]string{"go.mod": "module p\ngo 1.26\n", "p.go": head + src.String()})
			var before, after runtime.MemStats
			runtime.ReadMemStats(&before)
			instrument(b, opts)
			runtime.ReadMemStats(&after)
			*allocated = after.TotalAlloc - before.TotalAlloc
		}
	}
	ratio(b, "x-time", run(500, &allocated[0]), run(5000, &allocated[1]))
	b.ReportMetric(float64(allocated[1])/float64(allocated[0]), "x-memory")
}
