package rewrite

import (
	"go/ast"
	"go/token"
	"go/types"
)

// A usage is what a file does with its variables and labels.
type usage struct {
	info  *types.Info
	facts map[types.Object]fact
}

type fact uint8

const (
	captured   fact = 1 << iota // by a literal that may run on another goroutine
	addressed                   // its address, or that of a part, is taken
	reassigned                  // after its initialisation
	literalFn                   // initialised with a function literal
	jumpedTo                    // a label of a goto
	exited                      // a label of a break or continue
)

// shared reports whether another goroutine may change v, or see it change.
func (u *usage) shared(v *types.Var) bool {
	if v.Pkg() != nil && v.Parent() == v.Pkg().Scope() {
		return true
	}
	f := u.facts[v]
	return f&addressed != 0 || f&captured != 0 && f&reassigned != 0
}

// variable returns the variable that e names, or nil.
func (u *usage) variable(e ast.Expr) *types.Var {
	if id, ok := ast.Unparen(e).(*ast.Ident); ok {
		if v, ok := u.info.ObjectOf(id).(*types.Var); ok && !v.IsField() && id.Name != "_" {
			return v
		}
	}
	return nil
}

// root returns the variable of which e is a part, with no pointer between the
// two, or nil.
func (u *usage) root(e ast.Expr) *types.Var {
	for {
		switch x := ast.Unparen(e).(type) {
		case *ast.SelectorExpr:
			if s := u.info.Selections[x]; s == nil || s.Indirect() {
				return nil
			}
			e = x.X
		case *ast.IndexExpr:
			if !mayBeArray(u.info.TypeOf(x.X)) {
				return nil
			}
			e = x.X
		default:
			return u.variable(x)
		}
	}
}

func (u *usage) mark(e ast.Expr, f fact) {
	if v := u.root(e); v != nil {
		u.facts[v] |= f
	}
}

// analyse finds the usage of a file. perTurn says whether each turn of a loop has
// its own variables.
func analyse(file *ast.File, info *types.Info, perTurn bool) *usage {
	u := &usage{info, map[types.Object]fact{}}
	ast.Walk(&analyser{usage: u, perTurn: perTurn, inPlace: map[ast.Node]bool{}}, file)
	return u
}

// An analyser visits one function.
type analyser struct {
	*usage
	perTurn bool
	// inPlace holds the literals that are only called by the goroutine that
	// evaluates them, and the post statements that only initialise the next
	// turn's variables.
	inPlace map[ast.Node]bool
	start   token.Pos      // what is declared before this is captured
	results *ast.FieldList // of the function
}

func (a *analyser) Visit(n ast.Node) ast.Visitor {
	switch n := n.(type) {
	case *ast.FuncDecl:
		inner := *a
		inner.results = n.Type.Results
		return &inner
	case *ast.FuncLit:
		inner := *a
		inner.results = n.Type.Results
		if !a.inPlace[n] {
			inner.start = n.Pos()
		}
		return &inner
	case *ast.DeferStmt:
		a.calledInPlace(n.Call)
	case *ast.ExprStmt:
		a.calledInPlace(n.X)
	case *ast.Ident:
		if v, ok := a.info.Uses[n].(*types.Var); ok && v.Pos() < a.start {
			a.facts[v] |= captured
		}
	case *ast.BranchStmt:
		if n.Tok == token.GOTO {
			a.facts[a.info.Uses[n.Label]] |= jumpedTo
		} else if n.Label != nil {
			a.facts[a.info.Uses[n.Label]] |= exited
		}
	case *ast.UnaryExpr:
		if n.Op == token.AND {
			a.mark(n.X, addressed)
		}
	case *ast.SliceExpr:
		if mayBeArray(a.info.TypeOf(n.X)) {
			a.mark(n.X, addressed)
		}
	case *ast.SelectorExpr:
		if s := a.info.Selections[n]; s != nil && s.Kind() == types.MethodVal && takesAddress(s) {
			a.mark(n.X, addressed)
		}
	default:
		a.assignments(n)
	}
	return a
}

func (a *analyser) calledInPlace(e ast.Expr) {
	if call, ok := e.(*ast.CallExpr); ok {
		if lit, ok := call.Fun.(*ast.FuncLit); ok {
			a.inPlace[lit] = true
		}
	}
}

func (a *analyser) assignments(n ast.Node) {
	switch n := n.(type) {
	case *ast.ForStmt:
		if a.perTurn && n.Post != nil && !hasLiteral(n.Post) {
			a.inPlace[n.Post] = true
			a.assigned(n.Post, n.Pos())
		}
	case *ast.AssignStmt, *ast.IncDecStmt:
		if !a.inPlace[n] {
			a.assigned(n, token.NoPos)
		}
	case *ast.ValueSpec:
		for i, e := range n.Values {
			if i < len(n.Names) {
				a.initialised(n.Names[i], e)
			}
		}
	case *ast.RangeStmt:
		if n.Tok == token.ASSIGN || !a.perTurn && !isFunc(a.info.TypeOf(n.X)) {
			a.mark(n.Key, reassigned)
			a.mark(n.Value, reassigned)
		}
	case *ast.ReturnStmt:
		if len(n.Results) > 0 {
			for _, name := range names(a.results) {
				a.mark(name, reassigned)
			}
		}
	}
}

// assigned records the targets of a statement. If it is the post statement of
// the loop at a valid position, that loop's own variables are left out.
func (a *analyser) assigned(n ast.Node, loop token.Pos) {
	var targets []ast.Expr
	switch n := n.(type) {
	case *ast.IncDecStmt:
		targets = []ast.Expr{n.X}
	case *ast.AssignStmt:
		for i, e := range n.Lhs {
			if id, ok := e.(*ast.Ident); !ok || a.info.Defs[id] == nil {
				targets = append(targets, e)
			} else if i < len(n.Rhs) {
				a.initialised(id, n.Rhs[i])
			}
		}
	}
	for _, e := range targets {
		v := a.root(e)
		if v != nil && (!loop.IsValid() || v.Pos() < loop || isFunc(v.Type())) {
			a.facts[v] |= reassigned
		}
	}
}

func (a *analyser) initialised(id *ast.Ident, value ast.Expr) {
	if _, ok := value.(*ast.FuncLit); ok {
		a.mark(id, literalFn)
	}
}

// takesAddress reports whether x.m is short for (&x).m or (&x.embedded).m.
func takesAddress(s *types.Selection) bool {
	if !pointerReceiver(s.Obj().(*types.Func)) {
		return false
	}
	t := s.Recv()
	for _, i := range s.Index()[:len(s.Index())-1] {
		if pointee(t) != nil {
			return false
		}
		t = t.Underlying().(*types.Struct).Field(i).Type()
	}
	return pointee(t) == nil
}

func hasLiteral(n ast.Node) bool {
	for n := range ast.Preorder(n) {
		if _, ok := n.(*ast.FuncLit); ok {
			return true
		}
	}
	return false
}

func names(fields *ast.FieldList) []*ast.Ident {
	var ids []*ast.Ident
	if fields != nil {
		for _, f := range fields.List {
			ids = append(ids, f.Names...)
		}
	}
	return ids
}
