package index

import (
	"cmp"
	"go/ast"
	"go/token"
	"go/types"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/tools/go/ast/edge"
	"golang.org/x/tools/go/ast/inspector"
	"golang.org/x/tools/go/packages"
	"golang.org/x/tools/go/types/typeutil"

	"github.com/foxgo/foxgo/internal/engine/config"
)

// A Variable is a lock or a shared variable of the user's code: a field, or a package's variable.
type Variable struct {
	Name  string // as in "store.Cache.mu"
	Kind  string // "lock", "atomic" or "variable"
	File  string
	Line  int
	Users []string // the functions that use it

	Reached bool // an execution has used it
	Met     bool // two goroutines have, in a conflict
}

// The kinds of Variable.
const (
	lock     = "lock"
	atomic   = "atomic"
	variable = "variable"
)

// A candidate is a field or a package's variable, and what its uses tell of it.
type candidate struct {
	Variable
	mayBeShared bool // it is a package's, or has a lock beside it
	written     bool // after it was set up
	aliased     bool // it may be used under another name
}

// A line is a place in the source.
type line struct {
	file   string
	number int
}

type finder struct {
	candidates map[*types.Var]*candidate
	sites      map[line][]config.Site
}

// Find returns the locks and shared variables of some packages, and what
// happened at each in a run. A plain variable counts as shared if it is written
// after its set-up, and is a package's or has a lock beside it. One that has
// met no conflict is left out if its address is passed on, as it may have under
// another name.
func Find(cfg packages.Config, patterns []string, all []config.Status) ([]Variable, error) {
	pkgs, err := load(cfg, patterns)
	if err != nil {
		return nil, err
	}
	f := &finder{candidates: map[*types.Var]*candidate{}, sites: map[line][]config.Site{}}
	resolved := map[string]string{}
	for _, s := range all {
		for _, site := range s.Sites {
			if resolved[site.File] == "" {
				resolved[site.File] = resolve(site.File)
			}
			at := line{resolved[site.File], site.Line}
			f.sites[at] = append(f.sites[at], site)
		}
	}
	for _, p := range pkgs {
		f.declare(p)
	}
	for _, p := range pkgs {
		f.findUses(p)
	}

	var list []Variable
	for _, c := range f.candidates {
		shared := c.Kind != variable || c.mayBeShared && c.written
		if shared && len(c.Users) > 0 && (c.Met || !c.aliased) {
			slices.Sort(c.Users)
			c.Users = slices.Compact(c.Users)
			list = append(list, c.Variable)
		}
	}
	slices.SortFunc(list, func(a, b Variable) int {
		return cmp.Or(cmp.Compare(a.File, b.File), a.Line-b.Line, cmp.Compare(a.Name, b.Name))
	})
	return list, nil
}

func resolve(file string) string {
	target, _ := filepath.EvalSymlinks(file)
	return cmp.Or(target, file)
}

// declare adds a package's variables, and the fields of its types.
func (f *finder) declare(p *packages.Package) {
	var add func(name string, v *types.Var, mayBeShared bool)
	addFields := func(owner string, t types.Type, mayBeShared bool) {
		s, ok := t.(*types.Struct)
		if !ok {
			return
		}
		fields := slices.Collect(s.Fields())
		locked := slices.ContainsFunc(fields, func(v *types.Var) bool { return kindOf(v.Type()) == lock })
		for _, field := range fields {
			add(owner+"."+field.Name(), field, mayBeShared || locked)
		}
	}
	add = func(name string, v *types.Var, mayBeShared bool) {
		if at := p.Fset.Position(v.Pos()); v.Pkg() == p.Types && f.candidates[v] == nil {
			f.candidates[v] = &candidate{Variable: Variable{Name: name, Kind: kindOf(v.Type()), File: at.Filename, Line: at.Line}, mayBeShared: mayBeShared}
			addFields(name, v.Type(), mayBeShared)
		}
	}
	for _, name := range p.Types.Scope().Names() {
		switch object := p.Types.Scope().Lookup(name).(type) {
		case *types.Var:
			add(p.Name+"."+name, object, true)
		case *types.TypeName:
			addFields(p.Name+"."+name, object.Type().Underlying(), false)
		}
	}
}

func kindOf(t types.Type) string {
	if pointer, ok := types.Unalias(t).(*types.Pointer); ok {
		t = pointer.Elem()
	}
	named, ok := types.Unalias(t).(*types.Named)
	if !ok || named.Obj().Pkg() == nil {
		return variable
	}
	switch pkg, name := named.Obj().Pkg().Path(), named.Obj().Name(); {
	case pkg == "sync" && (name == "Mutex" || name == "RWMutex"):
		return lock
	case pkg == "sync/atomic":
		return atomic
	}
	return variable
}

