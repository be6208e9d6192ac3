package integration

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// A testBinary is an instrumented test binary of a package, as a rule one in the checkout.
type testBinary struct {
	t        testing.TB
	dir      string
	path     string
	env      []string
	settings []string
}

func buildTestBinary(t testing.TB, pkg string) *testBinary {
	if !filepath.IsAbs(pkg) {
		pkg = filepath.Join(checkout, pkg)
	}
	b := &testBinary{t: t, dir: pkg, path: filepath.Join(t.TempDir(), "test.exe"), env: os.Environ()}
	env := setUp(t)
	for name, value := range env {
		b.env = append(b.env, name+"="+value)
	}
	b.env = append(b.env, "FOXGO_ARTIFACTS="+t.TempDir())
	run := func(name string, args ...string) string {
		var stderr strings.Builder
		cmd := exec.Command(name, args...)
		cmd.Dir, cmd.Env, cmd.Stderr = b.dir, b.env, &stderr
		out, err := cmd.Output()
		if err != nil {
			t.Fatalf("%v: %v\n%s%s", cmd.Args, err, out, &stderr)
		}
		return strings.TrimSpace(string(out))
	}
	overlay := run(filepath.Join(binDir, "foxgo"), "instrument", ".")
	run(filepath.Join(env["GOROOT"], "bin", "go"), "test", "-c", "-o", b.path, "-overlay", overlay, ".")
	return b
}

// run returns the binary's output, whether or not its tests pass.
func (b *testBinary) run(seed int, args ...string) string {
	out, _ := b.status(seed, append(args, "-test.v")...)
	return out
}

// status returns its output and exit status.
func (b *testBinary) status(seed int, args ...string) (string, int) {
	cmd := exec.Command(b.path, args...)
	cmd.Dir, cmd.Env = b.dir, slices.Concat(b.env, []string{fmt.Sprint("FOXGO_SEED=", seed)}, b.settings)
	out, err := cmd.CombinedOutput()
	if cmd.ProcessState == nil {
		b.t.Fatal(err)
	}
	return string(out), cmd.ProcessState.ExitCode()
}

// with returns b with further variables.
func (b testBinary) with(settings ...string) *testBinary {
	b.settings = settings
	return &b
}
