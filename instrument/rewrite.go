package instrument

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"go/token"
	"go/types"
	"path/filepath"
	"runtime"
	"runtime/debug"
	"slices"
	"strconv"
	"sync"
	"sync/atomic"

	"github.com/foxgo/foxgo/instrument/internal/cache"
	"github.com/foxgo/foxgo/instrument/internal/rewrite"
)

// facts are what the cache knows of a package besides its files.
type facts struct {
	// Surface changes whenever an importer's yields might: with the package's
	// declarations, and with which packages below it have yields.
	Surface cache.Key
	Cgo     bool // it, or a package below it outside the standard library, imports "C"
	Notes   []string
	// Yieldless names the functions that lack yields although their files have
	// them. A method that only shares such a name costs its callers a spare yield.
	Yieldless []string
	// Renamed names the library files that the entry holds, with their calls of
	// sync/atomic's functions renamed.
	Renamed []string
	Atomic  []atomicPart
	// Unread says that it is a standard package with newer syntax than foxgo
	// knows, and so is left without yields.
	Unread bool
}

// rewriteAll gives a cache entry to each node that the user has chosen, and to all
// that those import.
func (j *job) rewriteAll(ctx context.Context, g *graph) error {
	defer debug.SetGCPercent(debug.SetGCPercent(400)) // most of what is allocated here stays in use
	nodes := closure(nil, slices.DeleteFunc(slices.Clone(g.nodes), func(n *node) bool { return !n.chosen })...)
	var (
		fset     = token.NewFileSet()
		cores    = make(chan struct{}, runtime.GOMAXPROCS(0))
		finished atomic.Int64
		wg       sync.WaitGroup
	)
	for _, n := range nodes { // imports come first
		n.done = make(chan struct{})
		wg.Go(func() {
			defer close(n.done)
			for _, dep := range n.imports {
				<-dep.done
				if dep.err != nil {
					n.err = dep.err
					return
				}
			}
			cores <- struct{}{}
			defer func() { <-cores }()
			n.err = context.Cause(ctx)
			if n.err == nil {
				n.err = j.resolve(ctx, fset, n)
			}
			if j.Progress != nil {
				j.Progress(int(finished.Add(1)), len(nodes))
			}
		})
	}
	wg.Wait()
	for _, n := range nodes {
		if n.facts.Unread {
			j.warn("%s gets no yields: foxgo, which was built with %s, cannot read it; install foxgo again with %s", n.path(), runtime.Version(), j.env.GOVERSION)
		}
	}
	return j.explain(ctx, nodes)
}

// A typeError is a package that foxgo's type checker rejects.
type typeError struct{ error }

// explain returns the nodes' first error, in the compiler's words if it agrees.
func (j *job) explain(ctx context.Context, nodes []*node) error {
	i := slices.IndexFunc(nodes, func(n *node) bool { return n.err != nil })
	if i < 0 {
		return nil
	}
	n := nodes[i] // imports come first, so the error is its own
	if _, ok := errors.AsType[typeError](n.err); !ok {
		return n.err
	}
	if err := j.compile(ctx); err != nil {
		return err
	}
	return fmt.Errorf("%w\n%s compiles this, but foxgo, which was built with %s, cannot read it; "+
		"install foxgo again with that toolchain, or leave the package out with: --exclude %s", n.err, j.env.GOVERSION, runtime.Version(), n.path())
}

