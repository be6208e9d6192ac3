package instrument

import (
	"fmt"
	"slices"
	"strings"
)

// A choice is what becomes of a node's files.
type choice struct {
	chosen bool // the user wants it to have yields
	whole  bool // all its files get yields

	own      []string // the files that are rewritten with this node's types
	library  []string // those that get no yields, but whose atomic operations are announced
	excluded []string // those that run without a preemption
}

func (c *choice) leaveAsLibrary() {
	c.whole, c.own, c.library = false, nil, append(c.library, c.own...)
}

// choose decides which files get yields, and with which node's types. A file
// goes to the package without its tests if it can, so that it reads the same in every binary.
func (j *job) choose(g *graph) {
	g.hooked = j.hooked
	taken := map[string]bool{}
	for _, n := range g.nodes {
		n.chosen = g.named[n.path()] || n.main() || !n.foundation() && (g.isDep(n) || j.overlaid(n))
		if n.foundation() && j.overlaid(n) && !taken[n.GoFiles[0]] {
			j.warn("the -overlay changes %s, which cannot have yields; it is built as changed, without them", n.path())
		}
		n.whole = n.chosen
		for _, file := range n.GoFiles {
			yields := g.yields(n, file)
			n.whole = n.whole && yields
			if taken[file] {
				continue
			}
			taken[file] = true
			switch {
			case yields:
				n.own = append(n.own, file)
			case !g.mayYield(n, file):
			case g.excludes(n, file):
				n.excluded = append(n.excluded, file)
			default:
				n.library = append(n.library, file)
			}
		}
	}
}

func (n *node) foundation() bool { return n.standard() && isFoundation(n.path()) }

func (g *graph) isDep(n *node) bool {
	return slices.ContainsFunc(g.deps, func(p *pattern) bool { return p.names(n) })
}

// overlaid reports whether n is a standard package that the user's overlay changes.
func (j *job) overlaid(n *node) bool {
	return n.standard() && slices.ContainsFunc(n.GoFiles, func(file string) bool { return j.source.overlay[file] != "" })
}

// yields reports whether a file in n's directory is to have yields.
func (g *graph) yields(n *node, file string) bool {
	return n.chosen && g.mayYield(n, file) && !g.excludes(n, file)
}

// mayYield reports whether a file is outside all that the yields are made of.
func (g *graph) mayYield(n *node, file string) bool {
	return !g.hooked[file] && (isTestFile(file) || !n.foundation() && !isLibrary(n.path()))
}

func (g *graph) excludes(n *node, file string) bool {
	return slices.ContainsFunc(g.exclude, func(p *pattern) bool { return p.covers(n, file) })
}

// checkDep returns an error if a pattern of --deps gives yields to nothing.
func (j *job) checkDep(g *graph, p *pattern) error {
	matched := false
	for _, n := range g.nodes {
		if p.names(n) {
			if !n.foundation() {
				return nil
			}
			matched = true
		}
	}
	if matched {
		return fmt.Errorf("--deps %s: that part of the standard library cannot have yields, as the scheduler stands on it; "+
			"leave it out: its locks, channels and atomics are switch points without the flag", p.given)
	}
	return fmt.Errorf("--deps %s matches no package that these tests import; list them with: go list -deps -test %s",
		p.given, strings.Join(j.Patterns, " "))
}
