package instrument

import (
	"fmt"
	"path"
	"path/filepath"
	"slices"

	"github.com/foxgo/foxgo/instrument/internal/rewrite"
)

// An atomicPart is lines of a file that run without a preemption.
type atomicPart struct {
	File string // its base name
	rewrite.Lines
}

func (f *facts) addAtomic(file string, parts []rewrite.Lines) {
	for _, lines := range parts {
		f.Atomic = append(f.Atomic, atomicPart{filepath.Base(file), lines})
	}
}

// codeTable returns the elements of runtime.FoxCodes for a test binary: where
// its code is atomic, and then where it has yields. There are none unless some
// code is atomic.
func (j *job) codeTable(g *graph, t *test) []string {
	var atomic, yielding []string
	seen := map[string]bool{}
	for _, n := range t.linked {
		if seen[n.Dir] {
			continue
		}
		seen[n.Dir] = true
		var parts []atomicPart
		for _, variant := range g.variants[n.Dir] {
			parts = append(parts, variant.facts.Atomic...)
			for _, file := range variant.excluded {
				parts = append(parts, atomicPart{File: filepath.Base(file)})
			}
		}
		if isLibrary(n.path()) || len(parts) == 0 && !n.chosen {
			continue
		}
		for _, dir := range j.traceNames(n) {
			for _, p := range parts {
				atomic = append(atomic, fmt.Sprintf("{Path: %q, From: %d, To: %d, Atomic: true}", path.Join(dir, p.File), p.From, p.To))
			}
			if n.chosen {
				yielding = append(yielding, fmt.Sprintf("{Path: %q}", dir))
			}
		}
	}
	if len(atomic) == 0 {
		return nil
	}
	slices.Sort(atomic)
	return append(slices.Compact(atomic), yielding...)
}

// traceNames returns the names that n's directory may have in a stack trace.
func (j *job) traceNames(n *node) []string {
	names := []string{n.Dir}
	if n.standard() || !j.inModCache(n.Dir) || j.links[n.Module.Dir].dir != "" {
		places, _ := j.places(n) // only making a link can fail
		names = append(names, places...)
	}
	trimmed := n.path() // with -trimpath
	if m := n.Module; m != nil && m.Version != "" {
		trimmed = m.Path + "@" + m.Version + trimmed[len(m.Path):]
	}
	for i, name := range names {
		names[i] = filepath.ToSlash(name)
	}
	return slices.Compact(append(names, trimmed))
}
