package toolchain

import (
	"cmp"
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"slices"
	"strings"
)

type fileEdits struct {
	path  string // below GOROOT/src
	edits []edit
}

// register adds a table to edits; its file calls it from init. Where several
// tables change one file, each is applied to the result of those before it.
func register(table []fileEdits) { edits = append(edits, table...) }

// An edit changes one declaration: a function, "Type.method", or a struct type.
type edit struct {
	decl string // "" for a line of the file
	code string
	// targets are the ways in which the supported releases spell the statement
	// or expression to replace. With none, code goes first in the function, or
	// last in the struct.
	targets []string
	every   bool // it replaces each expression in the file that is the target
}

// first puts a statement at the start of a function.
func first(function, code string) edit { return edit{decl: function, code: code} }

// field adds one to a struct type. It goes last, as assembly knows the offsets of others.
func field(typ, code string) edit { return edit{decl: typ, code: code} }

// change replaces the one statement or expression in a function that is spelt
// as one of the targets. A $ in code stands for it.
func change(function, code string, targets ...string) edit {
	return edit{decl: function, code: code, targets: targets}
}

// everywhere is change for each place in the file that has the expression.
func everywhere(target, code string) edit {
	return edit{code: code, targets: []string{target}, every: true}
}

// text replaces the one line of the file that is old.
func text(old, code string) edit { return edit{code: code, targets: []string{old}} }

// A splice replaces the bytes from start to end.
type splice struct {
	start, end int
	text       string
}

// apply returns src with the edits made. It fails if one does not find exactly its place.
func apply(src []byte, edits []edit) ([]byte, error) {
	fset := token.NewFileSet()
	file, err := parser.ParseFile(fset, "", src, parser.SkipObjectResolution)
	if err != nil {
		return nil, err
	}
	bodies := declarations(file)
	offset := fset.File(file.Pos()).Offset
	var splices []splice
	for _, e := range edits {
		if e.every {
			found := e.matches(file, src, offset)
			if len(found) == 0 {
				return nil, fmt.Errorf("it has no %q", e.targets[0])
			}
			splices = append(splices, found...)
			continue
		}
		if e.decl == "" {
			s, err := e.line(src)
			if err != nil {
				return nil, err
			}
			splices = append(splices, s)
			continue
		}
		switch body := bodies[e.decl].(type) {
		case *ast.FieldList:
			splices = append(splices, splice{offset(body.Closing), offset(body.Closing), e.code + "; "})
		case *ast.BlockStmt:
			s, err := e.place(body, src, offset)
			if err != nil {
				return nil, err
			}
			splices = append(splices, s)
		default:
			return nil, fmt.Errorf("it does not declare %s", e.decl)
		}
	}

	slices.SortStableFunc(splices, func(a, b splice) int { return cmp.Compare(a.start, b.start) })
	var out []byte
	done := 0
	for _, s := range splices {
		out = append(append(out, src[done:s.start]...), s.text...)
		done = s.end
	}
	return append(out, src[done:]...), nil
}

func (e edit) line(src []byte) (splice, error) {
	var found []splice
	start := 0
	for line := range strings.Lines(string(src)) {
		if strings.TrimRight(line, "\r\n") == e.targets[0] {
			found = append(found, splice{start, start + len(e.targets[0]), e.code})
		}
		start += len(line)
	}
	if len(found) != 1 {
		return splice{}, fmt.Errorf("it has the line %q %d times instead of once", e.targets[0], len(found))
	}
	return found[0], nil
}

func (e edit) place(body *ast.BlockStmt, src []byte, offset func(token.Pos) int) (splice, error) {
	if e.targets == nil {
		at := offset(body.Lbrace) + 1
		return splice{at, at, " " + e.code + ";"}, nil
	}
	found := e.matches(body, src, offset)
	if len(found) != 1 {
		return splice{}, fmt.Errorf("%s has %q %d times instead of once", e.decl, e.targets[0], len(found))
	}
	return found[0], nil
}

// matches replaces the targets within a node.
func (e edit) matches(within ast.Node, src []byte, offset func(token.Pos) int) (found []splice) {
	ast.Inspect(within, func(n ast.Node) bool {
		if n == nil {
			return false
		}
		start, end := offset(n.Pos()), offset(n.End())
		i := slices.Index(e.targets, string(src[start:end]))
		if i >= 0 {
			found = append(found, splice{start, end, strings.ReplaceAll(e.code, "$", e.targets[i])})
		}
		return i < 0
	})
	return found
}

// declarations returns the bodies of a file's functions and the fields of its struct types.
func declarations(file *ast.File) map[string]ast.Node {
	bodies := map[string]ast.Node{}
	ast.Inspect(file, func(n ast.Node) bool {
		switch n := n.(type) {
		case *ast.FuncDecl:
			if n.Body != nil {
				bodies[receiver(n)+n.Name.Name] = n.Body
			}
			return false
		case *ast.TypeSpec:
			if s, ok := n.Type.(*ast.StructType); ok {
				bodies[n.Name.Name] = s.Fields
			}
		}
		return true
	})
	return bodies
}

// receiver returns "Type." for a method, and "" for a function.
func receiver(f *ast.FuncDecl) string {
	if f.Recv == nil {
		return ""
	}
	typ := f.Recv.List[0].Type
	if star, ok := typ.(*ast.StarExpr); ok {
		typ = star.X
	}
	if generic, ok := typ.(*ast.IndexExpr); ok {
		typ = generic.X
	}
	if name, ok := typ.(*ast.Ident); ok {
		return name.Name + "."
	}
	return "?."
}
