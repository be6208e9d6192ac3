package command

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/mod/module"

	"github.com/foxgo/foxgo/instrument"
	"github.com/foxgo/foxgo/internal/engine/artifact"
	"github.com/foxgo/foxgo/internal/engine/config"
	"github.com/foxgo/foxgo/internal/probe"
)

// Replay is "foxgo replay".
func Replay(ctx context.Context, r *Request, file string) error {
	r.Settings = append(r.Settings, "FOXGO_REPLAY="+file)
	s, err := r.settings()
	switch {
	case err != nil:
		return err
	case !s.Debug && (s.Stop > 0 || len(r.Rest) > 0):
		return errors.New("--stop and arguments after -- are for the debugger; add --debug")
	}
	record, err := artifact.ReadFile(file)
	if err != nil {
		return err
	}
	if err := r.follow(record); err != nil {
		return fmt.Errorf("%s is damaged: %w", file, err)
	}
	target, probed := probe.Target(record.Package)
	if err := enterModule(ctx, target, r.Build, s.Replay); err != nil {
		return err
	}
	if probed {
		leave, err := r.enterProbe(ctx, s, target, record)
		if err != nil {
			return err
		}
		defer leave()
	}
	overlay, err := r.overlay(ctx, s)
	if err != nil {
		return err
	}
	gone := fmt.Errorf("nothing was replayed: %s has no test %s that runs in this build", record.Package, topLevel(record.Test))
	switch {
	case len(overlay.Tested) == 0:
		return gone
	case s.Debug:
		return r.debug(ctx, overlay, s, record.Invocation)
	}
	if err := r.run(ctx, overlay, s); err != nil {
		return err
	}
	return gone // whatever becomes of a replay, its test fails
}

// follow adds what a record asks for to the request. A replay file may come from
// anyone, so only the flags that foxgo writes there reach the go command.
func (r *Request) follow(record artifact.Record) error {
	if err := module.CheckImportPath(record.Package); err != nil || strings.Contains(record.Package, "...") {
		return fmt.Errorf("%q is not a package", record.Package)
	}
	fs := flag.NewFlagSet("", flag.ContinueOnError)
	fs.SetOutput(io.Discard)
	list := func(to *[]string) func(string) error {
		return func(value string) error {
			*to = append(*to, strings.Split(value, ",")...)
			return nil
		}
	}
	fs.Func("deps", "", list(&r.Deps))
	fs.Func("exclude", "", list(&r.Exclude))
	tags, race := fs.String("tags", "", ""), fs.Bool("race", false, "")
	short, parallel := fs.Bool("short", false, ""), fs.Int("parallel", 0, "")
	if err := fs.Parse(record.Flags); err != nil || fs.NArg() > 0 {
		return fmt.Errorf("foxgo does not record the flags %q", record.Flags)
	}
	r.Patterns = []string{record.Package}
	r.Build = slices.Insert(r.Build, 0, "-tags="+*tags, "-race="+strconv.FormatBool(*race))
	r.Go = append(r.Go, "-count=1", "-run=^"+regexp.QuoteMeta(topLevel(record.Test))+"$", "-short="+strconv.FormatBool(*short))
	if *parallel > 0 {
		r.Go = append(r.Go, "-parallel="+strconv.Itoa(*parallel))
	}
	return nil
}

// topLevel returns the test function of a name such as "TestX/sub#2".
func topLevel(name string) string {
	if i := strings.IndexAny(name, "/#"); i >= 0 {
		return name[:i]
	}
	return name
}

// debug builds the test binary without optimisation, and hands it to Delve.
func (r *Request) debug(ctx context.Context, overlay *instrument.Overlay, s config.Settings, invocation *artifact.Invocation) error {
	dlv, err := exec.LookPath("dlv")
	if err != nil {
		return errors.New("--debug needs Delve on PATH; install it with: go install github.com/go-delve/delve/cmd/dlv@latest")
	}
	tmp, err := os.MkdirTemp("", "foxgo-debug-")
	if err != nil {
		return err
	}
	defer func() { _ = os.RemoveAll(tmp) }()
	binary := filepath.Join(tmp, "replay.test")
	build := goTest(overlay, r.Build, "-c", "-o="+binary, "-gcflags=all=-N -l", "-trimpath=false", r.Patterns[0])
	build.Stdout, build.Stderr = r.Stderr, r.Stderr
	if err := runGroup(ctx, build); err != nil {
		return errors.Join(context.Cause(ctx), fmt.Errorf("cannot build the test binary: %w", err))
	}

	args := slices.Concat([]string{"exec", binary}, r.Rest, []string{"--"})
	for _, word := range r.Go {
		args = append(args, "-test."+word[1:])
	}
	if r.Verbose || invocation != nil && invocation.Verbose {
		args = append(args, "-test.v")
	}
	if invocation != nil {
		args = append(args, invocation.Args...)
	}
	// Ctrl-C is Delve's, to pause the program, so it stays in the terminal's process group.
	cmd := exec.Command(dlv, args...)
	cmd.Dir = overlay.Tested[0]
	cmd.Env = slices.Concat(cmd.Environ(), r.environ(s))
	cmd.Stdin, cmd.Stdout, cmd.Stderr = os.Stdin, r.Stdout, r.Stderr
	if err := cmd.Run(); err != nil {
		return fmt.Errorf("dlv: %w", err)
	}
	return nil
}
