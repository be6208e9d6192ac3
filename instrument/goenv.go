package instrument

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"

	"github.com/foxgo/foxgo/internal/goflag"
)

// goEnv is the go command's configuration in the job's directory.
type goEnv struct {
	GOROOT, GOVERSION, GOOS, GOARCH string
	GOMOD, GOWORK, GOMODCACHE       string
	GOFLAGS                         string
}

func (j *job) readEnv(ctx context.Context) error {
	out, err := j.goCommand(ctx, "env", "-json", "GOROOT", "GOVERSION", "GOOS", "GOARCH", "GOMOD", "GOWORK", "GOMODCACHE", "GOFLAGS")
	if err != nil {
		return err
	}
	if err := json.Unmarshal(out, &j.env); err != nil {
		return fmt.Errorf("go env: %w", err)
	}
	if j.env.GOWORK == "off" {
		j.env.GOWORK = ""
	}
	switch {
	case j.env.GOMOD == "" && j.env.GOWORK == "":
		return errors.New("modules are turned off; unset GO111MODULE")
	case j.env.GOMOD == os.DevNull && j.env.GOWORK == "" && !j.onlyStandard():
		return fmt.Errorf("no go.mod in %s or above it; run foxgo inside a module, or make one with: go mod init", j.Dir)
	case j.inModCache(j.Dir):
		return fmt.Errorf("%s is in the module cache, where the go command allows no overlay; "+
			"name its packages from a module that requires it, or work on a copy", j.Dir)
	}
	return goflag.RefuseCover(j.flags())
}

// flags returns the build flags in force, the strongest last.
func (j *job) flags() goflag.List { return slices.Concat(goflag.Split(j.env.GOFLAGS), j.BuildFlags) }

// goCommand returns the go command's output, or its complaint as an error.
func (j *job) goCommand(ctx context.Context, args ...string) ([]byte, error) {
	cmd := exec.CommandContext(ctx, "go", args...)
	cmd.Dir = j.Dir
	var stderr strings.Builder // Output would keep only the ends of a long complaint
	cmd.Stderr = &stderr
	out, err := cmd.Output()
	switch {
	case ctx.Err() != nil:
		return nil, context.Cause(ctx)
	case err != nil && stderr.Len() > 0:
		return nil, errors.New(strings.TrimSpace(stderr.String()))
	case err != nil:
		return nil, fmt.Errorf("cannot run the go command: %w", err)
	}
	return out, nil
}

// compile returns what the go command has against the packages or their tests.
func (j *job) compile(ctx context.Context) error {
	j.compileOnce.Do(func() {
		_, j.compileErr = j.goList(ctx, "-deps", "-test", "-export", `-f={{""}}`)
		if j.compileErr != nil && ctx.Err() == nil {
			j.compileErr = fmt.Errorf("the packages do not build:\n%w", j.compileErr)
		}
	})
	return j.compileErr
}

func (j *job) goList(ctx context.Context, flags ...string) ([]byte, error) {
	return j.goCommand(ctx, slices.Concat([]string{"list"}, flags, j.listFlags(), []string{"--"}, j.Patterns)...)
}

// listFlags returns the build flags for looking at the code without yields.
func (j *job) listFlags() []string {
	return append(goflag.List(j.BuildFlags).Without("overlay"), "-overlay="+j.source.overlayFile)
}

func (j *job) inModCache(path string) bool {
	return j.env.GOMODCACHE != "" && within(j.env.GOMODCACHE, path)
}

func within(dir, path string) bool {
	rel, err := filepath.Rel(dir, path)
	return err == nil && rel != ".." && !strings.HasPrefix(rel, ".."+string(filepath.Separator))
}
