package toolchain

import (
	"bytes"
	"fmt"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"strings"

	"github.com/foxgo/foxgo/internal/engine"
)

const enginePath = "github.com/foxgo/foxgo/internal/engine/"

// mounts gives each of the engine's packages a directory in GOROOT/src.
//
// Being part of the standard library spares the user's module a requirement on
// foxgo, with all that go.work, vendor and old go lines would make of it. The
// directories have to exist, because go test runs vet in each. These hold no
// package, or one that only the toolchain's own commands and tests import.
var mounts = map[string]string{
	"api":      "internal/types",
	"artifact": "internal/copyright",
	"config":   "internal/lazytemplate",
	"fresh":    "internal/obscuretestdata",
	"files":    "internal/trace/testtrace",
	"words":    "internal/coverage/test",
	"library":  "internal/testpty",
	"report":   "internal/diff",
	"sched":    "internal/runtime",
	"search":   "internal/dag",
	"strategy": "internal",
	"suite":    "testing/internal",
	"trace":    "internal/txtar",
	"worker":   "internal/syscall",
}

// mount adds the engine's packages to files, and hides what is in their directories.
func mount(files map[string][]byte, goroot string) error {
	for pkg, dir := range mounts {
		present, err := os.ReadDir(filepath.Join(goroot, "src", dir))
		if err != nil {
			return err
		}
		for _, entry := range present {
			if strings.HasSuffix(entry.Name(), ".go") {
				files[path.Join("src", dir, entry.Name())] = []byte("//go:build ignore\n\npackage " + pkg + "\n")
			}
		}
		sources, err := fs.Glob(engine.Source, pkg+"/*.*")
		if err != nil {
			return err
		}
		for _, name := range sources {
			if strings.HasSuffix(name, "_test.go") {
				continue
			}
			src, err := engine.Source.ReadFile(name)
			if err != nil {
				return err
			}
			base := path.Base(name)
			if strings.HasSuffix(base, ".go") { // any other file is embedded, by its name
				// Package trace knows foxgo's own frames by this prefix.
				base, src = "foxgo_"+base, relocate(src)
			}
			files[path.Join("src", dir, base)] = src
		}
	}
	return nil
}

// relocate points the imports of the engine's packages at their mounts.
func relocate(src []byte) []byte {
	for pkg, dir := range mounts {
		src = bytes.ReplaceAll(src, fmt.Appendf(nil, "%q", enginePath+pkg), fmt.Appendf(nil, "%s %q", pkg, dir))
	}
	return src
}
