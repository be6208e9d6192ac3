package command

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"runtime"
	"slices"
	"strconv"
	"strings"

	"github.com/foxgo/foxgo/instrument"
	"github.com/foxgo/foxgo/internal/engine/config"
	"github.com/foxgo/foxgo/internal/goflag"
	"github.com/foxgo/foxgo/internal/terminal"
)

// Test is "foxgo test".
func Test(ctx context.Context, r *Request) error {
	s, err := r.settings()
	if err != nil {
		return err
	}
	overlay, err := r.overlay(ctx, s)
	if err != nil {
		return err
	}
	if !s.SeedGiven {
		// One seed for all packages, and short enough to copy by eye.
		r.Settings = append(r.Settings, "FOXGO_SEED="+strconv.Itoa(rand.N(1_000_000_000)))
	}
	cores, packages := runtime.GOMAXPROCS(0), len(overlay.Tested)
	if s.Total > 0 && r.goFlags().Value("p") == "" && packages > 1 {
		r.Go = append(r.Go, "-p="+strconv.Itoa(atOnceWithin(cores, packages)))
	}
	r.shareCores(cores, packages, s.Workers)
	if (r.given("FOXGO_TIME") || s.Total > 0) && r.goFlags().Value("timeout") == "" {
		r.Go = append(r.Go, "-timeout=0") // go test's ten minutes would cut the budget short
		// They stay the limit of one execution, in virtual time.
		r.Settings = append(r.Settings, "FOXGO_INTERNAL_TIMEOUT=10m")
	}
	return r.run(ctx, overlay, s)
}

// given reports whether the user chose a setting.
func (r *Request) given(name string) bool {
	return os.Getenv(name) != "" || slices.ContainsFunc(r.Settings, func(s string) bool { return strings.HasPrefix(s, name+"=") })
}

func (r *Request) goFlags() goflag.List {
	return slices.Concat(goflag.Split(os.Getenv("GOFLAGS")), r.Go)
}

// shareCores keeps the packages that run at once, times the workers of each,
// within the cores, by setting whichever of the two the user left open.
func (r *Request) shareCores(cores, packages, workers int) {
	atOnce, err := strconv.Atoi(r.goFlags().Value("p"))
	if err != nil {
		atOnce = cores
	}
	switch {
	case !r.given("FOXGO_WORKERS"):
		r.Settings = append(r.Settings, "FOXGO_WORKERS="+strconv.Itoa(max(1, cores/max(1, min(atOnce, packages)))))
	case err != nil && packages > 1 && packages*workers > cores:
		r.Go = append(r.Go, "-p="+strconv.Itoa(max(1, cores/workers)))
	}
}

// run runs go test, and ends its output with the summary.
func (r *Request) run(ctx context.Context, overlay *instrument.Overlay, s config.Settings) error {
	statusDir, err := os.MkdirTemp("", "foxgo-status-")
	if err != nil {
		return err
	}
	defer func() { _ = os.RemoveAll(statusDir) }()

	if s.Total > 0 && len(overlay.Tested) > 1 && r.runsTests() {
		if err := r.plan(ctx, overlay).Write(statusDir); err != nil {
			return err
		}
	}

	args := slices.Clone(r.Go)
	if r.Verbose {
		args = append(args, "-v")
	}
	args = append(args, r.Patterns...)
	if len(r.Rest) > 0 {
		args = append(append(args, "-args"), r.Rest...)
	}
	cmd := goTest(overlay, r.Build, args...)
	cmd.Env = slices.Concat(cmd.Env, r.environ(s), []string{"FOXGO_STATUS=" + statusDir})

	progress := terminal.Show(r.Stderr, func() string {
		all, _ := config.ReadStatuses(statusDir)
		return progressLine(all, len(overlay.Tested))
	})
	var seen verdicts
	stdout := &lineWriter{progress: progress, to: r.Stdout, watch: seen.watch}
	stderr := &lineWriter{progress: progress, to: r.Stderr}
	cmd.Stdout, cmd.Stderr = stdout, stderr
	err = runGroup(ctx, cmd)
	flushed := errors.Join(stdout.flush(), stderr.flush())
	progress.Stop()
	if _, exited := errors.AsType[*exec.ExitError](err); err != nil && !exited {
		return fmt.Errorf("cannot run go test: %w", err)
	}

	all, readErr := config.ReadStatuses(statusDir)
	if r.Ended != nil {
		r.Ended(all)
	}
	if len(all) > 0 || err == nil && r.runsTests() {
		flushed = errors.Join(flushed, r.summarise(ctx, s, all))
	}
	if err := errors.Join(context.Cause(ctx), flushed, readErr); err != nil {
		return err
	}
	return outcome(err != nil, seen, all)
}

// environ returns the variables that the flags add for the test binaries.
func (r *Request) environ(s config.Settings) []string {
	// Each binary runs in its package's directory, where a relative path would mean another place.
	env := append(slices.Clone(r.Settings), "FOXGO_ARTIFACTS="+s.Artifacts, "FOXGO_HTML="+s.HTML, "FOXGO_KNOWN="+s.Known, "FOXGO_REPLAY="+s.Replay)
	if width := terminal.Width(r.Stdout); width > 0 && !r.goFlags().Bool("json") {
		if !r.given("FOXGO_WIDTH") {
			env = append(env, "FOXGO_WIDTH="+strconv.Itoa(width))
		}
		if !r.given("FOXGO_COLOR") && os.Getenv("NO_COLOR") == "" {
			env = append(env, "FOXGO_COLOR=1")
		}
	}
	return env
}

func (r *Request) runsTests() bool {
	flags := r.goFlags()
	return !flags.Bool("c") && !flags.Bool("n") && flags.Value("list") == ""
}

// outcome returns the exit status. go test's own is 1 for all that goes wrong.
func outcome(failed bool, seen verdicts, all []config.Status) error {
	found := false
	for _, s := range all {
		if s.Error != "" {
			return Broken
		}
		found = found || len(s.Pending) > 0 || slices.ContainsFunc(s.Tests, config.Test.Fails)
	}
	switch {
	case failed && (seen.unbuilt || !seen.failed):
		return Broken
	case failed || found: // a TestMain may drop the status of its tests
		return Found
	}
	return nil
}
