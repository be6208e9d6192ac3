// Package command is the work of foxgo's commands, apart from their flags and help.
package command

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"sync/atomic"

	"github.com/foxgo/foxgo/instrument"
	"github.com/foxgo/foxgo/internal/engine/config"
	"github.com/foxgo/foxgo/internal/engine/words"
	"github.com/foxgo/foxgo/internal/goflag"
	"github.com/foxgo/foxgo/internal/terminal"
)

// An Exit is an exit status whose cause has been printed. Any other error from
// a command is still to be printed, and means Broken.
type Exit int

// The exit statuses other than 0.
const (
	Found  Exit = 1 // a finding, or a test that failed
	Broken Exit = 2 // foxgo could not do its job
)

func (e Exit) Error() string { return fmt.Sprintf("exit status %d", int(e)) }

// A Request is a command line, parsed. Each command uses a part of it.
type Request struct {
	Stdout, Stderr io.Writer

	Patterns      []string
	Deps, Exclude []string
	Build         goflag.List // the go command's flags that decide which files are built
	Verbose       bool

	Output string // instrument's -o
	Diff   bool

	Go       goflag.List // the other flags of go test
	Settings []string    // FOXGO_NAME=VALUE, for each flag that stands for a variable
	Rest     []string    // what follows "--", for the test binary or the debugger

	// Ended, if set, is given what the test binaries have reported.
	Ended func([]config.Status)
}

// settings returns the environment's settings, overridden by the flags'.
func (r *Request) settings() (config.Settings, error) {
	s, err := config.Parse(slices.Concat(os.Environ(), r.Settings))
	e, ok := errors.AsType[*config.Error](err)
	if !ok {
		return s, err
	}
	for _, setting := range slices.Backward(r.Settings) {
		if value, ok := strings.CutPrefix(setting, e.Name+"="); ok {
			flag := "--" + strings.ToLower(strings.TrimPrefix(e.Name, "FOXGO_"))
			if value != "true" { // as a switch has it
				flag += " " + words.Shell(value)
			}
			return s, fmt.Errorf("%s: %s", flag, e.Fix)
		}
	}
	return s, err
}

// overlay instruments the request's packages.
func (r *Request) overlay(ctx context.Context, s config.Settings) (*instrument.Overlay, error) {
	var done, total atomic.Int64
	opts := instrument.Options{
		Cache: s.Cache, Patterns: r.Patterns, Deps: r.Deps, Exclude: r.Exclude, BuildFlags: r.Build, Output: r.Output,
		Progress: func(d, t int) {
			done.Store(int64(d))
			total.Store(int64(t))
		},
	}
	var diff strings.Builder
	if r.Diff {
		opts.Diff = &diff
	}
	progress := terminal.Show(r.Stderr, func() string {
		if total.Load() == 0 {
			return "foxgo: listing packages"
		}
		return fmt.Sprintf("foxgo: instrumenting, %d of %d packages", done.Load(), total.Load())
	})
	overlay, err := instrument.Make(ctx, opts)
	progress.Stop()
	if err != nil {
		return nil, err
	}
	for _, warning := range overlay.Warnings {
		r.say("warning: %s", warning)
	}
	if r.Verbose {
		for _, note := range overlay.Notes {
			r.say("%s", note)
		}
	}
	_, err = io.WriteString(r.Stdout, diff.String())
	return overlay, err
}

func (r *Request) say(format string, args ...any) {
	_, _ = fmt.Fprintf(r.Stderr, "foxgo: "+format+"\n", args...)
}

// Instrument is "foxgo instrument".
func Instrument(ctx context.Context, r *Request) error {
	s, err := r.settings()
	if err != nil {
		return err
	}
	overlay, err := r.overlay(ctx, s)
	if err != nil || r.Diff {
		return err
	}
	if overlay.GOROOT != "" {
		r.say("the go command allows no overlay on a toolchain that it downloaded; use foxgo test, or this link to the toolchain:\n\t%s",
			words.Shell(slices.Concat([]string{"env"}, toolchainEnv(overlay), goTestCommand(overlay, r.Build), r.Patterns)...))
	}
	_, err = fmt.Fprintln(r.Stdout, overlay.Path)
	return err
}

// Clean is "foxgo clean".
func Clean(r *Request) error {
	s, err := r.settings()
	if err != nil {
		return err
	}
	return instrument.Clean(s.Cache)
}

// goTest returns the command that tests with the overlay.
func goTest(overlay *instrument.Overlay, build goflag.List, args ...string) *exec.Cmd {
	words := append(goTestCommand(overlay, build), args...)
	cmd := exec.Command(words[0], words[1:]...)
	cmd.Env = append(os.Environ(), toolchainEnv(overlay)...)
	return cmd
}

func goTestCommand(overlay *instrument.Overlay, build goflag.List) []string {
	program := "go"
	if overlay.GOROOT != "" {
		program = filepath.Join(overlay.GOROOT, "bin", "go")
		if runtime.GOOS == "windows" {
			program += ".exe"
		}
	}
	return append([]string{program, "test", "-overlay=" + overlay.Path}, build.Without("overlay")...)
}

func toolchainEnv(overlay *instrument.Overlay) []string {
	if overlay.GOROOT == "" {
		return nil
	}
	return []string{"GOROOT=" + overlay.GOROOT, "GOTOOLCHAIN=local"}
}
