package probe

import (
	"context"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"os/exec"
	"path"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"golang.org/x/mod/modfile"

	_ "github.com/foxgo/foxgo/harness" // which hands its source to package bridge
	"github.com/foxgo/foxgo/internal/bridge"
	"github.com/foxgo/foxgo/internal/engine"
	"github.com/foxgo/foxgo/internal/engine/files"
)

// Env is the go command's configuration in the current directory.
type Env struct{ GOROOT, GOVERSION, GOMOD, GOWORK string }

// ReadEnv asks the go command.
func ReadEnv(ctx context.Context) (env Env, err error) {
	out, err := exec.CommandContext(ctx, "go", "env", "-json", "GOROOT", "GOVERSION", "GOMOD", "GOWORK").Output()
	if exit, ok := errors.AsType[*exec.ExitError](err); ok {
		return env, errors.New(strings.TrimSpace(string(exit.Stderr)))
	} else if err != nil {
		return env, fmt.Errorf("cannot run the go command: %w", err)
	}
	if err := json.Unmarshal(out, &env); err != nil {
		return env, fmt.Errorf("go env: %w", err)
	}
	if env.GOWORK == "off" {
		env.GOWORK = ""
	}
	if (env.GOMOD == "" || env.GOMOD == os.DevNull) && env.GOWORK == "" {
		return env, errors.New("no go.mod here or above; run foxgo probe inside a module that has or requires the packages")
	}
	return env, nil
}

// testPackage is the last element of the import path of a package's probe. The
// path is below the package's own, so that it may import an internal package.
const testPackage = "foxgoprobe"

// TestPath returns the import path of the package's probe.
func (p *Package) TestPath() string { return p.Path + "/" + testPackage }

// Target returns the package that a test package probes, and whether it is a probe.
func Target(testPath string) (string, bool) { return strings.CutSuffix(testPath, "/"+testPackage) }

// libraryGo is the release of Go that the harness is written in.
const libraryGo = "1.26.0"

// The copy of the library requires only what the harness imports.
const (
	libraryMod = "module " + libraryModule + "\n\ngo " + libraryGo + `

require (
	github.com/anishathalye/porcupine v1.3.1
	pgregory.net/rapid v1.3.0
)
`
	librarySum = `github.com/anishathalye/porcupine v1.3.1 h1:fBZ4/NGNPnIDdd6xNtrNk9/GiEQ0L4FO5+scINN+t0E=
github.com/anishathalye/porcupine v1.3.1/go.mod h1:WM0SsFjWNl2Y4BqHr/E/ll2yY1GY1jqn+W7Z/84Zoog=
pgregory.net/rapid v1.3.0 h1:vBvO0VSqti75J1jjYqpgPNBLKMd1+gxa9fYo7vk/Exc=
pgregory.net/rapid v1.3.0/go.mod h1:dPlE4OBBxgXPqkP79flB6sJL1dx5azpI7HQ9MY9Z7uk=
`
)

// A Workspace is a temporary go.work with the user's modules, the library and the probes.
type Workspace struct {
	File string // for GOWORK
	dirs map[*Package]string
}

// Dir returns the directory of a package's probe.
func (w *Workspace) Dir(p *Package) string { return w.dirs[p] }

// NewWorkspace writes a workspace in dir. The library goes in the cache, where its build is found again.
func NewWorkspace(env Env, dir, cache string, probed []*Package) (*Workspace, error) {
	w := &Workspace{File: filepath.Join(dir, "go.work"), dirs: map[*Package]string{}}
	content := map[string][]byte{}
	work, err := userWorkspace(env, content)
	if err != nil {
		return nil, err
	}
	if !slices.ContainsFunc(work.Use, isLibrary) {
		library, err := installLibrary(cache)
		if err != nil {
			return nil, fmt.Errorf("cannot write the cache: %w; set FOXGO_CACHE to a writable directory", err)
		}
		work.AddNewUse(library, "")
	}
	for i, p := range probed {
		name := strconv.Itoa(i) + "-" + p.Name
		content[name+"/go.mod"] = fmt.Appendf(nil, "module %s\n\ngo %s\n", modfile.AutoQuote(p.TestPath()), libraryGo)
		if content[name+"/probe_test.go"], err = p.tests(); err != nil {
			return nil, fmt.Errorf("cannot write the probe of %s: %w", p.Path, err)
		}
		w.dirs[p] = filepath.Join(dir, name)
		work.AddNewUse(w.dirs[p], "")
	}
	// The version of the toolchain in use is enough for every module, and selects that toolchain again.
	release, _, _ := strings.Cut(strings.TrimPrefix(env.GOVERSION, "go"), " ")
	release, _, _ = strings.Cut(release, "-")
	if work.AddGoStmt(release) != nil {
		_ = work.AddGoStmt(libraryGo) // which is valid
	}
	work.Cleanup()
	content["go.work"] = modfile.Format(work.Syntax)
	return w, writeAll(dir, content)
}

