package fresh

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
)

// Original builds this test binary again as go test would without foxgo: from
// the user's own sources, flags and -overlay. It returns the new binary, which
// is in dir.
func Original(dir string) (binary string, err error) { return thisBuild().original(dir) }

// compilerFlags are the flags that a binary records, and that change its code.
var compilerFlags = []string{"-asan", "-asmflags", "-gcflags", "-ldflags", "-msan", "-trimpath"}

func (b build) original(dir string) (string, error) {
	m := b.manifest
	if m == nil {
		return "", errors.New("cannot build the test without yields: the overlay does not cover its package")
	}
	failed := func(format string, args ...any) error {
		return fmt.Errorf("cannot build %s without yields: "+format, append([]any{m.Package}, args...)...)
	}
	if _, err := os.Stat(m.Dir); err != nil {
		return "", failed("its sources are not in %s; run the test where it was built", m.Dir)
	}
	if _, err := exec.LookPath("go"); err != nil {
		return "", failed("there is no go command; add it to PATH")
	}
	binary, err := filepath.Abs(filepath.Join(dir, "original.test"))
	if err != nil {
		return "", failed("%w", err)
	}
	if runtime.GOOS == "windows" {
		binary += ".exe"
	}

	args := slices.Concat([]string{"test", "-c", "-vet=off", "-o", binary}, m.Build, b.tagFlags())
	env := os.Environ()
	for _, s := range b.settings {
		switch {
		case slices.Contains(compilerFlags, s.Key):
			args = append(args, s.Key+"="+s.Value)
		case s.Key == strings.ToUpper(s.Key) && s.Value != "": // such as CGO_ENABLED and GOEXPERIMENT
			env = append(env, s.Key+"="+s.Value)
		}
	}
	cmd := exec.Command("go", append(args, m.Package)...)
	cmd.Dir = m.Dir
	cmd.Env = append(env, "PWD="+m.Dir) // or the go command would resolve its symbolic links, and miss the user's overlay
	if out, err := cmd.CombinedOutput(); err != nil {
		return "", failed("go test -c: %w\n%s", err, bytes.TrimSpace(out))
	}
	return binary, nil
}
