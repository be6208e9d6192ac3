package instrument

import (
	"bytes"
	"errors"
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"go/version"
	"os"
	"runtime"
	"slices"
	"strings"
	"sync"

	"golang.org/x/tools/go/gcexportdata"

	"github.com/foxgo/foxgo/instrument/internal/cache"
	"github.com/foxgo/foxgo/instrument/internal/rewrite"
)

// exportFile is the name, in a package's cache entry, of its declarations.
//
// foxgo keeps its own export data instead of asking the compiler. That compiles
// nothing, does not depend on the toolchain's format, and leaves out positions,
// so that the edit of a function's body changes no importer's key.
const exportFile = "export"

// checking is the state of a node while it is type-checked and rewritten.
type checking struct {
	done  chan struct{} // closed when the next three fields are final
	entry cache.Entry
	facts facts
	err   error

	typesOnce sync.Once
	types     *types.Package
}

// A checked is a package as the type checker gives it.
type checked struct {
	types  *types.Package
	info   *types.Info
	syntax map[string]*ast.File // of the files to rewrite
	errors []error              // in those files
	cgo    bool

	unparsed bool // one of the errors is in the syntax

	yieldless []string // as in facts
}

// check type-checks the declarations of n, and the bodies in the files own.
// It tolerates errors elsewhere: they are for the compiler to find.
func (j *job) check(fset *token.FileSet, n *node, own []string) (*checked, error) {
	c := &checked{syntax: map[string]*ast.File{}}
	var files []*ast.File
	for _, path := range n.GoFiles {
		f, err := j.parse(fset, n, path, slices.Contains(own, path), c)
		if err != nil {
			return nil, err
		}
		files = append(files, f)
	}
	if len(own) > 0 {
		c.info = rewrite.NewInfo()
	}
	config := types.Config{
		Importer: importer(func(path string) (*types.Package, error) {
			for _, dep := range n.imports {
				if dep.Package == n.Imports[path] {
					return j.typesOf(fset, dep), nil
				}
			}
			return nil, errors.New("the go command did not list it")
		}),
		GoVersion:        checkerVersion(n),
		Sizes:            types.SizesFor("gc", j.env.GOARCH),
		FakeImportC:      true,
		IgnoreFuncBodies: len(own) == 0,
		Error: func(err error) {
			// A constraint such as go1.27 is no obstacle unless the file uses what is new.
			if e, ok := err.(types.Error); ok && !strings.Contains(e.Msg, "requires newer Go version") &&
				c.syntax[fset.PositionFor(e.Pos, false).Filename] != nil {
				c.errors = append(c.errors, err)
			}
		},
	}
	c.types, _ = config.Check(n.PkgPath, fset, files, c.info)
	return c, nil
}

func (j *job) parse(fset *token.FileSet, n *node, path string, own bool, c *checked) (*ast.File, error) {
	src := j.source.read(path)
	if src.err != nil {
		return nil, src.err
	}
	mode := parser.SkipObjectResolution
	if own {
		if err := rewrite.CheckSource(path, src.data); err != nil {
			return nil, err
		}
	} else {
		mode |= parser.AllErrors // or the parser gives up on a newer standard library
	}
	if n.chosen {
		mode |= parser.ParseComments
	}
	f, err := parser.ParseFile(fset, path, src.data, mode)
	if n.whole {
		for _, decl := range rewrite.Yieldless(f) {
			c.yieldless = append(c.yieldless, decl.Name.Name)
		}
	}
	c.cgo = c.cgo || importsC(f)
	if own {
		c.syntax[path] = f
		if err != nil {
			c.errors, c.unparsed = append(c.errors, err), true
		}
		return f, nil
	}
	for _, decl := range f.Decls {
		if fn, ok := decl.(*ast.FuncDecl); ok {
			fn.Body = nil
		}
	}
	return f, nil
}

func importsC(f *ast.File) bool {
	return slices.ContainsFunc(f.Imports, func(spec *ast.ImportSpec) bool { return spec.Path.Value == `"C"` })
}

// typesOf returns the types of a node that is done, from the cache if it can.
func (j *job) typesOf(fset *token.FileSet, n *node) *types.Package {
	n.typesOnce.Do(func() {
		if n.PkgPath == "unsafe" {
			n.types = types.Unsafe
			return
		}
		imports := map[string]*types.Package{}
		for _, dep := range closure(nil, n.imports...) {
			imports[dep.PkgPath] = j.typesOf(fset, dep)
		}
		if data, err := os.ReadFile(n.entry.Path(exportFile)); err == nil {
			if n.types, err = gcexportdata.Read(bytes.NewReader(data), fset, imports, n.PkgPath); err == nil {
				return
			}
		}
		if c, err := j.check(fset, n, nil); err == nil {
			n.types = c.types
		} else {
			n.types = types.NewPackage(n.PkgPath, n.Name) // its importers will have errors
		}
	})
	return n.types
}

// export returns a package's export data, or nil if nothing can import it or its errors prevent that.
func export(n *node, pkg *types.Package) []byte {
	var buf bytes.Buffer
	if n.external() || n.Name == "main" || gcexportdata.Write(&buf, nil, pkg) != nil {
		return nil
	}
	return buf.Bytes()
}

// goVersion returns the language version of n, or "" for the toolchain's own.
func goVersion(n *node) string {
	switch {
	case n.standard():
		return ""
	case n.Module.GoVersion == "":
		return "go1.16" // what the go command assumes without a go line
	}
	return "go" + n.Module.GoVersion
}

// checkerVersion is goVersion, lowered to what this build's type checker knows.
func checkerVersion(n *node) string {
	if v, known := goVersion(n), version.Lang(runtime.Version()); known == "" || version.Compare(version.Lang(v), known) <= 0 {
		return v
	}
	return ""
}

type importer func(path string) (*types.Package, error)

func (f importer) Import(path string) (*types.Package, error) { return f(path) }