// resolve finds or makes n's cache entry.
func (j *job) resolve(ctx context.Context, fset *token.FileSet, n *node) (err error) {
	if n.PkgPath == "unsafe" {
		return nil
	}
	key := j.key(n)
	var ok bool
	n.entry, ok = j.cache.Get(key)
	if ok && json.Unmarshal(n.entry.Data, &n.facts) == nil {
		if n.facts.Unread {
			n.leaveAsLibrary()
		}
		return nil
	}

	c, err := j.check(fset, n, n.own)
	if err != nil {
		return err
	}
	n.typesOnce.Do(func() { n.types = c.types })
	n.facts.Yieldless = c.yieldless
	n.facts.Cgo = c.cgo && !n.standard() || slices.ContainsFunc(n.imports, func(dep *node) bool { return dep.facts.Cgo })
	switch {
	case len(c.errors) == 0:
	case n.standard() && !j.overlaid(n):
		// It is in a newer language. What has no type stays unsplit, but the syntax must be whole.
		n.facts.Unread = c.unparsed
		if n.facts.Unread {
			n.leaveAsLibrary()
		}
	case !n.facts.Cgo || j.compile(ctx) != nil: // without C's declarations, the compiler knows better
		return typeError{c.errors[0]}
	}
	files, err := j.rewriteFiles(fset, n, c)
	if err != nil {
		return err
	}

	j.prepareLibrary(n, files)

	surface := cache.NewHash(n.PkgPath, strconv.FormatBool(n.whole), strconv.FormatBool(n.facts.Cgo)).Add(c.yieldless...)
	if data := export(n, c.types); data != nil {
		files[exportFile] = data
		surface.Bytes(data)
	} else {
		surface.Add(string(key))
	}
	for _, dep := range n.imports {
		surface.Add(string(dep.facts.Surface))
	}
	n.facts.Surface = surface.Key()
	data, err := json.Marshal(n.facts)
	if err != nil {
		return err
	}
	if n.entry, err = j.cache.Put(key, files, data); err != nil {
		return err
	}
	return json.Unmarshal(n.entry.Data, &n.facts) // another process may have been first
}

// key covers all that n's entry depends on.
func (j *job) key(n *node) cache.Key {
	h := cache.NewHash("package", j.program, j.env.GOVERSION, j.env.GOARCH, n.PkgPath, goVersion(n), strconv.FormatBool(n.whole))
	fixed := n.standard() || len(n.own) == 0 && j.inModCache(n.Dir)
	for _, path := range n.GoFiles {
		h.Add(path)
		if !fixed || j.source.overlay[path] != "" {
			h.Add(string(j.source.read(path).key))
		}
	}
	h.Add("own").Add(n.own...).Add("library", strconv.Itoa(len(n.library)), "excluded").Add(n.excluded...)
	for _, dep := range n.imports {
		h.Add(string(dep.facts.Surface))
	}
	return h.Key()
}

// rewriteFiles returns n's own files with their yields, by base name.
func (j *job) rewriteFiles(fset *token.FileSet, n *node, c *checked) (map[string][]byte, error) {
	files := map[string][]byte{}
	if len(n.own) == 0 {
		return files, nil
	}
	whole := map[string]*node{}
	for _, dep := range closure(nil, n) {
		if dep.whole {
			whole[dep.PkgPath] = dep
		}
	}
	yieldless := func(f *types.Func) bool {
		dep := whole[f.Pkg().Path()]
		return dep != nil && slices.Contains(dep.facts.Yieldless, f.Name())
	}
	for _, path := range n.own {
		out, err := rewriteFile(rewrite.Input{
			Fset: fset, File: c.syntax[path], Src: j.source.read(path).data, Path: path,
			Pkg: c.types, Info: c.info, GoVersion: goVersion(n),
			Instrumented: func(pkgPath string) bool { return whole[pkgPath] != nil },
			Yieldless:    yieldless,
		})
		if err != nil {
			return nil, err
		}
		files[filepath.Base(path)] = out.Src
		n.facts.addAtomic(path, rewrite.AtomicLines(fset, c.syntax[path]))
		for _, note := range out.Notes {
			n.facts.Notes = append(n.facts.Notes, note.Pos.String()+": "+note.Text)
		}
	}
	return files, nil
}

// prepareLibrary adds to files those of n's library files that have to change.
func (j *job) prepareLibrary(n *node, files map[string][]byte) {
	for _, path := range n.library {
		renamed, atomic := rewrite.Library(j.source.read(path).data)
		n.facts.addAtomic(path, atomic)
		if name := filepath.Base(path); renamed != nil {
			files[name] = renamed
			n.facts.Renamed = append(n.facts.Renamed, name)
		}
	}
}

// rewriteFile names the file, and a way round it, if the rewriter has a fault.
func rewriteFile(in rewrite.Input) (out rewrite.Output, err error) {
	defer func() {
		if r := recover(); r != nil {
			err = fmt.Errorf("%s: internal error: %v\n%s\nleave the file out with: --exclude %s", in.Path, r, debug.Stack(), filepath.Base(in.Path))
		}
	}()
	return rewrite.File(in)
}
