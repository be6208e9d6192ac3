// Package toolchain is the only part of foxgo that knows the internals of Go's
// runtime. It computes the overlay files that put a toolchain under the
// scheduler's control.
package toolchain

import (
	"embed"
	"io/fs"
	"strings"
)

//go:embed _hooks
var hooks embed.FS

// Files returns the files to overlay on the toolchain in goroot, whose version
// is as "go env GOVERSION" prints it. Keys are slash-separated paths below
// goroot. The result depends on nothing else, so that all projects share one
// build of the standard library.
func Files(goroot, version string) (map[string][]byte, error) {
	files := map[string][]byte{}
	err := fs.WalkDir(hooks, "_hooks", func(name string, d fs.DirEntry, err error) error {
		if err == nil && !d.IsDir() {
			files["src/"+strings.TrimPrefix(name, "_hooks/")], err = hooks.ReadFile(name)
		}
		return err
	})
	return files, err
}
