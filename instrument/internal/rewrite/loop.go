package rewrite

import (
	"go/ast"
	"go/token"
	"go/types"
	"slices"
	"strconv"
	"strings"
)

// maxLoopLevel is less than the size of a frame on the stack.
const maxLoopLevel = 15

// A loop is a for statement that is being rewritten.
type loop struct {
	label string
	// next, if not nil, announces what the loop's header does to begin another
	// turn. It comes at the end of the body and before each continue.
	next *code
	// closure means that the body is compiled as a function, for an iterator.
	closure bool
	// end is the label of next at the end of the body, if a goto needs one.
	end *code
}

func (r *rewriter) forStmt(s *ast.ForStmt, room room, label string) (*code, *statement) {
	l := &loop{label: label}
	return r.header(s, s.Init, nil, room, func() []*code {
		var parts []*code
		if s.Cond != nil {
			c, _ := r.condition(s.Cond, noRoom, s)
			parts = append(parts, c)
		}
		if s.Post != nil {
			c, st := r.simple(s.Post, noRoom)
			parts = append(parts, c)
			if st.failed != "" {
				l.next = r.yieldFor(r.newOperation("Any", s.Post, nil, 0))
			}
		}
		turn := r.turn(cycle{Node: s, label: label, cond: s.Cond, post: s.Post, stmts: s.Body.List}, r.headline(s))
		return append(parts, r.loopBody(s, s.Body, l, turn))
	})
}

func (r *rewriter) rangeStmt(s *ast.RangeStmt, room room, label string) (*code, *statement) {
	t := r.Info.TypeOf(s.X)
	l := &loop{label: label, closure: isFunc(t) || core(t) == nil || !r.known(s.X)}
	var parts []*code
	for _, e := range [...]ast.Expr{s.Key, s.Value} {
		if e != nil {
			parts = append(parts, r.verbatim(e))
		}
	}
	c, st := r.attempt(s.X, room, func() *code { return r.ranged(s, l) })
	if st.failed != "" {
		l.next = format("$$", lineOf(s.For), r.yield("Any", r.headline(s)))
	}
	turn := r.turnYield("@.FoxCount", "Count", r.headline(s))
	if l.closure || is[*types.Chan](t) {
		turn = r.turn(cycle{Node: s, label: label, stmts: s.Body.List}, r.headline(s))
	}
	return splice(s, append(parts, c, r.loopBody(s, s.Body, l, turn))...), st
}

// ranged rewrites the range expression of s, with the yield of the first turn,
// and sets the yield of the others.
func (r *rewriter) ranged(s *ast.RangeStmt, l *loop) *code {
	t := r.Info.TypeOf(s.X)
	array := is[*types.Array](t) || pointee(t) != nil
	var x *value
	if array && isBlank(s.Value) && !r.calls(s.X) {
		x = &value{code: r.verbatim(s.X)} // only its type matters, so it is not evaluated
	} else {
		x = r.whole(s.X)
	}

	op := operation{text: r.textOf(s.X), pos: s.For, end: s.X.End(), subject: x, kind: byObject}
	switch {
	case l.closure || !r.privateTurn(s) || pointee(t) != nil && !isBlank(s.Value):
		op.name, op.text, op.subject = "Any", r.headline(s), nil
		r.announce(op, x)
		l.next = r.yieldFor(op)
		return x.code
	case is[*types.Chan](t):
		op.name, op.text = "Receive", "range "+op.text
		l.next = r.yieldKept(op, r.keep(op))
	case is[*types.Map](t):
		op.name = "Read"
		l.next = r.yieldKept(op, r.keep(op))
	case is[*types.Slice](t) && !isBlank(s.Value):
		op.kind = bySlice
		l.next = format("$$.Next($)", lineOf(s.For), r.keep(op), r.label("Read", "range "+op.text))
	default:
		return x.code
	}
	x.wrap("@.FoxThen($, $)", nil, l.next)
	return x.code
}

