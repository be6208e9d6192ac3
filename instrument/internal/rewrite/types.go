package rewrite

import (
	"go/ast"
	"go/token"
	"go/types"
	"slices"
)

// core returns the underlying type of t. For a type parameter it is the one
// that all its types have, or nil if they differ.
func core(t types.Type) types.Type {
	if t == nil {
		return nil
	}
	param, ok := types.Unalias(t).(*types.TypeParam)
	if !ok {
		return t.Underlying()
	}
	terms := termsOf(param.Underlying(), nil)
	for _, term := range terms {
		_, isChan := term.(*types.Chan)
		_, firstIsChan := terms[0].(*types.Chan)
		if !types.Identical(term, terms[0]) && (!isChan || !firstIsChan) {
			return nil
		}
	}
	if len(terms) == 0 {
		return nil
	}
	return terms[0]
}

// termsOf appends the underlying types that a constraint mentions.
func termsOf(t types.Type, terms []types.Type) []types.Type {
	switch t := t.Underlying().(type) {
	case *types.Interface:
		for embedded := range t.EmbeddedTypes() {
			terms = termsOf(embedded, terms)
		}
	case *types.Union:
		for term := range t.Terms() {
			terms = termsOf(term.Type(), terms)
		}
	default:
		terms = append(terms, t)
	}
	return terms
}

func is[T types.Type](t types.Type) bool {
	_, ok := core(t).(T)
	return ok
}

func isFunc(t types.Type) bool { return is[*types.Signature](t) }

func mayBeArray(t types.Type) bool { return core(t) == nil || is[*types.Array](t) }

func isBasic(t types.Type, kind types.BasicKind) bool {
	b, ok := core(t).(*types.Basic)
	return ok && b.Kind() == kind
}

// pointee returns what t points to, or nil if it is not a pointer.
func pointee(t types.Type) types.Type {
	if p, ok := core(t).(*types.Pointer); ok {
		return p.Elem()
	}
	return nil
}

func pointerReceiver(f *types.Func) bool {
	recv := f.Signature().Recv()
	return recv != nil && pointee(recv.Type()) != nil
}

// results returns the number of values of an expression of type t.
func results(t types.Type) int {
	if tuple, ok := t.(*types.Tuple); ok {
		return tuple.Len()
	}
	return 1
}

// defaultBool reports whether t is what an untyped boolean becomes by default.
func defaultBool(t types.Type) bool { return types.Identical(types.Default(t), types.Typ[types.Bool]) }

// known reports whether the type checker gave e a type. It does not if e uses
// cgo.
func (r *rewriter) known(e ast.Expr) bool {
	t := r.Info.TypeOf(e)
	return t != nil && !isBasic(t, types.Invalid)
}

// selfTyped reports whether e has its type without its context, so that it can
// initialise a temporary, or be the argument from which a type is inferred.
func (r *rewriter) selfTyped(e ast.Expr) bool {
	tv := r.Info.Types[e]
	if tv.Value != nil || tv.IsNil() || tv.IsType() || tv.IsBuiltin() || results(tv.Type) != 1 {
		return false
	}
	switch e := e.(type) {
	case *ast.ParenExpr:
		return r.selfTyped(e.X)
	case *ast.UnaryExpr:
		return e.Op == token.AND || e.Op == token.ARROW || r.selfTyped(e.X)
	case *ast.BinaryExpr:
		switch e.Op {
		case token.EQL, token.NEQ, token.LSS, token.LEQ, token.GTR, token.GEQ:
			return defaultBool(tv.Type)
		case token.SHL, token.SHR:
			return r.selfTyped(e.X)
		}
		return r.selfTyped(e.Y) || r.selfTyped(e.X)
	case *ast.CompositeLit:
		return e.Type != nil
	}
	f, _ := r.callee(e)
	return f == nil || f.Signature().TypeParams().Len() == 0
}

// callee returns the function or method that e names, if any, and the selector
// if e is a method with its receiver.
func (r *rewriter) callee(e ast.Expr) (*types.Func, *ast.SelectorExpr) {
	switch e := ast.Unparen(e).(type) {
	case *ast.Ident:
		f, _ := r.Info.Uses[e].(*types.Func)
		return f, nil
	case *ast.SelectorExpr:
		f, _ := r.Info.Uses[e.Sel].(*types.Func)
		if s := r.Info.Selections[e]; s != nil && s.Kind() == types.MethodVal {
			return f, e
		}
		return f, nil
	case *ast.IndexExpr:
		if r.Info.Types[e.Index].IsType() {
			return r.callee(e.X)
		}
	case *ast.IndexListExpr:
		return r.callee(e.X)
	}
	return nil, nil
}

// builtin returns the name of the built-in function that e calls, or "".
func (r *rewriter) builtin(e *ast.CallExpr) string {
	fun := ast.Unparen(e.Fun)
	if sel, ok := fun.(*ast.SelectorExpr); ok {
		fun = sel.Sel // of package unsafe
	}
	if id, ok := fun.(*ast.Ident); ok {
		if b, ok := r.Info.Uses[id].(*types.Builtin); ok {
			return b.Name()
		}
	}
	return ""
}

func second(tuple types.Type) types.Type { return tuple.(*types.Tuple).At(1).Type() }

// mayBe reports whether t, or one of its types if it is a type parameter, is a T.
func mayBe[T types.Type](t types.Type) bool {
	if param, ok := types.Unalias(t).(*types.TypeParam); ok {
		return slices.ContainsFunc(termsOf(param, nil), is[T])
	}
	return is[T](t)
}
