// Package toolchain is the only part of foxgo that knows the internals of Go's
// runtime. It computes the overlay files that put a toolchain under the
// scheduler's control: the files of _hooks, the installed sources with calls of
// those added, and the engine.
package toolchain

import (
	"embed"
	"fmt"
	"go/parser"
	"go/token"
	"go/version"
	"io/fs"
	"path/filepath"
	"slices"
	"strings"

	"github.com/foxgo/foxgo/internal/engine"
)

//go:embed _hooks
var hooks embed.FS

// supported are the releases that the hooks have been tested with. Another may
// have all that the edits look for, and yet mean something else by it.
var supported = []string{"go1.26", "go1.27"}

// Files returns the files to overlay on the toolchain in goroot, whose release
// is as "go env GOVERSION" prints it. Keys are slash-separated paths below
// goroot. read supplies the sources that are edited. The result depends on
// nothing else, so that all projects share one build of the standard library.
func Files(goroot, release string, read func(path string) ([]byte, error)) (map[string][]byte, error) {
	advice := fmt.Sprintf("foxgo supports %s; install one of them, or set GOTOOLCHAIN=%s.0", strings.Join(supported, " and "), supported[0])
	if name, _, _ := strings.Cut(release, " "); !slices.Contains(supported, version.Lang(name)) {
		return nil, fmt.Errorf("unsupported toolchain %s: %s", release, advice)
	}
	files, err := build(goroot, read)
	if err != nil {
		return nil, fmt.Errorf("unsupported toolchain %s in %s: %w; %s, unmodified", release, goroot, err, advice)
	}
	return files, nil
}

func build(goroot string, read func(path string) ([]byte, error)) (map[string][]byte, error) {
	files := map[string][]byte{}
	for _, f := range edits {
		name := "src/" + f.path
		src, edited := files[name]
		var err error
		if !edited {
			if src, err = read(filepath.Join(goroot, name)); err != nil {
				return nil, err
			}
		}
		if files[name], err = apply(src, f.edits); err != nil {
			return nil, fmt.Errorf("%s: %w", f.path, err)
		}
	}
	err := fs.WalkDir(hooks, "_hooks", func(name string, d fs.DirEntry, err error) error {
		if err != nil || d.IsDir() {
			return err
		}
		src, err := hooks.ReadFile(name)
		files["src/"+strings.TrimPrefix(name, "_hooks/")] = relocate(src)
		return err
	})
	if err != nil {
		return nil, err
	}
	files["src/sync/atomic/foxgo_twins.go"] = atomicTwins()
	if files["src/runtime/foxgo_op.go"], err = operations(); err != nil {
		return nil, err
	}
	return files, mount(files, goroot)
}

// EngineImports returns the standard packages that the engine imports.
func EngineImports() ([]string, error) {
	sources, err := fs.Glob(engine.Source, "*/*.go")
	if err != nil {
		return nil, err
	}
	var paths []string
	for _, name := range sources {
		if strings.HasSuffix(name, "_test.go") {
			continue
		}
		src, err := engine.Source.ReadFile(name)
		if err != nil {
			return nil, err
		}
		file, err := parser.ParseFile(token.NewFileSet(), name, src, parser.ImportsOnly)
		if err != nil {
			return nil, err
		}
		for _, spec := range file.Imports {
			if path := strings.Trim(spec.Path.Value, `"`); !strings.HasPrefix(path, enginePath) {
				paths = append(paths, path)
			}
		}
	}
	slices.Sort(paths)
	return slices.Compact(paths), nil
}
