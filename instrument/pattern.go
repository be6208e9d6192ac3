package instrument

import (
	"fmt"
	"go/build"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"golang.org/x/tools/go/packages"
)

// A pattern is one item of --deps or --exclude.
type pattern struct {
	given string
	text  string // given, with an import path in place of a directory, so that it holds anywhere
	re    *regexp.Regexp
	files bool // it may match files too; an import path can end in ".go" as well
}

func (j *job) parsePatterns(flag string, items []string, mains []*packages.Module) ([]*pattern, error) {
	var all []*pattern
	for _, given := range items {
		given = strings.TrimSpace(given)
		if given == "" {
			continue
		}
		p := &pattern{given: given, text: filepath.ToSlash(given)}
		if build.IsLocalImport(p.text) || filepath.IsAbs(given) {
			p.text = importPath(j.abs(given), mains)
			if p.text == "" {
				return nil, fmt.Errorf("%s %s is outside the main module; give an import path", flag, given)
			}
		}
		p.re, p.files = packageRegexp(p.text), flag == "--exclude" && strings.HasSuffix(p.text, ".go")
		if _, err := path.Match(p.text, ""); p.files && err != nil {
			return nil, fmt.Errorf("%s %s: %w", flag, given, err)
		}
		all = append(all, p)
	}
	return all, nil
}

// importPath returns the import path of dir in the innermost module that holds it, or "".
func importPath(dir string, modules []*packages.Module) string {
	result, depth := "", 0
	for _, m := range modules {
		if rel, err := filepath.Rel(m.Dir, dir); err == nil && within(m.Dir, dir) && len(m.Dir) > depth {
			result, depth = path.Join(m.Path, filepath.ToSlash(rel)), len(m.Dir)
		}
	}
	return result
}

// packageRegexp follows "go help packages": "..." is any text, and "x/..." also matches x.
func packageRegexp(text string) *regexp.Regexp {
	if text == "all" || text == "std" {
		text = "..."
	}
	text, below := strings.CutSuffix(text, "/...")
	expr := strings.ReplaceAll(regexp.QuoteMeta(strings.ToValidUTF8(text, "?")), `\.\.\.`, ".*")
	if below {
		expr += "(/.*)?"
	}
	return regexp.MustCompile("^" + expr + "$")
}

// reaches reports whether p is meant for n at all. "all", ".../mocks" and
// "server.go" are not for the standard library.
func (p *pattern) reaches(n *node) bool {
	if !n.standard() {
		return p.text != "std"
	}
	return p.text != "all" && !strings.HasPrefix(p.text, "...") && (!p.files || strings.Contains(p.text, "/"))
}

// names reports whether p matches the package n.
func (p *pattern) names(n *node) bool { return p.reaches(n) && p.matchesPackage(n.path()) }

// covers reports whether p matches n or the given file of it.
func (p *pattern) covers(n *node, file string) bool {
	return p.names(n) || p.reaches(n) && p.matchesFile(n.path(), filepath.Base(file))
}

// touches reports whether p matches n or one of its files.
func (p *pattern) touches(n *node) bool {
	return p.names(n) || p.files && slices.ContainsFunc(n.GoFiles, func(file string) bool { return p.covers(n, file) })
}

func (p *pattern) matchesPackage(pkgPath string) bool { return p.re.MatchString(pkgPath) }

// matchesFile compares a pattern of files with the end of "import/path/name.go",
// element by element.
func (p *pattern) matchesFile(pkgPath, name string) bool {
	if !p.files {
		return false
	}
	elems := strings.Split(pkgPath+"/"+name, "/")
	tail := elems[max(0, len(elems)-1-strings.Count(p.text, "/")):]
	ok, _ := path.Match(p.text, strings.Join(tail, "/"))
	return ok
}

// isLibrary reports whether a package is part of foxgo's machinery, which runs
// between executions and inside yields and so must have none itself.
func isLibrary(pkgPath string) bool {
	return isAmong(pkgPath, "github.com/foxgo/foxgo/runtime", "github.com/foxgo/foxgo/harness",
		"github.com/foxgo/foxgo/harness/internal/...", "github.com/foxgo/foxgo/internal/bridge", "github.com/foxgo/foxgo/internal/engine/...",
		"pgregory.net/rapid/...", "github.com/anishathalye/porcupine/...")
}

// isAmong reports whether a package is one of those named. "x/..." is x and all below it.
func isAmong(pkgPath string, names ...string) bool {
	return slices.ContainsFunc(names, func(name string) bool {
		root, below := strings.CutSuffix(name, "/...")
		return pkgPath == root || below && strings.HasPrefix(pkgPath, root+"/")
	})
}
