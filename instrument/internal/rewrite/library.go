package rewrite

// What a file needs although it gets no yields. That takes no types, so it is
// cheap enough for all that a test imports.

import (
	"go/ast"
	"go/parser"
	"go/token"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// Lines are the first and the last line of a function.
type Lines struct{ From, To int }

// AtomicLines returns the functions of a file that are to run without a preemption.
func AtomicLines(fset *token.FileSet, file *ast.File) []Lines {
	line := func(pos token.Pos) int { return fset.PositionFor(pos, false).Line }
	if atomicFile(file) {
		return []Lines{{1, line(file.End())}}
	}
	var all []Lines
	for _, d := range Yieldless(file) {
		if d.Body != nil {
			all = append(all, Lines{line(d.Pos()), line(d.End())})
		}
	}
	return all
}

var atomicFunction = regexp.MustCompile(`^((Load|Store|Swap|CompareAndSwap)Pointer|(Load|Store|Swap|CompareAndSwap|Add|And|Or)(Int32|Int64|Uint32|Uint64|Uintptr))$`)

// Library prepares a file that gets no yields. The result calls the twins of the
// functions of sync/atomic, which announce themselves; it is nil if src needs no
// change. The lines are those of [AtomicLines], if the file has foxgo's directive.
func Library(src []byte) ([]byte, []Lines) {
	text := string(src)
	directive := strings.Contains(text, atomicDirective)
	if !directive && !strings.Contains(text, "sync/atomic") {
		return nil, nil
	}
	fset := token.NewFileSet()
	file, err := parser.ParseFile(fset, "", src, parser.ParseComments)
	if err != nil {
		return nil, nil // the compiler will say so, or it knows a newer language
	}
	var out []byte
	done := 0
	for _, name := range atomicFunctions(file) {
		at := fset.PositionFor(name.Pos(), false).Offset
		out, done = append(append(out, src[done:at]...), "Fox"...), at
	}
	if out != nil {
		out = append(out, src[done:]...)
	}
	if !directive {
		return out, nil
	}
	return out, AtomicLines(fset, file)
}

// atomicFunctions returns, in order, the uses of the functions of sync/atomic
// that may yield.
func atomicFunctions(file *ast.File) []*ast.Ident {
	var imported []string
	for _, spec := range file.Imports {
		if path, _ := strconv.Unquote(spec.Path.Value); path != "sync/atomic" {
			continue
		}
		if spec.Name == nil {
			imported = append(imported, "atomic")
		} else {
			imported = append(imported, spec.Name.Name)
		}
	}
	// The parser has listed the names that the file does not declare. A local
	// variable that hides the import is not among them, and nor is a field.
	free := map[*ast.Ident]bool{}
	for _, id := range file.Unresolved { //nolint:staticcheck // types are what this does without
		free[id] = true
	}
	protected := Yieldless(file)
	var names []*ast.Ident
	ast.Inspect(file, func(n ast.Node) bool {
		switch n := n.(type) {
		case *ast.FuncDecl:
			return !slices.Contains(protected, n)
		case *ast.SelectorExpr:
			if x, ok := n.X.(*ast.Ident); ok && free[x] && slices.Contains(imported, x.Name) && atomicFunction.MatchString(n.Sel.Name) {
				names = append(names, n.Sel)
			}
		case *ast.Ident:
			if free[n] && slices.Contains(imported, ".") && atomicFunction.MatchString(n.Name) {
				names = append(names, n)
			}
		}
		return true
	})
	return names
}
