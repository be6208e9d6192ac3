package rewrite

// The language leaves open when a variable is read, but programs rely on what
// the compiler does: "return v, decode(&v)" returns the decoded value. gc
// evaluates calls, receives and a few other operations first, from left to
// right; call those early. It reads variables only when the early operation or
// the statement that needs them, their consumer, is about to run.
//
// A yield is a call, so it would make a read early. That is alwaysPure unless an
// effect, an early operation that may change variables, lies to its right among
// the consumer's operands. Such a read is late. The statement is then rewritten
// again, with the early operations up to that effect hoisted into temporaries.
// Where nothing can come before the statement, as in a loop's condition, late
// reads stay as they are, and one yield for anything follows the last operand.
//
// Take "return v, decode(&v)", with only the yields that concern v spelt out.
// The first attempt meets the read of v, and would make it
//
//	return FoxLoad(&v), decode(&v)
//
// which returns the value from before the call. But decode(&v) is an effect to
// the right of v, so late asks for the limit to be moved to its end. The second
// attempt hoists the call, which leaves the read free to yield:
//
//	{ t := decode(&v); return FoxLoad(&v), t }
//
// In "for v < decode(&v)" there is no room for t. The read has no yield, gc does
// it after the call, and the yield that follows the call stands for it:
//
//	for v < FoxThen(decode(&v), FoxYield(Any)) {

import (
	"go/ast"
	"go/token"
	"go/types"
	"slices"
	"sort"
	"strconv"
)

// A room says what may be put before a statement.
type room uint8

const (
	noRoom    room = 0
	forYields room = 1 // the yield of its first operation
	forTemps  room = 2
	anyRoom        = forYields | forTemps
)

// A statement is one attempt to rewrite a simple statement, or one expression
// in the header of another.
type statement struct {
	room  room
	limit token.Pos // early operations that end here or before are hoisted

	before    []*code // statements to put first
	pins      []*code // and after those, an assignment's operands
	declares  bool    // they declare temporaries
	started   bool    // there has been an event
	announced bool    // the first event was a yield
	pending   bool    // there has been an event that is not in before

	want   token.Pos // the limit that another attempt should have
	failed string    // why the statement cannot be split

	consumer
	assigned map[*types.Var]bool // by a tuple assignment
}

// A consumer is the operation whose operands are being rewritten.
type consumer struct {
	effect ast.Node // the last one among them
	late   bool     // some read among them has no yield
}

// attempt rewrites n by calling f, more than once if it has to hoist. If n
// cannot be split, the result is n as it was, and the statement has failed.
func (r *rewriter) attempt(n ast.Node, room room, f func() *code) (*code, *statement) {
	outer, temps, refs := r.st, r.fn.temps, r.fn.refs
	defer func() { r.st = outer }()
	for limit := token.NoPos; ; limit = r.st.want {
		r.st = &statement{room: room, limit: limit}
		c := f()
		if r.st.failed == "" && r.st.want <= limit {
			return c, r.st
		}
		r.fn.temps, r.fn.refs = temps, refs
		if why := r.st.failed; why != "" {
			r.note(n.Pos(), "not split: "+why)
			return r.verbatim(n), &statement{failed: why}
		}
	}
}

func (r *rewriter) fail(why string) {
	if r.st.failed == "" {
		r.st.failed = why
	}
}

// hoistTo asks for the early operations up to pos to be hoisted, and reports
// whether that is possible.
func (r *rewriter) hoistTo(pos token.Pos) bool {
	if r.st.room&forTemps == 0 {
		return false
	}
	r.st.want = max(r.st.want, pos)
	return true
}

func (r *rewriter) hoisted(n ast.Node) bool {
	return r.st.room&forTemps != 0 && n.End() <= r.st.limit
}

// event records that the code being built yields or calls something.
func (r *rewriter) event(yield bool) {
	if !r.st.started {
		r.st.started, r.st.announced = true, yield
	}
	r.st.pending = true
}

// late reports whether a read that ends at pos has to go without its yield.
func (r *rewriter) late(pos token.Pos) bool {
	if e := r.st.effect; e != nil && pos <= e.Pos() && !r.hoisted(e) {
		r.hoistTo(e.End())
		r.st.late = true
	}
	return r.st.late
}

