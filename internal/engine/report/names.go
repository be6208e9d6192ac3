package report

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
)

// nameGoroutines gives each goroutine a short name of its own: its label, or
// g1, g2... in the order in which they started.
func nameGoroutines(goroutines []Goroutine) []string {
	const longest = 24
	names := make([]string, len(goroutines))
	seen := map[string]int{}
	for i, g := range goroutines {
		label := cut(brief(g.Label), longest)
		if i == 0 && label == "" && g.Start.File == "" {
			label = "test"
		} else if i == 0 && g.Role == Test && slices.ContainsFunc(goroutines[1:], func(inner Goroutine) bool { return inner.Label == g.Label }) {
			label = "outer test" // it has handed over to testing/synctest
		}
		seen[label]++
		switch {
		case label == "":
			names[i] = fmt.Sprintf("g%d", seen[label])
		case seen[label] > 1:
			names[i] = fmt.Sprintf("%s#%d", label, seen[label])
		default:
			names[i] = label
		}
	}
	return names
}

// fileNames shortens the paths in a report. A file in or near the package's
// directory is named relative to it, as "go test" does, so that editors find
// it. Any other gets a short name and a line in the legend.
type fileNames struct {
	src    *sources
	short  map[string]string
	taken  map[string]bool
	legend []alias
}

// An alias is a short name that an editor cannot follow, and a place that it can.
type alias struct{ short, full string }

func newFileNames(src *sources) *fileNames {
	return &fileNames{src: src, short: map[string]string{}, taken: map[string]bool{}}
}

// place returns "file.go:12", or "" for an unknown place.
func (n *fileNames) place(at Frame) string {
	if at.File == "" {
		return ""
	}
	return n.file(at) + ":" + strconv.Itoa(at.Line)
}

func (n *fileNames) file(at Frame) string {
	name, ok := n.short[at.File]
	if !ok {
		name = clean(n.shorten(at))
		n.short[at.File], n.taken[name] = name, true
	}
	return name
}

func (n *fileNames) shorten(at Frame) string {
	const farthest = 32 // cells of directories
	file := n.src.locate(at.File)
	resolved, _ := filepath.EvalSymlinks(n.src.dir) // a dependency's tests run in a link to it
	for _, dir := range []string{n.src.dir, resolved} {
		rel, err := filepath.Rel(dir, file)
		rel = filepath.ToSlash(rel)
		if err == nil && n.src.dir != "" && cells(filepath.Dir(rel)) <= farthest && !strings.HasPrefix(rel, "../../../") && !strings.Contains(rel, "@") {
			return rel
		}
	}
	// Dependencies are compiled through a link.
	if target, err := filepath.EvalSymlinks(file); err == nil {
		file = target
	}
	parts := strings.Split(filepath.ToSlash(file), "/")
	name := parts[len(parts)-1]
	for i := len(parts) - 2; i >= 0 && n.ambiguous(name); i-- {
		dir, _, _ := strings.Cut(parts[i], "@")
		name = dir + "/" + name
	}
	if name != filepath.ToSlash(file) {
		n.legend = append(n.legend, alias{clean(name), fmt.Sprintf("%s:%d", clean(file), at.Line)})
	}
	return name
}

// ambiguous reports whether a reader or an editor would take name for another file.
func (n *fileNames) ambiguous(name string) bool {
	if n.taken[name] || n.src.dir == "" {
		return n.taken[name]
	}
	_, err := os.Stat(filepath.Join(n.src.dir, name))
	return err == nil
}
