package probe

import (
	"go/ast"
	"go/types"
	"strings"

	"golang.org/x/tools/go/packages"
)

// code is the source of all packages outside the standard library.
type code struct {
	sources  map[types.Object][]source // of functions and package-level variables
	comments map[types.Object]string   // on one line
	filled   map[types.Object]bool     // the types of which some literal sets a field
	standard map[*types.Package]bool

	methodSets map[*types.Named][]*types.Func // those worked out so far
}

// A source is the body of a function, or code that gives a variable its value.
type source struct {
	node ast.Node
	info *types.Info
}

func index(roots []*packages.Package) *code {
	c := &code{
		sources: map[types.Object][]source{}, comments: map[types.Object]string{},
		filled: map[types.Object]bool{}, standard: map[*types.Package]bool{}, methodSets: map[*types.Named][]*types.Func{},
	}
	for p := range packages.Postorder(roots) {
		if p.Module == nil {
			c.standard[p.Types] = true
			continue
		}
		for _, f := range p.Syntax {
			for _, decl := range f.Decls {
				c.declare(decl, p.TypesInfo)
			}
			for node := range ast.Preorder(f) {
				c.note(node, p.TypesInfo)
			}
		}
	}
	return c
}

func (c *code) declare(decl ast.Decl, info *types.Info) {
	switch decl := decl.(type) {
	case *ast.FuncDecl:
		object := info.Defs[decl.Name]
		c.comment(object, decl.Doc)
		if decl.Body != nil {
			c.sources[object] = append(c.sources[object], source{decl.Body, info})
		}
	case *ast.GenDecl:
		for _, spec := range decl.Specs {
			switch spec := spec.(type) {
			case *ast.TypeSpec:
				c.comment(info.Defs[spec.Name], decl.Doc)
				c.comment(info.Defs[spec.Name], spec.Doc)
			case *ast.ValueSpec:
				for _, name := range spec.Names {
					c.sources[info.Defs[name]] = append(c.sources[info.Defs[name]], source{spec, info})
				}
			}
		}
	}
}

func (c *code) comment(object types.Object, doc *ast.CommentGroup) {
	if doc != nil {
		c.comments[object] = strings.Join(strings.Fields(doc.Text()), " ")
	}
}

func (c *code) note(node ast.Node, info *types.Info) {
	switch node := node.(type) {
	case *ast.InterfaceType:
		for _, method := range node.Methods.List {
			for _, name := range method.Names {
				c.comment(info.Defs[name], method.Doc)
			}
		}
	case *ast.CompositeLit:
		if named := namedOf(info.TypeOf(node)); named != nil && len(node.Elts) > 0 {
			c.filled[named.Obj()] = true
		}
	case *ast.AssignStmt:
		// Whoever assigns to a package's variable, or to a part of it, may have run.
		for _, target := range node.Lhs {
			for part := range ast.Preorder(target) {
				if name, ok := part.(*ast.Ident); ok && isGlobal(info.Uses[name]) {
					c.sources[info.Uses[name]] = append(c.sources[info.Uses[name]], source{node, info})
				}
			}
		}
	}
}

func isGlobal(object types.Object) bool {
	v, ok := object.(*types.Var)
	return ok && v.Kind() == types.PackageVar
}

// namedOf returns the declared type that t is, is an instance of, or points to; or nil.
func namedOf(t types.Type) *types.Named {
	if pointer, ok := types.Unalias(t).(*types.Pointer); ok {
		t = pointer.Elem()
	}
	if named, ok := types.Unalias(t).(*types.Named); ok {
		return named.Origin()
	}
	return nil
}

// methodsOf returns the methods of a declared type or of a pointer to it, as they were declared.
func methodsOf(named *types.Named) []*types.Func {
	var t types.Type = named
	if !types.IsInterface(t) {
		t = types.NewPointer(t)
	}
	var methods []*types.Func
	for selection := range types.NewMethodSet(t).Methods() {
		if method, ok := selection.Obj().(*types.Func); ok {
			methods = append(methods, method.Origin())
		}
	}
	return methods
}

// nameOf returns a function's name as a person would write it, such as os.File.Close.
func nameOf(object types.Object) string {
	name := object.Name()
	if f, ok := object.(*types.Func); ok && f.Signature().Recv() != nil {
		if receiver := namedOf(f.Signature().Recv().Type()); receiver != nil {
			name = receiver.Obj().Name() + "." + name
		}
	}
	if object.Pkg() == nil {
		return name
	}
	return object.Pkg().Name() + "." + name
}
