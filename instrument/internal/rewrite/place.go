package rewrite

import (
	"go/ast"
	"go/types"
	"slices"
)

// A place is an expression whose operands are rewritten, but which has not been
// read: it may yet be assigned to, or have its address taken.
type place struct {
	*value
	typ    types.Type
	text   string // if the code has more than the user wrote
	shared bool

	// For an element of a map, the map and the key.
	table, key *value
	// vague means that evaluating the place reads something that has no yield.
	vague bool
}

// place rewrites the operands of e. With pin, it puts them in temporaries where
// needed to make the place repeatable.
func (r *rewriter) place(e ast.Expr, pin bool) place {
	if id, ok := e.(*ast.Ident); ok && id.Name == "_" {
		return place{value: &value{code: splice(e), repeatable: true}}
	}
	if !r.known(e) {
		return place{value: r.unknown(e)}
	}
	p := place{typ: r.Info.TypeOf(e)}
	if f, _ := r.callee(e); f != nil || r.Info.Types[e].Value != nil {
		p.value = r.expr(e)
		return p
	}
	switch e := e.(type) {
	case *ast.ParenExpr:
		p = r.place(e.X, pin)
		p.value = r.join(e, p.value)
	case *ast.Ident:
		p.value = r.join(e)
		if v := r.variable(e); v != nil {
			p.shared = r.shared(v)
			p.repeatable = p.shared || !r.st.assigned[v]
		}
	case *ast.StarExpr:
		p.value, p.shared = r.join(e, r.operand(r.expr(e.X), pin)), true
	case *ast.SelectorExpr:
		s := r.Info.Selections[e]
		if s == nil { // a variable of another package
			p.value, p.shared = r.join(e), true
			break
		}
		base := r.embedded(r.place(e.X, pin && pointee(s.Recv()) == nil), s, pin)
		if base.vague {
			r.fail("a field is reached through a pointer that this package cannot name")
		}
		p.shared = base.shared
		if pointee(base.typ) != nil {
			base.value, p.shared = r.operand(r.load(base), pin), true
		} else if base.table != nil {
			base.value, p.shared = r.load(base), false
		}
		p.value = r.join(e, base.value)
	case *ast.IndexExpr:
		return r.element(e, pin)
	default:
		p.value = r.expr(e)
	}
	return p
}

// operand returns v, in a temporary if pin asks for it to be repeatable.
func (r *rewriter) operand(v *value, pin bool) *value {
	if !pin || v.repeatable {
		return v
	}
	return r.pin(v)
}

// pin puts v in temporaries, after the early operations of the statement.
func (r *rewriter) pin(v *value) *value {
	if t := r.Info.TypeOf(v.expr); v.expr != nil && results(t) == 1 && !r.selfTyped(v.expr) {
		if b, ok := core(t).(*types.Basic); !ok || b.Info()&types.IsBoolean == 0 {
			r.fail(r.textOf(v.expr) + " has no type of its own, to give a temporary")
		}
		v = r.declare(v, &r.st.pins)
		v.code = format(untypedBool, v.code).over(v.from, v.to)
		return v
	}
	return r.declare(v, &r.st.pins)
}

func (r *rewriter) element(e *ast.IndexExpr, pin bool) place {
	p := place{typ: r.Info.TypeOf(e)}
	t := r.Info.TypeOf(e.X)
	if is[*types.Array](t) {
		array := r.place(e.X, pin)
		if array.table != nil {
			array.value, array.shared = r.load(array), false
		}
		p.value, p.shared = r.join(e, array.value, r.operand(r.expr(e.Index), pin)), array.shared
		return p
	}
	x := r.operand(r.expr(e.X), pin)
	index := r.operand(r.expr(e.Index), pin)
	switch core(t).(type) {
	case *types.Map:
		// The yield may yet change the operands, so they are not joined.
		p.table, p.key, p.shared = x, index, true
		p.value = &value{code: splice(e, x.code, index.code), expr: e, repeatable: x.repeatable && index.repeatable}
		return p
	case nil: // a type parameter that may be a string, a slice or an array
		if !r.Info.Types[e].Addressable() {
			announced := r.announceRead(r.newOperation("Any", e, nil, 0), x, index)
			p.value = impure(r.join(e, x, index))
			if announced {
				r.looseEvent(p.value, e)
			}
			return p
		}
		if v := r.root(e.X); v == nil || r.shared(v) {
			r.fail("an element of " + r.textOf(e.X) + " may be in a slice or in an array")
		}
		p.shared = true
	case *types.Slice, *types.Pointer:
		p.shared = true
	}
	p.value = r.join(e, x, index)
	return p
}

