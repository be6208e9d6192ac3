package instrument

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"golang.org/x/tools/go/packages"
)

// A graph is the named packages, their tests and all that they import.
type graph struct {
	nodes    []*node            // packages before their variants for tests
	tests    []*test            // by import path
	named    map[string]bool    // by import path
	mains    []*packages.Module // the main modules that have a package here
	variants map[string][]*node // by directory
	deps     []*pattern
	exclude  []*pattern
	hooked   map[string]bool // as in job
}

// A node is a package as it is compiled. One directory may give several: the
// package, the package with its test files, its external tests, and a copy for
// each test binary whose package it imports.
type node struct {
	*packages.Package
	imports []*node // in order of import path

	choice

	checking
}

// A test is a test binary.
type test struct {
	path   string
	host   *node   // the package that takes the manifest
	linked []*node // the packages in the binary
}

func (n *node) standard() bool { return n.Module == nil }

func (n *node) main() bool { return !n.standard() && n.Module.Main }

// path returns the import path by which the user knows the node's directory.
func (n *node) path() string {
	if n.external() {
		return n.ForTest
	}
	return n.PkgPath
}

func (n *node) external() bool {
	return n.ForTest != "" && n.PkgPath == n.ForTest+"_test" && len(n.GoFiles) > 0 && isTestFile(n.GoFiles[0])
}

func isTestFile(path string) bool { return strings.HasSuffix(path, "_test.go") }

// closure returns the roots and all that they import, without passing nodes that are skipped.
func closure(skip func(*node) bool, roots ...*node) []*node {
	var all []*node
	seen := map[*node]bool{}
	var visit func([]*node)
	visit = func(nodes []*node) {
		for _, n := range nodes {
			if !seen[n] && (skip == nil || !skip(n)) {
				seen[n] = true
				visit(n.imports)
				all = append(all, n)
			}
		}
	}
	visit(roots)
	return all
}

func (j *job) load(ctx context.Context) (*graph, error) {
	roots, err := j.list(ctx)
	if err != nil {
		return nil, err
	}
	g, err := newGraph(roots)
	if err != nil {
		return nil, err
	}
	if g.deps, err = j.parsePatterns("--deps", j.Deps, g.mains); err != nil {
		return nil, err
	}
	if g.exclude, err = j.parsePatterns("--exclude", j.Exclude, g.mains); err != nil {
		return nil, err
	}
	for _, p := range g.deps {
		if err := j.checkDep(g, p); err != nil {
			return nil, err
		}
	}
	for _, p := range g.exclude {
		if !slices.ContainsFunc(g.nodes, p.touches) {
			j.warn("--exclude %s matches nothing that these tests import", p.given)
		}
	}
	j.choose(g)
	j.warnOfHiddenTests(g)
	return g, j.checkNamed(ctx, g)
}

// list asks the go command for the packages, without their syntax or types.
func (j *job) list(ctx context.Context) ([]*packages.Package, error) {
	roots, err := packages.Load(&packages.Config{
		Context:    ctx,
		Mode:       packages.NeedName | packages.NeedFiles | packages.NeedImports | packages.NeedDeps | packages.NeedModule | packages.NeedForTest,
		Dir:        j.Dir,
		Env:        append(os.Environ(), "GOPACKAGESDRIVER=off", "GOFLAGS="+j.env.GOFLAGS+" -overlay="), // not all its commands get the flags
		BuildFlags: j.listFlags(),
		Tests:      true,
	}, j.Patterns...)
	for p := range packages.Postorder(roots) {
		for _, e := range p.Errors {
			err = errors.Join(err, e)
		}
	}
	if err != nil {
		return nil, cmp.Or(j.compile(ctx), err)
	}
	if len(roots) == 0 {
		return nil, fmt.Errorf("%s matches no packages in %s", strings.Join(j.Patterns, " "), j.Dir)
	}
	if len(j.Patterns) > 1 && strings.Contains(strings.Join(j.Patterns, " "), "...") {
		// Among several patterns, the go command only warns of one that matches nothing.
		out, err := j.goList(ctx, "-e", "-find", "-f={{range .Match}}{{println .}}{{end}}")
		if err != nil {
			return nil, err
		}
		matched := strings.Split(string(out), "\n")
		for _, p := range j.Patterns {
			if strings.Contains(p, "...") && !slices.ContainsFunc(matched, func(m string) bool { return filepath.Clean(m) == filepath.Clean(p) }) {
				return nil, fmt.Errorf("%s matches no packages in %s", p, j.Dir)
			}
		}
	}
	return roots, nil
}

func newGraph(roots []*packages.Package) (*graph, error) {
	g := &graph{named: map[string]bool{}, variants: map[string][]*node{}}
	nodes := map[*packages.Package]*node{}
	for p := range packages.Postorder(roots) {
		n := &node{Package: p}
		for _, path := range slices.Sorted(maps.Keys(p.Imports)) {
			n.imports = append(n.imports, nodes[p.Imports[path]])
		}
		nodes[p] = n
	}

	// Each test binary has a generated main package, which is left out.
	tested := map[string][]*node{}
	for _, p := range roots {
		if p.ForTest != "" {
			tested[p.ForTest] = append(tested[p.ForTest], nodes[p])
		}
	}
	for _, p := range roots {
		if path, ok := strings.CutSuffix(p.ID, ".test"); ok && tested[path] != nil {
			// A file added to the external tests, where there are any, rebuilds least.
			host := slices.MaxFunc(tested[path], func(a, b *node) int { return len(a.PkgPath) - len(b.PkgPath) })
			g.tests = append(g.tests, &test{path, host, closure(nil, nodes[p].imports...)})
			delete(nodes, p)
			continue
		}
		if p.PkgPath == "command-line-arguments" {
			return nil, errors.New("foxgo takes packages, not files; name the directory, and choose tests with -run")
		}
		g.named[nodes[p].path()] = true
	}
	slices.SortFunc(g.tests, func(a, b *test) int { return strings.Compare(a.path, b.path) })
	g.nodes = slices.SortedFunc(maps.Values(nodes), func(a, b *node) int {
		return cmp.Or(strings.Compare(a.ForTest, b.ForTest), strings.Compare(a.ID, b.ID))
	})
	for _, n := range g.nodes {
		g.variants[n.Dir] = append(g.variants[n.Dir], n)
		if m := n.Module; m != nil && m.Main && !slices.ContainsFunc(g.mains, func(o *packages.Module) bool { return o.Path == m.Path }) {
			g.mains = append(g.mains, m)
		}
	}
	return g, nil
}

// warnOfHiddenTests explains a run with nothing to test, when build constraints are why.
func (j *job) warnOfHiddenTests(g *graph) {
	if len(g.tests) > 0 {
		return
	}
	for _, n := range g.nodes {
		if g.named[n.PkgPath] && slices.ContainsFunc(n.IgnoredFiles, isTestFile) {
			j.warn("build constraints exclude all the test files of %s; see -tags", n.PkgPath)
		}
	}
}

func (j *job) warn(format string, args ...any) {
	j.result.Warnings = append(j.result.Warnings, fmt.Sprintf(format, args...))
}
