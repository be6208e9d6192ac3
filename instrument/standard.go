package instrument

// What is different about the standard library.

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/foxgo/foxgo/instrument/internal/toolchain"
)

// foundations are the standard packages that cannot have yields, besides the
// internal ones.
var foundations = []string{
	// The yields are in package runtime, which imports these.
	"runtime/...", "unsafe", "math/bits", "structs",
	// They are the runtime's own front, or foxgo's hooks are in them.
	"sync/...", "time", "iter", "reflect", "unique", "weak", "plugin",
	"syscall/...", "os", "os/signal", "net", "testing", "testing/synctest",
}

// isFoundation reports whether a standard package is one that cannot have yields.
func isFoundation(pkgPath string) bool {
	return isInternal(pkgPath) || isAmong(pkgPath, foundations...)
}

// isInternal is false for the parts of net/http, which are ordinary code.
func isInternal(pkgPath string) bool {
	return strings.Contains("/"+pkgPath+"/", "/internal/") && !strings.HasPrefix(pkgPath, "net/http/")
}

// onlyStandard reports whether the patterns need no module.
func (j *job) onlyStandard() bool {
	return !slices.ContainsFunc(j.Patterns, func(pattern string) bool {
		top, _, _ := strings.Cut(pattern, "/")
		_, err := os.Stat(filepath.Join(j.env.GOROOT, "src", top))
		return err != nil || strings.Trim(top, ".") == ""
	})
}

// checkNamed returns an error if the tests of a named standard package cannot be
// built with foxgo. Test files inside a package may import nothing that imports
// the package, and with the overlay they import more than they do without.
func (j *job) checkNamed(ctx context.Context, g *graph) error {
	var inside []string // the packages that have such files, which import testing
	for _, n := range g.nodes {
		if !n.standard() || !g.named[n.PkgPath] {
			continue
		}
		if n.PkgPath == "runtime" || isInternal(n.PkgPath) {
			return fmt.Errorf("%s is a part of the standard library that foxgo's scheduler stands on, so it cannot be tested under it; leave it out", n.PkgPath)
		}
		if n.ForTest == n.PkgPath && slices.ContainsFunc(closure(nil, n.imports...), func(dep *node) bool { return dep.PkgPath == "testing" }) {
			inside = append(inside, n.PkgPath)
		}
	}
	if len(inside) == 0 {
		return nil
	}
	imports, err := toolchain.EngineImports()
	if err != nil {
		return err
	}
	out, err := j.goCommand(ctx, slices.Concat([]string{"list", "-deps"}, j.listFlags(), imports)...)
	if err != nil {
		return err
	}
	for _, path := range strings.Fields(string(out)) {
		if slices.Contains(inside, path) {
			return fmt.Errorf("the tests of %s cannot be built with foxgo: they would import its engine, which imports %[1]s; "+
				"test a copy of the package in a module of your own", path)
		}
	}
	return nil
}