func (r *rewriter) describe(p place) string {
	if p.text != "" {
		return p.text
	}
	return r.text(p.from, p.to)
}

// load returns the value in p.
func (r *rewriter) load(p place) *value {
	if !p.shared {
		return p.value
	}
	text := r.describe(p)
	if p.table != nil {
		op := operation{name: "Read", text: text, pos: p.from, end: p.to, subject: p.table, kind: byObject}
		announced := r.announceRead(op, p.table, p.key)
		v := impure(r.join(ast.Unparen(p.expr), p.table, p.key))
		v.code, v.expr = p.code, p.expr
		if announced {
			return r.looseEvent(v, p.expr)
		}
		return v
	}
	if r.late(p.to) {
		return impure(p.value)
	}
	r.event(true)
	c := format(r.variableYield("Load")+"(&$, $)", p.code, r.label("Read", text)).over(p.from, p.to)
	return &value{code: c, expr: p.expr, last: &event{c, 1, p.to}}
}

// announceRead announces an operation that is not early, unless it is late.
func (r *rewriter) announceRead(op operation, operands ...*value) bool {
	if r.late(op.end) {
		return false
	}
	r.announce(op, operands...)
	return true
}

// looseEvent makes v, the expression e, an event whose operation is still to
// be done.
func (r *rewriter) looseEvent(v *value, e ast.Expr) *value {
	r.isEvent(v, e)
	v.loose = true
	return v
}

// embedded follows the embedded fields that s goes through, from p. It spells
// them out, so that the pointers among them can be read with a yield. It stops
// short of fields at the end that this package cannot name.
func (r *rewriter) embedded(p place, s *types.Selection, pin bool) place {
	path := s.Index()[:len(s.Index())-1]
	t, named := p.typ, 0 // p is path[:named]
	for i, index := range path {
		if elem := pointee(t); elem != nil {
			t = elem
		}
		fields, ok := core(t).(*types.Struct)
		if !ok {
			p.vague = true
			return p
		}
		field := fields.Field(index)
		t = field.Type()
		if _, found, _ := types.LookupFieldOrMethod(p.typ, true, r.Pkg, field.Name()); !slices.Equal(found, path[named:i+1]) {
			if pointee(t) != nil {
				p.vague = true
				return p
			}
			continue
		}
		text := r.describe(p)
		v, shared := *p.value, p.shared
		if pointee(p.typ) != nil {
			v, shared = *r.operand(r.load(p), pin), true
		} else if p.table != nil {
			v, shared = *r.load(p), false
		}
		v.code, v.expr = format("$.$", v.code, literal(field.Name())).over(v.from, v.to), nil
		p, named = place{value: &v, typ: t, text: text + "." + field.Name(), shared: shared}, i+1
	}
	return p
}

// A receiver is the operand of a method.
type receiver struct {
	*value
	// kind says how to get a pointer to the method's own receiver, if exact.
	kind  kind
	exact bool
	// vague means that the call or method value reads something without a yield.
	vague bool
}

func (r *rewriter) receiver(e *ast.SelectorExpr) receiver {
	s := r.Info.Selections[e]
	f := s.Obj().(*types.Func)
	p := r.embedded(r.place(e.X, false), s, false)
	if p.typ == nil {
		return receiver{value: p.value}
	}
	_, index, _ := types.LookupFieldOrMethod(p.typ, true, f.Pkg(), f.Name())
	reached := len(index) == 1
	byValue := !pointerReceiver(f)
	_, param := types.Unalias(p.typ).(*types.TypeParam)

	switch elem := pointee(p.typ); {
	case param: // the method is the constraint's, even if that allows only a pointer
		return receiver{value: r.load(p), vague: p.vague}
	case elem != nil && byValue && reached:
		pointer := r.load(p)
		target := *pointer
		target.code, target.expr = format("(*$)", pointer.code).over(p.from, p.to), nil
		text := "*" + r.describe(p)
		return receiver{value: r.load(place{value: &target, typ: elem, text: text, shared: true})}
	case elem != nil:
		return receiver{r.load(p), byPointer, !byValue && reached, p.vague || byValue}
	case byValue && reached, p.table != nil:
		return receiver{value: r.load(p), vague: p.vague && p.table == nil}
	}
	v := *p.value
	v.expr = nil // wrapping it would copy the variable
	return receiver{&v, byReceiver, reached, p.shared && (p.vague || byValue)}
}

// isBlank reports whether e is absent or the blank identifier.
func isBlank(e ast.Expr) bool {
	id, ok := ast.Unparen(e).(*ast.Ident)
	return e == nil || ok && id.Name == "_"
}
