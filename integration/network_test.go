//go:build linux

package integration

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// The table says what the kernel does.
func TestSocketsOfTheKernel(t *testing.T) {
	t.Parallel()
	if out, err := engineCommand(t, filepath.Join(setUp(t)["GOROOT"], "bin", "go"), "test", "./network/sockets").CombinedOutput(); err != nil {
		t.Errorf("%v: %s", err, out)
	}
}

// Once a process has shown the kernel its listeners, it goes on doing so. The
// rest of the table is therefore also run without the part that causes that.
func TestSocketsInMemory(t *testing.T) {
	t.Parallel()
	checkVerdicts(t, "network/sockets", "--runs", "4", "--workers", "2")
	out, err := engineCommand(t, "foxgo", "test", "--runs", "20", "-skip", "Kernel", "./network/sockets").CombinedOutput()
	if err != nil || strings.Contains(string(out), "not controlled") {
		t.Errorf("%v: %s", err, out)
	}
}

func TestRandomOperationsOnSockets(t *testing.T) {
	t.Parallel()
	checkVerdicts(t, "network/twins", "--runs", "1")
}

func TestSocketsInTheSearch(t *testing.T) {
	t.Parallel()
	checkVerdicts(t, "network/search", "--runs", "200", "--workers", "3")
}

func TestSocketsUnderTheRaceDetector(t *testing.T) {
	if !slow && os.Getenv("CI") == "" || setUp(t)["CGO_ENABLED"] != "1" {
		t.Skip("builds the standard library with -race; set FOXGO_TEST_SLOW=1")
	}
	t.Parallel()
	checkVerdicts(t, "network/races", "-race", "--runs", "50")
	checkVerdicts(t, "network/sockets", "-race", "--runs", "2")
}

var networkPackages = filepath.Join("integration", "testdata", "engine", "network")

func TestPortsRepeat(t *testing.T) {
	t.Parallel()
	file := filepath.Join(t.TempDir(), "ports")
	out := buildTestBinary(t, filepath.Join(networkPackages, "ports")).with("PORTS="+file, "FOXGO_RUNS=200", "FOXGO_WORKERS=4", "FOXGO_STRATEGY=random").run(1)
	text, err := os.ReadFile(file)
	check(t, err)
	lines := slices.Collect(strings.Lines(string(text)))
	if len(lines) == 0 || slices.ContainsFunc(lines, func(line string) bool { return strings.Contains(line, " ") }) {
		t.Errorf("want one set of ports for each process, got:\n%s\nafter:\n%s", text, out)
	}
	// The first worker reserves its ports, which the other tests here may have done first.
	slices.Sort(lines)
	if processes := len(lines); processes < 3 || len(slices.Compact(lines)) > 2 {
		t.Errorf("want several workers, with the same ports, got:\n%s", text)
	}
}

func TestSeedDecidesHTTP2(t *testing.T) {
	t.Parallel()
	runs := 40
	if slow {
		runs = 2000
	}
	b := buildTestBinary(t, filepath.Join(networkPackages, "digest"))
	want := b.digest(runs, "GOMAXPROCS=1")
	if want.executions < uint32(runs/2) { // a long pause ends some before they count
		t.Errorf("got %d whole executions of %d", want.executions, runs)
	}
	// More workers than processors, each with a busy collector, are the load.
	for _, settings := range [][]string{{"GOMAXPROCS=2"}, {"GOMAXPROCS=8", "GOGC=5", "FOXGO_WORKERS=6"}} {
		if got := b.digest(runs, settings...); got != want {
			t.Errorf("%v: got %v, want %v", settings, got, want)
		}
	}
	if b.digest(runs, "FOXGO_SEED=6") == want {
		t.Error("another seed makes the same executions")
	}
}

func TestSocketsOnTheNextGo(t *testing.T) {
	if !slow {
		t.Skip("builds the standard library of another toolchain; set FOXGO_TEST_SLOW=1")
	}
	cmd := engineCommand(t, "foxgo", "test", "--runs", "4", "./network/sockets", "./network/digest")
	cmd.Env = append(cmd.Env, "GOROOT=", "GOTOOLCHAIN=go1.27.3", "DIGEST="+filepath.Join(t.TempDir(), "digest"))
	if out, err := cmd.CombinedOutput(); err != nil || strings.Contains(string(out), "not controlled") {
		t.Errorf("%v: %s", err, out)
	}
}

func TestNetworkCompilesElsewhere(t *testing.T) {
	if !slow {
		t.Skip("builds the standard library for other systems; set FOXGO_TEST_SLOW=1")
	}
	for _, target := range [][]string{{"GOOS=darwin"}, {"GOOS=windows"}, {"GOARCH=386"}, {"GOARCH=arm64"}} {
		build := engineCommand(t, "foxgo", "test", "-c", "-o", filepath.Join(t.TempDir(), "test.exe"), "./network/ports")
		build.Env = append(append(build.Env, target...), "CGO_ENABLED=0")
		if out, err := build.CombinedOutput(); err != nil {
			t.Errorf("%v: %v: %s", target, err, out)
		}
	}
}
