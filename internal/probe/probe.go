// Package probe writes the harness tests that "foxgo probe" runs.
//
// It chooses the types that are meant for concurrent use, finds a way to make
// each, and leaves out what could touch the world outside the process. The tests
// go in a workspace of their own, beside a copy of the harness, so that the
// user's module needs no requirement and none of its files change.
package probe

import (
	"context"
	"errors"
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"path/filepath"
	"slices"
	"strings"

	"golang.org/x/tools/go/packages"
)

// Options say what to probe.
type Options struct {
	Patterns   []string
	BuildFlags []string
	// Allow are functions and methods, as NewStore and Store.Save, to call although
	// they can reach the outside. The name of a type stands for all its methods.
	Allow []string
}

// A Package is one that was named.
type Package struct {
	Path, Name, Dir string
	Module          *packages.Module
	Subjects        []*Subject
	LeftOut         []Omission
	Sequential      []string // the types that do not seem to be meant for concurrent use

	allowed []string // those of Options.Allow that it has
}

// An Omission is a package, type, constructor or method that is not probed.
type Omission struct{ What, Why string }

// Dangerous reports whether it is left out for what it can reach.
func (o Omission) Dangerous() bool { return strings.HasPrefix(o.Why, canReach) }

// A Subject is a type, and how to check it.
type Subject struct {
	Name   string     // of the type; with its constructor's, if the type has several implementations
	system types.Type // as the harness sees it
	maker  *maker
	rules  []rule
}

// Load finds the subjects of some packages.
func Load(ctx context.Context, env Env, o Options) ([]*Package, error) {
	roots, err := load(ctx, env, o)
	if err != nil {
		return nil, err
	}
	code := index(roots)
	var all []*Package
	unused := slices.Clone(o.Allow)
	for _, root := range roots {
		p := &Package{Path: root.PkgPath, Name: root.Name, Dir: root.Dir, Module: root.Module}
		p.allowed = slices.DeleteFunc(slices.Clone(o.Allow), func(name string) bool { return !declares(root.Types, name) })
		unused = slices.DeleteFunc(unused, func(name string) bool { return slices.Contains(p.allowed, name) })
		(&chooser{Package: p, code: code, types: root.Types}).choose()
		all = append(all, p)
	}
	if len(unused) > 0 {
		return nil, fmt.Errorf("--allow %s names nothing in these packages; give a function, a type, or Type.Method", unused[0])
	}
	return all, nil
}

// declares reports whether a package has a function, a type, or a type's method.
func declares(pkg *types.Package, name string) bool {
	name, method, _ := strings.Cut(name, ".")
	object := pkg.Scope().Lookup(name)
	if object == nil || method == "" {
		return object != nil
	}
	found, _, _ := types.LookupFieldOrMethod(object.Type(), true, pkg, method)
	return found != nil
}

// load returns the named packages, with the source of all that they import. Of the
// standard library it reads only the declarations, which is much faster.
func load(ctx context.Context, env Env, o Options) ([]*packages.Package, error) {
	standard := filepath.Join(env.GOROOT, "src") + string(filepath.Separator)
	patterns := o.Patterns
	if len(patterns) == 0 {
		patterns = []string{"."}
	}
	roots, err := packages.Load(&packages.Config{
		Context: ctx, Mode: packages.LoadAllSyntax | packages.NeedModule, BuildFlags: o.BuildFlags,
		ParseFile: func(fset *token.FileSet, name string, src []byte) (*ast.File, error) {
			f, err := parser.ParseFile(fset, name, src, parser.ParseComments|parser.SkipObjectResolution)
			if err == nil && strings.HasPrefix(name, standard) {
				for _, decl := range f.Decls {
					if function, ok := decl.(*ast.FuncDecl); ok {
						function.Body = nil
					}
				}
			}
			return f, err
		},
	}, patterns...)
	if err != nil {
		return nil, err
	}
	for p := range packages.Postorder(roots) {
		for _, e := range p.Errors {
			if p.Module != nil || e.Kind == packages.ListError {
				err = errors.Join(err, errors.New(strings.TrimPrefix(e.Error(), "-: ")))
			}
		}
	}
	switch i := slices.IndexFunc(roots, func(p *packages.Package) bool { return p.Module == nil }); {
	case err != nil:
		return nil, fmt.Errorf("the packages do not build:\n%w", err)
	case len(roots) == 0:
		return nil, fmt.Errorf("%s matches no packages", strings.Join(patterns, " "))
	case i >= 0 && roots[i].PkgPath == "command-line-arguments":
		return nil, errors.New("foxgo takes packages, not files; name the directory, and choose types with -run")
	case i >= 0:
		return nil, fmt.Errorf("%s is in the standard library; name packages of your module or of its dependencies", roots[i].PkgPath)
	}
	slices.SortFunc(roots, func(a, b *packages.Package) int { return strings.Compare(a.PkgPath, b.PkgPath) })
	return roots, nil
}
