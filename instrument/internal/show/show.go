// Package show turns a file with yields, as it is compiled, into Go that people
// can read.
//
// The compiled form keeps every line in its place, so it has to put most yields
// inside expressions. This package takes them out again. Each becomes a
// statement, and what was evaluated before it goes into a variable:
//
//	return _fox.FoxLoad(&a.in, ...) > _fox.FoxLoad(&a.out, ...)
//
// becomes
//
//	runtime.Yield()
//	in := a.in
//	runtime.Yield()
//	return in > a.out
//
// It reads nothing but the compiled form, so it cannot have other yields than that.
package show

import (
	"bytes"
	"fmt"
	"go/ast"
	"go/format"
	"go/parser"
	"go/token"
	"regexp"
	"slices"
	"strconv"

	"github.com/dave/dst"
	"github.com/dave/dst/decorator"
	"golang.org/x/tools/go/ast/astutil"
)

// runtimePath is the package whose Yield stands for every kind of yield.
const runtimePath = "github.com/foxgo/foxgo/runtime"

// A file is what the functions of one file have in common.
type file struct {
	alias   string // of Go's runtime in the compiled form, and the start of each temporary's name
	runtime string // the name of runtimePath in the result
	temps   int
	taken   map[string]bool // the names in the current declaration
}

// File returns the readable form of compiled, which the rewriter made of original.
func File(original, compiled []byte) (text []byte, err error) {
	defer func() {
		if r := recover(); r != nil {
			err = fmt.Errorf("internal error: %v", r)
		}
	}()
	if bytes.Equal(original, compiled) {
		return format.Source(original)
	}
	alias, src, err := unwrap(original, compiled)
	if err != nil {
		return nil, err
	}
	tree, err := decorator.Parse(src)
	if err != nil {
		return nil, err
	}
	f := &file{alias: alias, runtime: runtimeName(tree)}
	for _, decl := range tree.Decls {
		f.taken = namesIn(decl)
		f.taken[f.runtime] = true
		f.functionsIn(decl)
	}
	var out bytes.Buffer
	if err := decorator.Fprint(&out, tree); err != nil {
		return nil, err
	}
	return f.addImport(out.Bytes())
}

var lineDirective = regexp.MustCompile(`^/\*line .*:\d+:\d+\*/$`)

// unwrap returns compiled without the rewriter's import and line directives, and
// the name of that import.
func unwrap(original, compiled []byte) (alias string, src []byte, err error) {
	fset := token.NewFileSet()
	tree, err := parser.ParseFile(fset, "", compiled, parser.ParseComments|parser.SkipObjectResolution)
	if err != nil {
		return "", nil, err
	}
	added := tree.Imports[0]
	cuts := [][2]token.Pos{{tree.Name.End(), added.End()}}
	for _, group := range tree.Comments {
		for _, c := range group.List {
			if lineDirective.MatchString(c.Text) && !bytes.Contains(original, []byte(c.Text)) {
				cuts = append(cuts, [2]token.Pos{c.Pos(), c.End()})
			}
		}
	}
	slices.SortFunc(cuts, func(a, b [2]token.Pos) int { return int(a[0] - b[0]) })
	offset, done := fset.File(tree.Package).Offset, 0
	for _, cut := range cuts {
		src, done = append(src, compiled[done:offset(cut[0])]...), offset(cut[1])
	}
	return added.Name.Name, append(src, compiled[done:]...), nil
}

// runtimeName returns a name for runtimePath that means nothing else in the file.
func runtimeName(tree *dst.File) string {
	taken := namesIn(tree)
	for _, spec := range tree.Imports {
		switch path, _ := strconv.Unquote(spec.Path.Value); {
		case spec.Name != nil:
		case path == runtimePath:
			return "runtime"
		case path == "runtime":
			taken["runtime"] = true
		}
	}
	name := "runtime"
	for taken[name] {
		name = "fox" + name
	}
	return name
}

func (f *file) addImport(src []byte) ([]byte, error) {
	fset := token.NewFileSet()
	tree, err := parser.ParseFile(fset, "", src, parser.ParseComments)
	if err != nil {
		return nil, err
	}
	name := f.runtime
	if name == "runtime" {
		name = ""
	}
	astutil.AddNamedImport(fset, tree, name, runtimePath)
	ast.SortImports(fset, tree)
	var out bytes.Buffer
	if err := format.Node(&out, fset, tree); err != nil {
		return nil, err
	}
	return format.Source(out.Bytes()) // the new import has no position until it is read again
}

// functionsIn opens the bodies of the outermost functions in n.
func (f *file) functionsIn(n dst.Node) {
	dst.Inspect(n, func(n dst.Node) bool {
		switch n := n.(type) {
		case *dst.FuncDecl:
			f.open(n.Body)
		case *dst.FuncLit:
			f.open(n.Body)
		default:
			return true
		}
		return false
	})
}

// A function is the state of the opening of one function's body.
type function struct {
	*file
	branches []*dst.BranchStmt // those with a label

	out []dst.Stmt // the list of statements that is being made
	// pending are the reads and calls that have been passed in the current
	// statement, in order. They have to be done before its next yield.
	pending []*dst.Expr
	old     string // the variable that holds what the next x++ or x += y has read
}

func (f *file) open(body *dst.BlockStmt) {
	if body == nil || !namesIn(body)[f.alias] {
		return
	}
	fn := &function{file: f}
	dst.Inspect(body, func(n dst.Node) bool {
		if s, ok := n.(*dst.BranchStmt); ok && s.Label != nil {
			fn.branches = append(fn.branches, s)
		}
		_, literal := n.(*dst.FuncLit)
		return !literal
	})
	fn.block(body)
	f.nameTemporaries(body)
}
