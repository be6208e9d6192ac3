package rewrite

import (
	"go/ast"
	"go/token"
	"go/types"
)

// expr rewrites an expression whose value is used.
func (r *rewriter) expr(e ast.Expr) *value {
	tv := r.Info.Types[e]
	if tv.IsType() || tv.IsNil() || tv.Value != nil && r.known(e) {
		return &value{code: splice(e), repeatable: true}
	}
	if !r.known(e) {
		return r.unknown(e)
	}
	if f, method := r.callee(e); method != nil {
		recv := r.receiver(method)
		if recv.vague {
			r.fail("a method value goes through a field that this package cannot name")
		}
		return impure(r.join(e, recv.value))
	} else if f != nil {
		return r.join(e)
	}

	switch e := e.(type) {
	case *ast.ParenExpr:
		x := r.expr(e.X)
		if results(tv.Type) > 1 && x.parts != nil { // a list has no parentheses
			x.over(e.Pos(), e.End())
			return x
		}
		return r.join(e, x)
	case *ast.Ident, *ast.SelectorExpr, *ast.IndexExpr, *ast.StarExpr:
		return r.load(r.place(e, false))
	case *ast.FuncLit:
		// Hoisted too, so that the literals keep their order and their names.
		return r.early(e, e.Pos(), func() *value { return &value{code: span(e.Pos(), e.End(), r.funcLit(e)), expr: e} })
	case *ast.CompositeLit:
		return r.composite(e)
	case *ast.CallExpr:
		return r.call(e)
	case *ast.UnaryExpr:
		return r.unary(e)
	case *ast.BinaryExpr:
		if r.indivisible(e) {
			return r.logical(e)
		}
		v := r.join(e, r.expr(e.X), r.expr(e.Y))
		v.repeatable = v.repeatable && (e.Op == token.ADD || e.Op == token.SUB || e.Op == token.AND)
		return v
	case *ast.SliceExpr:
		return r.early(e, e.Rbrack, func() *value { return r.slice(e) })
	case *ast.TypeAssertExpr:
		assert := func() *value { return impure(r.join(e, r.expr(e.X))) }
		switch core(tv.Type).(type) {
		case *types.Pointer, *types.Map, *types.Chan, *types.Signature:
			return assert() // gc leaves these to the consumer
		}
		return r.early(e, e.Lparen, assert)
	}
	return r.unknown(e)
}

func (r *rewriter) exprs(list []ast.Expr) []*value {
	values := make([]*value, len(list))
	for i, e := range list {
		values[i] = r.expr(e)
	}
	return values
}

func (r *rewriter) unknown(e ast.Expr) *value {
	r.fail("the type of " + r.textOf(e) + " is not known, as with cgo")
	return &value{code: splice(e)}
}

// impure marks v as not to be evaluated twice.
func impure(v *value) *value {
	v.repeatable = false
	return v
}

func (r *rewriter) unary(e *ast.UnaryExpr) *value {
	switch e.Op {
	case token.AND:
		return r.join(e, r.place(e.X, false).value)
	case token.ARROW:
		return r.early(e, e.End(), func() *value {
			r.st.effect = r.fn.lastEffect(e.X.Pos(), e.End()) // not e itself
			ch := r.expr(e.X)
			op := r.newOperation("Receive", e, ch, byObject)
			op.early = true
			r.perform(op, ch)
			v := r.join(e, ch)
			r.isEvent(v, e)
			return v
		})
	}
	return r.join(e, r.expr(e.X))
}

func (r *rewriter) slice(e *ast.SliceExpr) *value {
	var operands []*value
	if t := r.Info.TypeOf(e.X); is[*types.Array](t) {
		operands = append(operands, r.place(e.X, false).value)
	} else {
		operands = append(operands, r.expr(e.X))
	}
	for _, bound := range [...]ast.Expr{e.Low, e.High, e.Max} {
		if bound != nil {
			operands = append(operands, r.expr(bound))
		}
	}
	return impure(r.join(e, operands...))
}

// indivisible reports whether n is an early operation that orders its operands
// itself, so that they cannot be hoisted out of it.
func (r *rewriter) indivisible(n ast.Node) bool {
	switch n := n.(type) {
	case *ast.BinaryExpr:
		return n.Op == token.LAND || n.Op == token.LOR
	case *ast.CompositeLit:
		return n.Type != nil && is[*types.Map](r.Info.TypeOf(n))
	}
	return false
}

// confined calls f with no room before the statement.
func (r *rewriter) confined(f func() *value) *value {
	room := r.st.room
	r.st.room = noRoom
	defer func() { r.st.room = room }()
	return f()
}

// logical rewrites && and ||.
func (r *rewriter) logical(e *ast.BinaryExpr) *value {
	v := r.early(e, e.Pos(), func() *value {
		x := r.whole(e.X)
		started := r.st.started
		y := r.confined(func() *value { return r.whole(e.Y) })
		r.st.announced = r.st.announced && started // y may not be evaluated
		return impure(r.join(e, x, y))
	})
	if !r.selfTyped(e) && (v.last != nil || r.hoisted(e)) {
		v.code = format(untypedBool, v.code).over(v.from, v.to)
	}
	return v
}

func (r *rewriter) composite(e *ast.CompositeLit) *value {
	t := r.Info.TypeOf(e)
	if elem := pointee(t); elem != nil {
		t = elem // &T is elided
	}
	element := func(elt ast.Expr) *value {
		kv, ok := elt.(*ast.KeyValueExpr)
		switch {
		case !ok:
			return r.expr(elt)
		case is[*types.Map](t):
			return r.join(kv, r.expr(kv.Key), r.expr(kv.Value))
		}
		return r.join(kv, r.expr(kv.Value))
	}
	elements := make([]*value, len(e.Elts))
	if !r.indivisible(e) {
		for i, elt := range e.Elts {
			elements[i] = element(elt)
		}
		return impure(r.join(e, elements...))
	}
	// gc stores each entry of a map before it evaluates the next.
	return r.early(e, e.Pos(), func() *value {
		return r.confined(func() *value {
			for i, elt := range e.Elts {
				elements[i] = r.consume(elt.Pos(), elt.End(), func() *value { return element(elt) })
			}
			return impure(r.join(e, elements...))
		})
	})
}
