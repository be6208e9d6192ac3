package index

import (
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"path/filepath"

	"golang.org/x/tools/go/packages"
)

// load returns the named packages, without their tests, with their syntax and
// types. What they import is checked from source, as its compiled form is in
// the build cache only with the overlay. Its functions' bodies are not needed.
func load(cfg packages.Config, patterns []string) ([]*packages.Package, error) {
	cfg.Mode = packages.NeedFiles
	named, err := packages.Load(&cfg, patterns...)
	if err != nil {
		return nil, err
	}
	own := map[string]bool{}
	for _, p := range named {
		own[p.Dir] = true
	}
	cfg.Mode = packages.NeedName | packages.NeedFiles | packages.NeedSyntax | packages.NeedTypes | packages.NeedTypesInfo | packages.NeedImports | packages.NeedDeps
	cfg.ParseFile = func(fset *token.FileSet, name string, src []byte) (*ast.File, error) {
		file, err := parser.ParseFile(fset, name, src, parser.SkipObjectResolution)
		if err != nil || own[filepath.Dir(name)] || own[filepath.Dir(fset.Position(file.Package).Filename)] { // the second is for cgo
			return file, err
		}
		for _, decl := range file.Decls {
			if f, ok := decl.(*ast.FuncDecl); ok {
				f.Body = nil
			}
		}
		return file, nil
	}
	pkgs, err := packages.Load(&cfg, patterns...)
	if err != nil {
		return nil, err
	}
	for _, p := range pkgs {
		if len(p.TypeErrors) > 0 {
			return nil, fmt.Errorf("%s: %w", p.PkgPath, p.TypeErrors[0])
		}
	}
	return pkgs, nil
}
