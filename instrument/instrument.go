// Package instrument makes the overlay that puts a module's tests under
// foxgo's scheduler: the packages' files with their yields, and the hooks in
// the toolchain. It reads the user's tree and writes only to its cache.
package instrument

import (
	"context"
	"io"
	"path/filepath"
	"sync"

	"github.com/foxgo/foxgo/instrument/internal/cache"
)

// Options say what to instrument. Cache is required.
type Options struct {
	Cache    string   // the directory for the overlay and its files, absolute
	Dir      string   // where the go command runs; by default the current directory
	Patterns []string // the packages to be tested; by default "."

	// Deps are patterns of packages outside the main modules that get yields
	// too. "all" is all but the standard library, and "std" is that.
	Deps []string
	// Exclude are patterns of packages, or of files if they end in ".go", that get none.
	Exclude []string
	// BuildFlags are flags of the go command, each one word such as "-tags=a,b".
	// The files of an -overlay among them become part of the new one.
	BuildFlags []string

	Output   string                // if set, the overlay is written to this file
	Diff     io.Writer             // if set, receives what was inserted, as a unified diff
	Progress func(done, total int) // if set, is told of each package; calls may overlap
}

// An Overlay is the result of [Make].
type Overlay struct {
	// Path is the value for the go command's -overlay flag.
	Path string
	// GOROOT, if not "", is the toolchain that must be used with the overlay,
	// with GOTOOLCHAIN=local. It is a link to one in the module cache, whose own
	// files the go command refuses to overlay.
	GOROOT string
	// Tested are the directories of the named packages that have tests.
	Tested []string
	// Warnings are for the user to see. Notes, of constructs that kept only
	// their statement's yield, are for one who asks.
	Warnings, Notes []string

	rewritten []rewrittenFile
}

// A job is one call of Make.
type job struct {
	Options
	cache   *cache.Cache
	program string // identifies this build of foxgo
	env     goEnv
	source  *source
	result  Overlay

	compileOnce sync.Once
	compileErr  error

	replace map[string]string // the overlay so far
	links   map[string]link   // by the directory in the module cache
	hooked  map[string]bool   // the toolchain's files that foxgo changes, by their real paths
}

// Make instruments packages and their tests. If they do not compile, the error
// holds the compiler's messages.
func Make(ctx context.Context, opts Options) (*Overlay, error) {
	j := &job{Options: opts, replace: map[string]string{}, links: map[string]link{}, hooked: map[string]bool{}}
	if err := j.prepare(ctx); err != nil {
		return nil, err
	}
	if err := j.addToolchain(); err != nil {
		return nil, err
	}
	g, err := j.load(ctx)
	if err != nil {
		return nil, err
	}
	if err := j.rewriteAll(ctx, g); err != nil {
		return nil, err
	}
	if err := j.addPackages(g); err != nil {
		return nil, err
	}
	if j.Diff != nil {
		if err := j.result.writeDiff(j.Diff); err != nil {
			return nil, err
		}
	}
	if err := j.addManifests(g); err != nil {
		return nil, err
	}
	if err := j.addLinks(); err != nil {
		return nil, err
	}
	if err := j.write(); err != nil {
		return nil, err
	}
	j.cache.Trim()
	return &j.result, nil
}

func (j *job) prepare(ctx context.Context) (err error) {
	if len(j.Patterns) == 0 {
		j.Patterns = []string{"."}
	}
	if j.Dir, err = filepath.Abs(j.Dir); err != nil {
		return err
	}
	if j.Output != "" {
		j.Output = j.abs(j.Output)
	}
	if j.program, err = cache.Program(); err != nil {
		return err
	}
	if j.cache, err = cache.Open(j.Cache); err != nil {
		return err
	}
	if err := j.readEnv(ctx); err != nil {
		return err
	}
	return j.readUserOverlay()
}

// abs resolves a path as the go command would.
func (j *job) abs(path string) string {
	if filepath.IsAbs(path) {
		return filepath.Clean(path)
	}
	return filepath.Join(j.Dir, path)
}

// Clean deletes all that foxgo keeps in the directory of [Options.Cache].
func Clean(dir string) error { return cache.Clean(dir) }
