package rewrite

import (
	"go/ast"
	"go/token"
	"go/types"
	"slices"
)

// An assignment is any statement that stores values: =, :=, op=, ++ or --.
type assignment struct {
	ast.Stmt
	lhs, rhs []ast.Expr
	tok      token.Token
	received *value // what stands for rhs, if a select has evaluated it
}

func (a assignment) update() bool { return a.tok != token.ASSIGN && a.tok != token.DEFINE }

func (r *rewriter) values(a assignment) []*value {
	if a.received != nil {
		return []*value{a.received}
	}
	return r.exprs(a.rhs)
}

func (r *rewriter) assign(a assignment) *value {
	var shared []ast.Expr
	for _, e := range a.lhs {
		if r.sharedTarget(e) {
			shared = append(shared, e)
		}
	}
	switch {
	case len(shared) == 0:
		var operands []*value
		if a.tok != token.DEFINE {
			for _, e := range a.lhs {
				operands = append(operands, r.place(e, false).value)
			}
		}
		return r.join(a, append(operands, r.values(a)...)...)
	case len(a.lhs) == 1:
		return r.store(a)
	case len(shared) == 1 && r.variable(shared[0]) != nil && (a.tok == token.DEFINE || allNames(a.lhs)):
		return r.storeTogether(a, r.place(shared[0], false))
	case a.tok == token.DEFINE:
		return r.storeTogether(a, place{})
	case r.hoistTo(a.End()):
		return r.storeEach(a)
	}
	return r.storeTogether(a, place{})
}

// sharedTarget reports whether assigning to e changes a shared variable.
func (r *rewriter) sharedTarget(e ast.Expr) bool {
	if id, ok := e.(*ast.Ident); isBlank(e) || ok && (r.Info.Defs[id] != nil || r.Info.Uses[id] == nil) {
		return false
	}
	v := r.root(e)
	return v == nil || r.shared(v)
}

func allNames(list []ast.Expr) bool {
	return !slices.ContainsFunc(list, func(e ast.Expr) bool {
		_, ok := e.(*ast.Ident)
		return !ok
	})
}

// operands returns what an assignment to p evaluates before it stores.
func (p place) operands() []*value {
	if p.table != nil {
		return []*value{p.table, p.key}
	}
	return []*value{p.value}
}

// writeTo returns the operation that stores in p.
func (r *rewriter) writeTo(p place) operation {
	op := operation{name: "Write", text: r.describe(p), pos: p.from, end: p.to, subject: p.value, kind: byVariable}
	if p.table != nil {
		op.subject, op.kind = p.table, byObject
	}
	return op
}

// store rewrites an assignment to one shared place.
func (r *rewriter) store(a assignment) *value {
	pinned := r.hoisted(a)
	p := r.place(a.lhs[0], pinned)
	rhs := r.values(a)
	if pinned {
		r.flushPins()
	}
	operands := append(p.operands(), rhs...)
	var last *value
	if len(rhs) > 0 && rhs[0].last != nil {
		last = rhs[0]
	}
	op := r.writeTo(p)
	op.end = a.End()

	// The yield needs the place a second time. Taking its address first
	// instead would panic for a nil pointer before the calls on the right.
	entry := a.update() && p.table != nil
	if !p.repeatable && (entry || last != nil && (a.update() || r.st.effect != nil)) && !r.hoistTo(a.End()) {
		if a.update() {
			r.fail("no room for the temporaries that would separate the read from the write")
		}
		if r.st.effect != nil {
			op.name, op.subject = "Any", nil
			r.st.late = r.st.late || p.last != nil
		}
	}
	switch {
	case entry:
		r.updateEntry(p, last)
	case a.update():
		op.name = "Update"
		fallthrough
	default:
		r.perform(op, operands...)
	}
	return r.join(a, operands...)
}

// updateEntry announces the read and the write of m[k] += v. last is v, if it
// has events.
func (r *rewriter) updateEntry(p place, last *value) {
	yield := format("$@.FoxMap($).Update($, $)", lineOf(p.from), p.table.code, p.key.code, r.label("Update", r.describe(p)))
	switch {
	case !p.repeatable:
	case last != nil:
		r.then(last, yield)
	case r.st.room&forYields != 0:
		r.lead(yield)
	default:
		table := *p.table.code
		yield.args[1] = &table
		p.table.wrap("@.FoxThen($, $)", nil, yield)
		r.event(true)
	}
}

// storeTogether rewrites a tuple assignment with one yield. p is its only shared
// place; if it has several, p is the zero place and the yield is for anything.
func (r *rewriter) storeTogether(a assignment, p place) *value {
	var operands []*value
	op := r.newOperation("Any", a, nil, 0)
	if p.value != nil {
		op = r.writeTo(p)
		op.end = a.End()
	} else if a.tok != token.DEFINE {
		for _, e := range a.lhs {
			operands = append(operands, r.target(e))
		}
	}
	rhs := r.values(a)
	if len(rhs) == 1 && rhs[0].last != nil {
		if _, call := ast.Unparen(a.rhs[0]).(*ast.CallExpr); !call { // v, ok = ...
			if !r.hoistTo(a.End()) {
				r.fail("no room for temporaries to hold the value and its ok")
			}
			rhs[0] = r.pin(rhs[0])
			r.flushPins()
		}
	}
	operands = append(operands, rhs...)
	if op.subject != nil && a.tok != token.DEFINE {
		operands = append([]*value{op.subject}, operands...)
	}
	r.perform(op, operands...)
	return r.join(a, operands...)
}

// target rewrites the operands of a place that is assigned without a yield of
// its own.
func (r *rewriter) target(e ast.Expr) *value {
	p := r.place(e, false)
	v := *p.value
	if p.table != nil {
		v = *r.join(ast.Unparen(e), p.table, p.key)
		v.code = p.code
	}
	v.expr = nil
	return &v
}

// storeEach splits a tuple assignment into its two phases: it evaluates all
// operands, and then stores each value in a statement of its own.
func (r *rewriter) storeEach(a assignment) *value {
	r.st.assigned = map[*types.Var]bool{}
	for _, e := range a.lhs {
		r.st.assigned[r.root(e)] = true
	}
	var places []place
	for _, e := range a.lhs {
		places = append(places, r.place(e, true))
	}
	var values []*code
	for _, v := range r.values(a) {
		if _, name := v.expr.(*ast.Ident); !v.repeatable || v.expr != nil && v.format == "" && !name && r.selfTyped(v.expr) {
			v = r.pin(v)
		}
		if len(a.rhs) == 1 {
			values = v.parts
		} else {
			values = append(values, v.code)
		}
	}
	r.flushPins()
	if len(values) != len(places) { // another attempt will hoist them
		return r.join(a)
	}
	var stores []*code
	for i, p := range places {
		if p.shared {
			stores = append(stores, r.yieldFor(r.writeTo(p)))
			r.event(true)
		}
		stores = append(stores, format("$ = $", p.code, values[i]))
	}
	r.st.before = append(r.st.before, stores[:len(stores)-1]...)
	return &value{code: stores[len(stores)-1].over(a.Pos(), a.End())}
}

// flushPins puts the pinned operands before the statement.
func (r *rewriter) flushPins() {
	r.st.before, r.st.pins = append(r.st.before, r.st.pins...), nil
	r.st.pending = false
}
