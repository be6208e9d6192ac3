// Package rewrite inserts yields into Go source.
//
// The result keeps one invariant: between a yield and the next, a goroutine
// does the one operation that the first announced, and otherwise only work that
// no other goroutine can see. So each yield comes after the operands of its
// operation, and where that cannot be arranged it announces "anything".
// docs/rewriting.md lists the rules. The yields themselves are functions that
// the overlay adds to the standard package runtime.
//
// The syntax tree and its types guide the rewriter, but the output is the
// user's text with insertions, not a printed tree. A printer would reflow the
// lines, and every line must keep its number, for panics, runtime.Caller and
// breakpoints. Splicing also keeps the diff small, leaves comments and
// directives where they were, and costs no copy of the tree.
//
// No closure is added, so the names of functions stay the same, and the user's
// code is never called from a yield, so its stacks do too.
package rewrite

import (
	"go/ast"
	"go/token"
	"go/types"
	"path/filepath"
)

// Input is one parsed and type-checked file. [File] changes none of it.
type Input struct {
	Fset *token.FileSet
	File *ast.File // parsed from Src, with comments
	Src  []byte
	Path string // the absolute path of the user's file

	Pkg  *types.Package
	Info *types.Info // with the maps of [NewInfo]

	// GoVersion is the go line of the file's module, such as "go1.16". Empty
	// means the toolchain's own version.
	GoVersion string

	// Instrumented reports whether the files of a package get yields.
	Instrumented func(pkgPath string) bool

	// Yieldless, if not nil, reports whether a function of an instrumented
	// package is among those that [Yieldless] finds. Without it, only those of
	// this file are known, and a call of any other is not announced.
	Yieldless func(*types.Func) bool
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
		Selections: map[*ast.SelectorExpr]*types.Selection{},
	}
}

// A rewriter is the state of one call of [File].
type rewriter struct {
	Input
	file *token.File
	*usage
	yieldless map[types.Object]bool // this file's functions without yields
	literals  map[*ast.FuncLit]*code
	callbacks map[*ast.FuncLit]bool // literals passed to code without yields
	notes     []Note
	inFormat1 bool // format 1 of saved findings counts this file's yields; see printer.topBit

	declaration string     // the name of the top-level declaration, for sites
	fn          *function  // the innermost function
	st          *statement // the innermost statement
}

// File inserts yields into one file. It may be called concurrently. A file that
// needs none is returned as it is.
func File(in Input) (Output, error) {
	r := &rewriter{
		Input:     in,
		file:      in.Fset.File(in.File.Package),
		yieldless: map[types.Object]bool{},
		literals:  map[*ast.FuncLit]*code{},
		callbacks: map[*ast.FuncLit]bool{},
	}
	if err := r.check(); err != nil {
		return Output{}, err
	}
	if atomicFile(in.File) {
		return Output{Src: in.Src}, nil
	}
	for _, decl := range Yieldless(in.File) {
		r.yieldless[in.Info.Defs[decl.Name]] = true
	}
	r.usage = analyse(in.File, in.Info, r.variablesPerTurn())

	var parts []*code
	for _, decl := range in.File.Decls {
		parts = append(parts, r.decl(decl)...)
	}
	src, err := r.print(parts)
	return Output{Src: src, Notes: r.notes}, err
}

func (r *rewriter) decl(decl ast.Decl) []*code {
	switch d := decl.(type) {
	case *ast.FuncDecl:
		if yieldless(d) {
			return nil
		}
		r.declaration = r.nameOf(d.Name)
		return []*code{r.function(d.Type, d.Body, r.skip(d))}
	case *ast.GenDecl:
		// Initialisers run before any test, so only their literals get yields.
		var parts []*code
		for _, spec := range d.Specs {
			if s, ok := spec.(*ast.ValueSpec); ok && d.Tok == token.VAR {
				r.declaration = r.nameOf(s.Names[0])
				parts = append(parts, r.verbatim(s))
			}
		}
		return parts
	}
	return nil
}

// nameOf returns a name for a top-level declaration that no other file of the
// package has.
func (r *rewriter) nameOf(id *ast.Ident) string {
	if id.Name == "init" || id.Name == "_" {
		return filepath.Base(r.Path) + " " + id.Name
	}
	if f, ok := r.Info.Defs[id].(*types.Func); ok {
		return f.FullName()
	}
	return id.Name
}

// verbatim returns n with yields only inside its function literals.
func (r *rewriter) verbatim(n ast.Node) *code {
	var parts []*code
	ast.Inspect(n, func(n ast.Node) bool {
		lit, ok := n.(*ast.FuncLit)
		if ok {
			parts = append(parts, r.funcLit(lit))
		}
		return !ok
	})
	return splice(n, parts...)
}

func (r *rewriter) note(pos token.Pos, text string) {
	r.notes = append(r.notes, Note{r.Fset.Position(pos), text})
}
