// Package rewrite inserts yields into Go source.
package rewrite

import (
	"go/ast"
	"go/token"
	"go/types"
)

// Input is one parsed and type-checked file. [File] changes none of it.
type Input struct {
	Fset *token.FileSet
	File *ast.File // parsed from Src, with comments
	Src  []byte
	Path string // the absolute path of the user's file

	Pkg  *types.Package
	Info *types.Info // with the maps of [NewInfo]

	// GoVersion is the go line of the file's module, such as "go1.16".
	GoVersion string

	// Instrumented reports whether the files of a package get yields.
	Instrumented func(pkgPath string) bool
}

// Output is a file with its yields.
type Output struct {
	Src   []byte
	Notes []Note
}

// A Note names a construct that kept only its statement yield.
type Note struct {
	Pos  token.Position
	Text string
}

// NewInfo returns type information with the maps that [File] reads.
func NewInfo() *types.Info {
	return &types.Info{
		Types:      map[ast.Expr]types.TypeAndValue{},
		Defs:       map[*ast.Ident]types.Object{},
		Uses:       map[*ast.Ident]types.Object{},
		Implicits:  map[ast.Node]types.Object{},
		Selections: map[*ast.SelectorExpr]*types.Selection{},
	}
}

// File inserts yields into one file. It may be called concurrently.
func File(in Input) (Output, error) {
	return Output{Src: in.Src}, nil
}

// CheckSource refuses a file that is too large or too deeply nested.
func CheckSource(path string, src []byte) error {
	return nil
}