// consume calls f to rewrite the operands in [from, to] of one consumer.
func (r *rewriter) consume(from, to token.Pos, f func() *value) *value {
	outer := r.st.consumer
	r.st.consumer = consumer{effect: r.fn.lastEffect(from, to)}
	v := f()
	if r.st.late && v.last != nil {
		r.then(v, format("$$", lineOf(from), r.yield("Any", r.text(from, to))))
	}
	r.st.consumer = outer
	return v
}

// whole rewrites an expression that is a consumer's only operand. A yield that
// is put after the result comes after all its reads.
func (r *rewriter) whole(e ast.Expr) *value {
	late := false
	v := r.consume(e.Pos(), e.End(), func() *value {
		v := r.expr(e)
		late = r.st.late
		return v
	})
	if late && r.selfTyped(e) {
		r.isEvent(v, e)
	}
	v.loose = false
	return v
}

// early rewrites the early operation e by calling f. Its operands end at end.
func (r *rewriter) early(e ast.Expr, end token.Pos, f func() *value) *value {
	hoist, pending := r.hoisted(e), r.st.pending
	if hoist {
		r.st.pending = false
	}
	v := r.consume(e.Pos(), end, f)
	v.loose = false
	if v.last != nil {
		r.isEvent(v, e)
	}
	if hoist {
		r.st.pending = pending
		if !v.repeatable {
			return r.declare(v, &r.st.before)
		}
	}
	return v
}

// isEvent makes v, which is the expression e, its own last event.
func (r *rewriter) isEvent(v *value, e ast.Expr) {
	v.last = &event{v.code, results(r.Info.TypeOf(e)), e.End()}
	v.repeatable = false
}

// declare adds a declaration of temporaries for v to a list, and returns them.
func (r *rewriter) declare(v *value, to *[]*code) *value {
	names, temps := r.temporaries(v)
	*to = append(*to, format("$$ := $", lineOf(v.from), names, v.code))
	r.st.declares = true
	return temps
}

// temporaries returns new names for the values of v, and what then stands for v.
func (r *rewriter) temporaries(v *value) (names *code, temps *value) {
	t := r.Info.TypeOf(v.expr)
	all := make([]*code, results(t))
	for i := range all {
		all[i] = r.temporary()
	}
	parts := slices.Clone(all)
	if _, call := ast.Unparen(v.expr).(*ast.CallExpr); !call && len(all) == 2 && !defaultBool(second(t)) {
		parts[1] = format(untypedBool, all[1])
	}
	return list(all, ", "), &value{code: list(parts, ", ").over(v.from, v.to), expr: v.expr, repeatable: true, parts: parts}
}

// untypedBool makes a bool assignable to any boolean type, even where the name
// true is shadowed.
const untypedBool = "($ == (0 == 0))"

func (r *rewriter) temporary() *code {
	r.fn.temps++
	return format("@" + strconv.Itoa(r.fn.temps))
}

// effects returns the effects in body, outside its function literals, in the
// order of their ends.
func (r *rewriter) effects(body *ast.BlockStmt) []ast.Node {
	var effects, stack []ast.Node
	ast.Inspect(body, func(n ast.Node) bool {
		if _, ok := n.(*ast.FuncLit); ok {
			return false
		}
		if n != nil {
			stack = append(stack, n)
			return true
		}
		n, stack = stack[len(stack)-1], stack[:len(stack)-1]
		if r.isEffect(n) || r.indivisible(n) && len(effects) > 0 && effects[len(effects)-1].End() > n.Pos() {
			effects = append(effects, n)
		}
		return true
	})
	return effects
}

func (r *rewriter) isEffect(n ast.Node) bool {
	switch n := n.(type) {
	case *ast.UnaryExpr:
		return n.Op == token.ARROW
	case *ast.CallExpr:
		if r.Info.Types[n.Fun].IsType() || r.Info.Types[n].Value != nil {
			return false
		}
		if name := r.builtin(n); name != "" {
			return name == "append" || name == "copy"
		}
		return !r.pure(n)
	}
	return false
}

// lastEffect returns the last effect within [from, to], or nil.
func (f *function) lastEffect(from, to token.Pos) ast.Node {
	i := sort.Search(len(f.effects), func(i int) bool { return f.effects[i].End() > to })
	for i--; i >= 0 && f.effects[i].End() > from; i-- {
		if f.effects[i].Pos() >= from {
			return f.effects[i]
		}
	}
	return nil
}
