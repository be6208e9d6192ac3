package conformance

import (
	"context"
	"errors"
	"fmt"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/foxgo/foxgo/internal/goroot"
)

var slow = os.Getenv("FOXGO_TEST_SLOW") != ""

// sample is what runs by default: programs about the order of evaluation and
// about the statements that are hardest to rewrite.
var sample = []string{
	"reorder.go", "reorder2.go", "range.go", "closure2.go",
	"recover.go", "method7.go", "chan/select7.go", "fixedbugs/issue15620.go",
	"fixedbugs/issue22881.go", "fixedbugs/issue23017.go", "typeparam/orderedmap.go", "switch.go",
	"typeparam/settable.go", "recover1.go", "rename.go",
}

// A result is all that a program's run shows.
type result struct {
	output string
	status int
}

func TestMain(m *testing.M) {
	if err := goroot.Use(); err != nil {
		log.Fatal(err)
	}
	m.Run()
}

func (r result) String() string {
	return fmt.Sprintf("exit status %d and output:\n%.2000s", r.status, r.output)
}

func (m *module) run(t *testing.T, p program, exe string, env ...string) result {
	ctx, cancel := context.WithTimeout(t.Context(), 5*time.Minute)
	defer cancel()
	const variable = "STDLIB_IMPORTCFG"
	if src, _ := os.ReadFile(filepath.Join(m.tests, p.name)); strings.Contains(string(src), variable) {
		path, err := m.whole()
		check(t, err)
		env = append(env, variable+"="+path)
	}
	cmd := exec.CommandContext(ctx, exe, p.args...)
	cmd.Dir, cmd.Env = m.tests, append(append(os.Environ(), "GOROOT="+m.goroot), env...)
	out, err := cmd.CombinedOutput()
	if _, exited := errors.AsType[*exec.ExitError](err); err != nil && !exited {
		t.Fatal(err)
	}
	return result{string(out), cmd.ProcessState.ExitCode()}
}

// compare fails the test if the program's yields change its result.
func (m *module) compare(t *testing.T, p program) {
	// The toolchain's tests say what the plain program does, so it is built only
	// to settle a difference.
	expected, _ := os.ReadFile(filepath.Join(m.tests, strings.TrimSuffix(p.name, ".go")+".out"))
	want := result{output: string(expected)}

	exe := filepath.Join(t.TempDir(), "instrumented.exe")
	check(t, m.build(p, true, exe))
	for _, yields := range []string{"off", "on"} {
		got := m.run(t, p, exe, "FOXGO_TEST_YIELDS="+yields)
		if got != want {
			plain := filepath.Join(t.TempDir(), "plain.exe")
			check(t, m.build(p, false, plain))
			want = m.run(t, p, plain)
			t.Logf("the plain program gives %v", want)
			if want.status != 0 {
				t.Fatal("so there is nothing to compare")
			}
		}
		if got != want {
			t.Fatalf("with the yields %s: %v", yields, got)
		}
	}
}

func TestPrograms(t *testing.T) {
	m := newModule(t)
	if _, err := os.Stat(m.tests); err != nil {
		t.Skipf("this toolchain comes without its tests: %v", err)
	}
	programs, foreign := findPrograms(t, m.tests)
	found := len(programs) + foreign
	if !slow {
		programs = slices.DeleteFunc(programs, func(p program) bool { return !slices.Contains(sample, p.name) })
	}
	if len(programs) == 0 {
		t.Fatal("no programs in", m.tests)
	}
	reasons := exclusions(t)
	m.instrument(t, programs)

	var same, excluded, different atomic.Int32
	t.Cleanup(func() {
		t.Logf("%d programs found, %d for other platforms; %d the same, %d different, %d excluded",
			found, foreign, same.Load(), different.Load(), excluded.Load())
	})
	for _, p := range programs {
		t.Run(p.dir(), func(t *testing.T) {
			t.Parallel()
			if reason, ok := reasons[p.name]; ok {
				check(t, m.build(p, true, filepath.Join(t.TempDir(), "instrumented.exe")))
				excluded.Add(1)
				t.Skip(reason)
			}
			different.Add(1)
			m.compare(t, p)
			different.Add(-1)
			same.Add(1)
		})
	}
}
