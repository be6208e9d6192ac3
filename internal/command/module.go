package command

import (
	"bytes"
	"context"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"

	"golang.org/x/mod/modfile"

	"github.com/foxgo/foxgo/internal/goflag"
)

// enterModule makes sure that the go command finds pkg. If it does not from the
// current directory, the process moves to the module that holds pkg: one around
// the current directory or the replay file, or one nested in the current module.
func enterModule(ctx context.Context, pkg string, build goflag.List, replayFile string) error {
	around := modulesAround(".")
	list := exec.CommandContext(ctx, "go", slices.Concat([]string{"list", "-e", "-find", "-f={{.Dir}}"}, readOnly(build), []string{pkg})...)
	if out, err := list.Output(); len(bytes.TrimSpace(out)) > 0 || err != nil && len(around) > 0 {
		return nil // loading the package will say what is wrong, if anything is
	}
	candidates := slices.Concat(around, modulesAround(filepath.Dir(replayFile)))
	if len(around) > 0 {
		candidates = append(candidates, modulesBelow(around[len(around)-1])...)
	}
	for _, dir := range candidates {
		data, _ := os.ReadFile(filepath.Join(dir, "go.mod"))
		if rest, ok := strings.CutPrefix(pkg+"/", modfile.ModulePath(data)+"/"); ok {
			if holders := modulesAround(filepath.Join(dir, rest)); holders[0] == dir && exists(filepath.Join(dir, rest)) {
				return os.Chdir(dir)
			}
		}
	}
	return fmt.Errorf("the finding is in package %s, which is not found from this directory; "+
		"run foxgo replay inside the module that has it, or name that with -C", pkg)
}

// readOnly turns off -mod=mod, under which the go command would add a
// requirement on whatever package a replay file names.
func readOnly(build goflag.List) goflag.List {
	if slices.Concat(goflag.Split(os.Getenv("GOFLAGS")), build).Value("mod") == "mod" {
		return append(build.Without("mod"), "-mod=readonly")
	}
	return build
}

// modulesAround returns the roots of the modules that enclose dir, innermost first.
func modulesAround(dir string) []string {
	var roots []string
	dir, _ = filepath.Abs(dir)
	for child := ""; dir != child; child, dir = dir, filepath.Dir(dir) {
		if exists(filepath.Join(dir, "go.mod")) {
			roots = append(roots, dir)
		}
	}
	return roots
}

func modulesBelow(root string) []string {
	var roots []string
	_ = filepath.WalkDir(root, func(path string, d fs.DirEntry, err error) error {
		switch {
		case err != nil || path == root:
		case d.IsDir() && (d.Name()[0] == '.' || d.Name() == "vendor" || d.Name() == "node_modules"):
			return fs.SkipDir
		case d.Name() == "go.mod":
			roots = append(roots, filepath.Dir(path))
		}
		return nil
	})
	return roots
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}