// calls reports whether e contains a call or a receive that is not constant.
func (r *rewriter) calls(e ast.Expr) bool {
	found := false
	ast.Inspect(e, func(n ast.Node) bool {
		switch n := n.(type) {
		case *ast.FuncLit:
			return false
		case *ast.CallExpr:
			found = found || r.Info.Types[n].Value == nil && !r.Info.Types[n.Fun].IsType()
		case *ast.UnaryExpr:
			found = found || n.Op == token.ARROW
		}
		return !found
	})
	return found
}

// privateTurn reports whether setting the variables of s touches nothing shared.
func (r *rewriter) privateTurn(s *ast.RangeStmt) bool {
	return s.Tok == token.DEFINE && r.variablesPerTurn() || r.localNames([]ast.Expr{s.Key, s.Value})
}

// turn returns the yield that marks a turn of a loop.
func (r *rewriter) turn(c cycle, text string) *code {
	// The site, and the operation in schedules of format 1, go by hasCounter.
	name := "Loop"
	if r.hasCounter(c) {
		name = "Count"
	}
	advances, strides := r.advances(c)
	op := "@.Fox" + name
	switch {
	case name == "Count" && advances && len(strides) == 0:
	case name == "Count" && advances:
		op = "@.FoxStride(" + strings.Join(strides, " > 0 && ") + " > 0)"
	case r.walks(c):
		op = "@.FoxTurn(@.FoxWalk, @.Fox" + name + ")"
	case name == "Count":
		op = "@.FoxTurn(@.FoxLoop, @.FoxCount)"
	}
	return r.turnYield(op, name, text)
}

// turnYield spells that yield. The scheduler knows which loop is inside which by
// their depth on the stack, and within a function by how many enclose each.
func (r *rewriter) turnYield(op, name, text string) *code {
	r.inFormat1 = true
	return format("@.FoxLoopYield("+op+", $, "+strconv.Itoa(min(len(r.fn.loops), maxLoopLevel))+")", r.label(name, text))
}

func (r *rewriter) loopBody(s ast.Stmt, body *ast.BlockStmt, l *loop, turn *code) *code {
	prologue := []*code{format("$$", lineOf(s.Pos()), turn)}
	outer := r.fn.refs
	if l.closure {
		r.fn.refs = nil // no closure may capture one
	}
	r.fn.loops = append(r.fn.loops, l)
	yielded := r.fn.yielded
	r.fn.yielded = true
	stmts := r.stmts(body.List)
	r.fn.yielded = yielded
	r.fn.loops = r.fn.loops[:len(r.fn.loops)-1]
	if l.closure {
		prologue = append(prologue, r.takeRefs()...)
		r.fn.refs = outer
	}

	end := body.Lbrace + 1
	if n := len(body.List); n > 0 {
		end = body.List[n-1].End()
	}
	switch {
	case l.end != nil:
		stmts = slices.Insert(stmts, 0, format(" {").at(body.Lbrace+1))
		stmts = append(stmts, format("}; $: $", l.end, l.next).at(end))
	case l.next != nil:
		stmts = append(stmts, format("; $", l.next).at(end))
	}
	return r.body(body, prologue, stmts)
}

func (r *rewriter) branch(s *ast.BranchStmt) (*code, *statement) {
	var yield *code
	switch s.Tok {
	case token.GOTO:
		if label := r.Info.Uses[s.Label]; label != nil && label.Pos() < s.Pos() {
			whole := &ast.BadStmt{From: label.Pos(), To: s.End()}
			yield = r.turn(cycle{Node: whole, jump: s, stmts: r.fn.labels[s.Label.Name]}, r.textOf(s))
		}
	case token.CONTINUE:
		inClosure := false
		for _, l := range slices.Backward(r.fn.loops) {
			if s.Label != nil && s.Label.Name != l.label {
				inClosure = inClosure || l.closure
				continue
			}
			yield = l.next
			if yield != nil && inClosure {
				// The iterator has to finish before the yield. The dead
				// continue keeps the label in use.
				if l.end == nil {
					l.end = r.temporary()
				}
				return format("goto $; $", l.end, splice(s)).over(s.Pos(), s.End()), &statement{}
			}
			break
		}
	}
	if yield == nil {
		return splice(s), &statement{}
	}
	return splice(s), &statement{before: []*code{yield}, announced: true}
}