func (f *finder) findUses(p *packages.Package) {
	for file := range inspector.New(p.Syntax).Root().Children() {
		name := p.Fset.Position(file.Node().Pos()).Filename
		// Under -trimpath, a site's file is named by its import path.
		names := []string{resolve(name), path.Join(p.PkgPath, filepath.Base(name))}
		for use := range file.Preorder((*ast.Ident)(nil)) {
			ident := use.Node().(*ast.Ident)
			expr := use
			if use.ParentEdgeKind() == edge.SelectorExpr_Sel {
				expr = use.Parent()
			}
			c := f.candidates[meaning(p.TypesInfo, ident, expr.Node())]
			if c == nil || expr.ParentEdgeKind() == edge.KeyValueExpr_Key {
				continue
			}
			c.use(p.TypesInfo, expr)
			for _, name := range names {
				c.note(ident.Name, f.sites[line{name, p.Fset.Position(ident.Pos()).Line}])
			}
		}
	}
}

// meaning returns the variable that an identifier stands for, or nil. For the
// Lock of a struct that embeds a mutex, that is the mutex.
func meaning(info *types.Info, ident *ast.Ident, expr ast.Node) *types.Var {
	if v, ok := info.Uses[ident].(*types.Var); ok {
		return v.Origin()
	}
	selector, _ := expr.(*ast.SelectorExpr)
	method := info.Selections[selector]
	if method == nil || method.Kind() != types.MethodVal {
		return nil
	}
	var field *types.Var
	t, steps := method.Recv(), method.Index()
	for _, i := range steps[:len(steps)-1] {
		if pointer, ok := t.Underlying().(*types.Pointer); ok {
			t = pointer.Elem()
		}
		field = t.Underlying().(*types.Struct).Field(i)
		t = field.Type()
	}
	if field == nil {
		return nil
	}
	return field.Origin()
}

// use notes what is done with an expression that stands for c.
func (c *candidate) use(info *types.Info, expr inspector.Cursor) {
	function := enclosingFunc(expr)
	whole := expr
	for whole.ParentEdgeKind() == edge.IndexExpr_X || whole.ParentEdgeKind() == edge.ParenExpr_X {
		whole = whole.Parent()
	}
	writes := false
	switch parent := whole.Parent().Node(); whole.ParentEdgeKind() {
	case edge.AssignStmt_Lhs, edge.IncDecStmt_X:
		writes = true
	case edge.SelectorExpr_X, edge.CallExpr_Fun:
	case edge.UnaryExpr_X:
		if parent.(*ast.UnaryExpr).Op != token.AND {
			break
		}
		if called := callee(info, whole.Parent()); called != nil && called.Pkg() != nil && called.Pkg().Path() == "sync/atomic" {
			c.Kind = atomic
		} else {
			c.aliased = true
		}
	default:
		called := callee(info, whole)
		writes = called == types.Universe.Lookup("delete") || called == types.Universe.Lookup("clear")
		_, pointer := info.TypeOf(expr.Node().(ast.Expr)).(*types.Pointer)
		c.aliased = c.aliased || c.Kind != variable && pointer
	}
	// A function that is no method is most likely a constructor, as far as fields go.
	isField := strings.Count(c.Name, ".") > 1
	if function == nil || function.Recv == nil && function.Name.Name == "init" {
		return
	}
	c.written = c.written || writes && (function.Recv != nil || !isField)
	c.Users = append(c.Users, funcName(function))
}

// callee returns the function of which expr is an argument, or nil.
func callee(info *types.Info, expr inspector.Cursor) types.Object {
	if expr.ParentEdgeKind() != edge.CallExpr_Args {
		return nil
	}
	return typeutil.Callee(info, expr.Parent().Node().(*ast.CallExpr))
}

func enclosingFunc(at inspector.Cursor) *ast.FuncDecl {
	for outer := range at.Enclosing((*ast.FuncDecl)(nil)) {
		return outer.Node().(*ast.FuncDecl)
	}
	return nil
}

func funcName(f *ast.FuncDecl) string {
	if f.Recv == nil {
		return f.Name.Name
	}
	receiver, _, _ := strings.Cut(strings.TrimPrefix(types.ExprString(f.Recv.List[0].Type), "*"), "[")
	return receiver + "." + f.Name.Name
}

// note takes in those of a line's sites whose text has a name of c.
func (c *candidate) note(name string, sites []config.Site) {
	for _, site := range sites {
		names := strings.FieldsFunc(site.Text, func(r rune) bool { return r != '_' && !unicode.IsLetter(r) && !unicode.IsDigit(r) })
		if slices.Contains(names, name) || strings.HasSuffix(site.Text, "...") { // a long text is cut
			c.Reached, c.Met = true, c.Met || site.Met
		}
	}
}