// userWorkspace returns the user's go.work, or one of their module alone, with
// paths that hold anywhere. It adds the checksums to content.
func userWorkspace(env Env, content map[string][]byte) (*modfile.WorkFile, error) {
	work := &modfile.WorkFile{Syntax: &modfile.FileSyntax{}}
	if env.GOWORK == "" {
		work.AddNewUse(filepath.Dir(env.GOMOD), "")
		return work, nil
	}
	data, err := os.ReadFile(env.GOWORK)
	if err != nil {
		return nil, err
	}
	users, err := modfile.ParseWork(env.GOWORK, data, nil)
	if err != nil {
		return nil, err
	}
	absolute := func(dir string) string {
		if filepath.IsAbs(dir) {
			return dir
		}
		return filepath.Join(filepath.Dir(env.GOWORK), dir)
	}
	for _, use := range users.Use {
		work.AddNewUse(absolute(use.Path), "")
	}
	for _, r := range users.Replace {
		if r.New.Version == "" {
			r.New.Path = absolute(r.New.Path)
		}
		err = errors.Join(err, work.AddReplace(r.Old.Path, r.Old.Version, r.New.Path, r.New.Version))
	}
	content["go.work.sum"], _ = os.ReadFile(env.GOWORK + ".sum") // there may be none
	return work, err
}

func isLibrary(use *modfile.Use) bool {
	data, _ := os.ReadFile(filepath.Join(use.Path, "go.mod")) // the go command will complain of that
	return modfile.ModulePath(data) == libraryModule
}

// libraryFiles returns the harness and the packages of foxgo that it imports, as a module.
func libraryFiles() (map[string][]byte, error) {
	content := map[string][]byte{"go.mod": []byte(libraryMod), "go.sum": []byte(librarySum)}
	var err error
	for _, part := range []struct {
		source   fs.FS
		from, to string
	}{
		{bridge.HarnessSource, ".", "harness"},
		{bridge.Source, ".", "internal/bridge"},
		{engine.Source, "api", "internal/engine"},
		{engine.Source, "words", "internal/engine"},
	} {
		err = errors.Join(err, fs.WalkDir(part.source, part.from, func(name string, entry fs.DirEntry, err error) error {
			if err == nil && !entry.IsDir() && !strings.HasSuffix(name, "_test.go") {
				content[path.Join(part.to, name)], err = fs.ReadFile(part.source, name)
			}
			return err
		}))
	}
	return content, err
}

// installLibrary returns the directory of a copy of the library.
func installLibrary(cache string) (string, error) {
	content, err := libraryFiles()
	if err != nil {
		return "", err
	}
	h := sha256.New()
	for _, name := range slices.Sorted(maps.Keys(content)) {
		_, _ = fmt.Fprintf(h, "%q %q\n", name, content[name])
	}
	// Among the overlays' entries, it is trimmed and cleaned as they are.
	dir, now := filepath.Join(cache, "_store", fmt.Sprintf("library-%.8x", h.Sum(nil))), time.Now()
	return dir, errors.Join(writeAll(dir, content), os.Chtimes(dir, now, now))
}

func writeAll(dir string, content map[string][]byte) error {
	for name, data := range content {
		if err := files.Replace(filepath.Join(dir, filepath.FromSlash(name)), data); err != nil {
			return err
		}
	}
	return nil
}
