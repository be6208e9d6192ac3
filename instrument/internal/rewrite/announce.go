package rewrite

import (
	"go/ast"
	"go/token"
	"go/types"
)

// A yield has to come after the operands of its operation, and the statement has
// to stay on its line. So announce takes the first of these places that will do.
// With the sites and the runtime's name left out, and f a function with yields:
//
// Before the statement, if no operand yields or calls, and the subject can be
// evaluated twice:
//
//	p.n = 1         FoxAt(Write, &p.n); p.n = 1
//
// Around the subject, if no operand to its right yields or calls:
//
//	s[f()] = 1      *FoxAt(Write, &s[f()]) = 1
//
// After the last operand that does, with the subject evaluated again:
//
//	p.n = f()       p.n = FoxThen(f(), FoxAt(Write, &p.n))
//
// Or there, with the subject remembered, if it cannot be evaluated twice:
//
//	ch() <- f()     FoxKeepOn(&ref, ch()) <- FoxThen(f(), ref.Yield(Send))

// A value is a rewritten expression.
type value struct {
	*code
	expr ast.Expr // nil if the code is not an expression that could be wrapped

	// last is the last event in the code, if it has any. A yield attached
	// there comes after everything in the value that another goroutine can see.
	last *event
	// loose means that the last yield has been called, but the compiler will do
	// its operation only when the value is consumed.
	loose bool
	// repeatable means that the code can be evaluated twice, cheaply and with the
	// same result.
	repeatable bool
	// parts are the single values, if the code is a list of temporaries.
	parts []*code
}

// An event is an expression that yields or calls a function.
type event struct {
	*code
	results int
	end     token.Pos
}

// An operation is something for a yield to announce.
type operation struct {
	name string // of the runtime's constant, without "Fox"; "" for none
	text string
	pos  token.Pos // whose line it belongs to
	end  token.Pos

	subject *value // the operand that is touched; may be nil
	kind    kind
	early   bool // the operation is a call or a receive
}

// A kind is how a subject is passed to a yield.
type kind uint8

const (
	byPointer  kind = iota // the subject points to a variable
	byReceiver             // it is a variable, and a pointer to it will do as well
	byVariable             // it is a variable
	byObject               // it is a map or a channel
	bySlice                // it is a slice, and the elements are touched
)

// kinds gives, for each kind, the yield's name, how the subject becomes its
// argument, and how its result takes the subject's place.
var kinds = [...]struct{ name, argument, result string }{
	byPointer:  {"At", "$", ""},
	byReceiver: {"At", "&$", ""},
	byVariable: {"At", "&$", "*"},
	byObject:   {"On", "$", ""},
	bySlice:    {"Slice", "$", ""},
}

// newOperation returns the operation that n does, on a subject that may be nil.
func (r *rewriter) newOperation(name string, n ast.Node, subject *value, kind kind) operation {
	return operation{name: name, text: r.textOf(n), pos: n.Pos(), end: n.End(), subject: subject, kind: kind}
}

// yield returns a yield that has no subject.
func (r *rewriter) yield(name, text string) *code {
	r.inFormat1 = true
	if name == "Step" {
		return format("@.FoxStep($)", r.site(name, text))
	}
	function := "@.FoxYield"
	if name == "Any" && r.fn != nil && len(r.fn.loops) > 0 { // see variableYield; short functions have too many of these
		function = "@.FoxHotYield"
	}
	return format(function+"(@.Fox"+name+", $)", r.label(name, text))
}

// yieldFor returns the yield of op, whose subject is nil or repeatable.
func (r *rewriter) yieldFor(op operation) *code {
	if op.subject == nil {
		return format("$$", lineOf(op.pos), r.yield(op.name, op.text))
	}
	return format("$"+r.yieldFormat(op), lineOf(op.pos), op.subject.code, r.label(op.name, op.text))
}

// yieldFormat returns the yield of op, with $ for the subject and the label.
func (r *rewriter) yieldFormat(op operation) string {
	k := kinds[op.kind]
	if op.name == "Update" {
		return "@.FoxUpdate(" + k.argument + ", $)"
	}
	function := "@.Fox" + k.name
	if k.name == "At" {
		function = r.variableYield(k.name)
	}
	return function + "(@.Fox" + op.name + ", " + k.argument + ", $)"
}

