package rewrite

import (
	"go/ast"
	"go/types"
	"slices"
)

func (r *rewriter) call(e *ast.CallExpr) *value {
	if r.Info.Types[e.Fun].IsType() {
		return r.conversion(e)
	}
	switch r.builtin(e) {
	case "Sizeof", "Alignof", "Offsetof":
		return r.join(e) // the operand is not evaluated
	}
	return r.early(e, e.Rparen, func() *value {
		op, operands := r.prepare(e)
		yields := op.name == "Step"
		if yields {
			r.willCall()
			op.name = ""
			r.inFormat1 = r.inFormat1 || afterReceiver(e, operands)
		}
		r.perform(op, operands...)
		v := impure(r.join(e, operands...))
		if yields || op.name != "" {
			r.event(false)
			r.isEvent(v, e)
		}
		return v
	})
}

// afterReceiver reports whether a call's receiver yields or calls something, and
// no operand has several results.
func afterReceiver(e *ast.CallExpr, operands []*value) bool {
	return operands[0].to != e.Fun.End() && operands[0].last != nil &&
		!slices.ContainsFunc(operands, func(v *value) bool { return v.last != nil && v.last.results != 1 })
}

// prepare rewrites the operands of a call, and returns its operation. That is
// a Step if the function has yields of its own.
func (r *rewriter) prepare(e *ast.CallExpr) (operation, []*value) {
	op := r.newOperation("Any", e, nil, 0)
	op.pos, op.early = e.Lparen, true
	if name := r.builtin(e); name != "" {
		args := r.exprs(e.Args)
		r.builtinOperation(&op, name, e, args)
		return op, args
	}

	f, method := r.callee(e.Fun)
	var recv receiver
	if method != nil {
		recv = r.receiver(method)
	} else {
		recv.value = r.expr(e.Fun)
	}
	switch {
	case recv.vague:
	case r.pure(e):
		op.name = ""
	case r.yieldsItself(e.Fun):
		op.name = "Step"
	case recv.exact:
		op.name, op.subject, op.kind = r.methodOperation(f, e), recv.value, recv.kind
	}
	if op.name == "Any" && f != nil && !isAbstract(f) {
		for _, arg := range e.Args {
			if lit, ok := arg.(*ast.FuncLit); ok {
				r.callbacks[lit] = true
			}
		}
	}
	args := r.exprs(e.Args)
	if name := atomicOperation(f); name != "" && method == nil && f.Signature().Recv() == nil && r.selfTyped(e.Args[0]) {
		op.name, op.subject, op.kind = name, args[0], byPointer
	}
	return op, append([]*value{recv.value}, args...)
}

func (r *rewriter) builtinOperation(op *operation, name string, e *ast.CallExpr, args []*value) {
	var t types.Type
	if len(args) > 0 {
		t = r.Info.TypeOf(e.Args[0])
	}
	touch := func(name string, i int, kind kind) {
		if r.selfTyped(e.Args[i]) {
			op.name, op.subject, op.kind = name, args[i], kind
		}
	}
	switch name {
	case "len":
		switch core(t).(type) {
		case *types.Map:
			touch("MapLen", 0, byObject)
		case *types.Chan:
			touch("Len", 0, byObject)
		case nil:
			if !mayBe[*types.Map](t) && !mayBe[*types.Chan](t) {
				op.name = ""
			}
		default:
			op.name = ""
		}
	case "close":
		touch("Close", 0, byObject)
	case "delete", "clear":
		if is[*types.Map](t) {
			touch("Write", 0, byObject)
		} else if is[*types.Slice](t) {
			touch("Write", 0, bySlice)
		}
	case "append":
		if len(args) == 2 && !e.Ellipsis.IsValid() && is[*types.Slice](t) {
			touch("Append", 0, bySlice)
		}
	case "copy", "String":
	default:
		op.name = ""
	}
}

func (r *rewriter) conversion(e *ast.CallExpr) *value {
	arg := e.Args[0]
	from, to := r.Info.TypeOf(arg), r.Info.TypeOf(e)
	if mayBe[*types.Slice](to) && mayBe[*types.Basic](from) && !r.Info.Types[arg].IsNil() {
		return r.early(e, e.Rparen, func() *value { return impure(r.join(e, r.expr(arg))) })
	}
	x := r.expr(arg)
	if !mayBe[*types.Slice](from) || !mayBe[*types.Basic](to) && !mayBe[*types.Array](to) {
		v := r.join(e, x)
		v.repeatable = v.repeatable && !types.IsInterface(to) && !isBasic(from, types.Uintptr)
		return v
	}
	// A slice becomes a string or an array: its elements are copied.
	op := r.newOperation("Any", e, nil, 0)
	if is[*types.Slice](from) {
		op = r.newOperation("Read", e, x, bySlice)
	}
	announced := r.announceRead(op, x)
	v := impure(r.join(e, x))
	if announced {
		r.looseEvent(v, e)
	}
	return v
}
