package main

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/foxgo/foxgo/internal/engine/config"
)

// A builder builds test binaries.
type builder struct {
	temp, foxgo string
	built       int
}

// A subject is a package's test binary, with and without the overlay.
type subject struct {
	dir, temp           string
	plain, instrumented string
}

func output(dir string, env []string, program string, args ...string) (string, error) {
	return outputOf(exec.Command(program, args...), dir, env)
}

func outputOf(cmd *exec.Cmd, dir string, env []string) (string, error) {
	var stderr strings.Builder
	cmd.Dir, cmd.Env, cmd.Stderr = dir, append(os.Environ(), env...), &stderr
	out, err := cmd.Output()
	if err != nil {
		err = fmt.Errorf("%s: %w\n%s%s", cmd, err, out, &stderr)
	}
	return strings.TrimSpace(string(out)), err
}

func (b *builder) build(dir string, flags ...string) (*subject, error) {
	b.built++
	name := filepath.Join(b.temp, strconv.Itoa(b.built))
	s := &subject{dir: dir, temp: b.temp, plain: name + "-plain.exe", instrumented: name + "-foxgo.exe"}
	overlay, err := output(dir, nil, b.foxgo, slices.Concat([]string{"instrument"}, flags, []string{"."})...)
	if err == nil {
		_, err = output(dir, nil, "go", "test", "-c", "-o", s.instrumented, "-overlay", overlay, ".")
	}
	if err == nil {
		_, err = output(dir, nil, "go", "test", "-c", "-o", s.plain, ".")
	}
	return s, err
}

// A run is one of the instrumented binary.
type run struct {
	tests     []config.Test // at least one
	took, cpu time.Duration
}

func (s *subject) run(settings []string, args ...string) (run, error) {
	dir, err := os.MkdirTemp(s.temp, "status")
	if err != nil {
		return run{}, err
	}
	cmd, begin := exec.Command(s.instrumented, args...), time.Now()
	_, runErr := outputOf(cmd, s.dir, append(settings, "FOXGO_STATUS="+dir, "FOXGO_ARTIFACTS="+s.temp))
	took := time.Since(begin)
	all, err := config.ReadStatuses(dir)
	if err != nil || len(all) != 1 || len(all[0].Tests) == 0 {
		return run{}, fmt.Errorf("%s: no result: %v, %v", s.dir, err, runErr)
	}
	return run{all[0].Tests, took, cpuTime(cmd)}, nil
}

// cpuTime returns that of a command that has ended, and of the processes that it waited for.
func cpuTime(cmd *exec.Cmd) time.Duration {
	return cmd.ProcessState.UserTime() + cmd.ProcessState.SystemTime()
}

// search runs the tests that match under foxgo, and returns the first one's
// result and the time that the process took.
func (s *subject) search(pattern string, settings ...string) (config.Test, time.Duration, error) {
	r, err := s.run(settings, "-test.run", pattern)
	if err != nil {
		return config.Test{}, 0, err
	}
	return r.tests[0], r.took, nil
}

func median(values []float64) float64 {
	sorted := slices.Sorted(slices.Values(values))
	return (sorted[len(sorted)/2] + sorted[(len(sorted)-1)/2]) / 2
}