// keep makes the subject of op leave its identity in a new reference.
func (r *rewriter) keep(op operation) *code {
	ref, k := r.temporary(), kinds[op.kind]
	r.fn.refs = append(r.fn.refs, ref)
	op.subject.wrap(k.result+"@.FoxKeep"+k.name+"(&$, "+k.argument+")", ref, nil)
	op.subject.loose, op.subject.repeatable = false, false
	return ref
}

// yieldKept returns the yield of op, whose subject is in ref.
func (r *rewriter) yieldKept(op operation, ref *code) *code {
	return format("$$.Yield(@.Fox"+op.name+", $)", lineOf(op.pos), ref, r.label(op.name, op.text))
}

// perform announces the consumer's own operation, and its late reads with it.
func (r *rewriter) perform(op operation, operands ...*value) {
	if r.st.late {
		r.st.late = false
		if op.name != "Any" {
			op.name, op.subject = "Any", nil
		}
	}
	r.announce(op, operands...)
}

// announce puts the yield of op after the evaluation of its operands. Those
// without events may be evaluated on either side of it.
func (r *rewriter) announce(op operation, operands ...*value) {
	if op.name == "" {
		return
	}
	var last *value
	subjectLast := false // it is an operand, and none after it has events
	for _, v := range operands {
		if v.last != nil {
			last, subjectLast = v, false
		}
		if v == op.subject {
			subjectLast = true
		}
	}
	twice := op.subject == nil || op.subject.repeatable

	switch {
	case last == nil && twice && r.canLead(op):
		r.lead(r.yieldFor(op))
		return
	case subjectLast:
		s := op.subject
		s.wrap(kinds[op.kind].result+"$"+r.yieldFormat(op), lineOf(op.pos), nil, r.label(op.name, op.text))
		s.last, s.loose, s.repeatable = &event{s.code, 1, s.to}, false, false
	case last != nil && twice:
		r.then(last, r.yieldFor(op))
	case last != nil:
		r.then(last, r.yieldKept(op, r.keep(op)))
	default:
		r.attach(op, operands)
	}
	r.event(true)
}

// canLead reports whether the yield of op can be a statement of its own, before
// the one that does it. That leaves the user's statement easiest to recognise.
func (r *rewriter) canLead(op operation) bool {
	if r.st.room&forYields == 0 || r.st.pending {
		return false
	}
	return op.early || op.end >= r.st.limit // nothing hoisted will come between
}

func (r *rewriter) lead(yield *code) {
	r.st.before = append(r.st.before, yield)
	r.event(true)
}

// then puts a yield after the last event of v.
func (r *rewriter) then(v *value, yield *code) {
	switch e := v.last; {
	case e.results == 1:
		e.wrap("@.FoxThen($, $)", nil, yield)
	case r.hoistTo(e.end):
	case e.results == 2:
		e.wrap("@.FoxPair($).Then($)", nil, yield)
	default:
		r.fail("a call with more than two results is passed straight to another")
	}
	v.loose = false
}

// attach puts the yield of op after any operand that can carry it.
func (r *rewriter) attach(op operation, operands []*value) {
	for i := len(operands) - 1; i >= 0; i-- {
		// The compiler recognises uintptr(unsafe.Pointer(p)) only as a whole argument.
		if v := operands[i]; v.expr != nil && r.selfTyped(v.expr) && !isBasic(r.Info.TypeOf(v.expr), types.Uintptr) {
			r.isEvent(v, v.expr)
			r.then(v, r.yieldFor(op))
			return
		}
	}
	if op.early && r.st.room == anyRoom && r.st.limit < op.end {
		r.hoistTo(op.end) // where the yield can lead
		return
	}
	r.fail("no operand has a type of its own, to carry the yield")
}

// join returns n with its operands, which are in order, rewritten.
func (r *rewriter) join(n ast.Node, operands ...*value) *value {
	v := &value{repeatable: true}
	v.expr, _ = n.(ast.Expr)
	parts := make([]*code, len(operands))
	var loose *value
	for i, operand := range operands {
		parts[i] = operand.code
		v.repeatable = v.repeatable && operand.repeatable
		if operand.last == nil {
			continue
		}
		if loose != nil {
			loose.last.wrap("@.FoxValue($)", nil)
		}
		v.last, v.loose, loose = operand.last, operand.loose, nil
		if operand.loose {
			loose = operand
		}
	}
	v.code = splice(n, parts...)
	return v
}
