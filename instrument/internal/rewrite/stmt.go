package rewrite

import (
	"go/ast"
	"go/token"
	"slices"
)

func (r *rewriter) block(b *ast.BlockStmt) *code { return splice(b, r.stmts(b.List)...) }

func (r *rewriter) stmts(stmts []ast.Stmt) []*code {
	yielded := r.fn.yielded
	defer func() { r.fn.yielded = yielded }()
	parts := make([]*code, len(stmts))
	for i, s := range stmts {
		for l, ok := s.(*ast.LabeledStmt); ok; l, ok = l.Stmt.(*ast.LabeledStmt) {
			r.fn.labels[l.Label.Name] = stmts[i:]
			r.fn.yielded = yielded // a goto may skip the statements before it
		}
		parts[i] = r.listed(s)
	}
	return parts
}

// listed rewrites a statement before which others can be put.
func (r *rewriter) listed(s ast.Stmt) *code {
	outer := r.fn.wantsStep
	defer func() { r.fn.wantsStep = outer }()
	r.fn.wantsStep = false
	c, st := r.stmt(s, anyRoom, "")
	if st == nil {
		return c
	}
	r.inFormat1 = r.inFormat1 || !st.announced
	if r.fn.wantsStep {
		st.before = slices.Insert(st.before, 0, r.yield("Step", r.headline(s)))
	}
	r.fn.yielded = r.fn.yielded || r.fn.wantsStep || st.announced
	return r.finish(s, c, st)
}

// willCall is told of a call of a function with yields. The caller must have
// passed one by then, so it may need a Step, which announces nothing. That is how
// the exhaustive search tells it from code without yields on the stack, and how
// the watchdog sees life in a recursion that touches nothing shared.
func (r *rewriter) willCall() {
	r.fn.wantsStep = r.fn.wantsStep || !r.fn.yielded && !r.st.announced
}

// finish returns c, which is the statement s, with what must come before it.
func (r *rewriter) finish(s ast.Stmt, c *code, st *statement) *code {
	if st.failed != "" {
		st.before = append(st.before, r.yield("Any", r.headline(s)))
	}
	if len(st.before) == 0 {
		return c
	}
	r.inFormat1 = true
	f := "$; $$"
	if st.declares && !isDeclaration(s) {
		f = "{ $; $$ }" // a goto may not jump over a declaration
	}
	return format(f, list(st.before, "; "), lineOf(s.Pos()), c).over(s.Pos(), s.End())
}

func isDeclaration(s ast.Stmt) bool {
	switch s := s.(type) {
	case *ast.DeclStmt:
		return true
	case *ast.AssignStmt:
		return s.Tok == token.DEFINE
	}
	return false
}

// headline returns the text of s without its body.
func (r *rewriter) headline(s ast.Stmt) string {
	end := s.End()
	switch s := s.(type) {
	case *ast.IfStmt:
		end = s.Body.Lbrace
	case *ast.ForStmt:
		end = s.Body.Lbrace
	case *ast.RangeStmt:
		end = s.Body.Lbrace
	case *ast.SwitchStmt:
		end = s.Body.Lbrace
	case *ast.TypeSwitchStmt:
		end = s.Body.Lbrace
	case *ast.SelectStmt:
		end = s.Body.Lbrace
	case *ast.LabeledStmt:
		return r.headline(s.Stmt)
	}
	return r.text(s.Pos(), end)
}

// stmt rewrites s, which has the given label, and says what must come before
// it. That is nil for a statement that does nothing itself.
func (r *rewriter) stmt(s ast.Stmt, room room, label string) (*code, *statement) {
	switch s := s.(type) {
	case *ast.EmptyStmt:
		return splice(s), nil
	case *ast.BlockStmt:
		return r.block(s), nil
	case *ast.LabeledStmt:
		return r.labeled(s)
	case *ast.DeclStmt:
		if s.Decl.(*ast.GenDecl).Tok != token.VAR {
			return splice(s), nil
		}
	case *ast.BranchStmt:
		return r.branch(s)
	case *ast.IfStmt:
		return r.ifStmt(s, room)
	case *ast.SwitchStmt:
		return r.switchStmt(s, s.Init, s.Tag, s.Body, room)
	case *ast.TypeSwitchStmt:
		return r.switchStmt(s, s.Init, switched(s), s.Body, room)
	case *ast.SelectStmt:
		return r.selectStmt(s, room)
	case *ast.ForStmt:
		return r.forStmt(s, room, label)
	case *ast.RangeStmt:
		return r.rangeStmt(s, room, label)
	}
	return r.simple(s, room)
}

func (r *rewriter) labeled(s *ast.LabeledStmt) (*code, *statement) {
	facts := r.facts[r.Info.Defs[s.Label]]
	if facts&exited == 0 {
		return splice(s, r.listed(s.Stmt)), nil
	}
	// The label has to stay on its statement. A goto would miss what comes
	// before the label.
	room := anyRoom
	if facts&jumpedTo != 0 {
		room = noRoom
	}
	c, st := r.stmt(s.Stmt, room, s.Label.Name)
	return splice(s, c), st
}

// simple rewrites a statement that contains no other.
func (r *rewriter) simple(s ast.Stmt, room room) (*code, *statement) {
	return r.attempt(s, room, func() *code {
		switch s := s.(type) {
		case *ast.DeclStmt:
			return r.varDecl(s.Decl.(*ast.GenDecl))
		case *ast.GoStmt:
			return r.goStmt(s)
		case *ast.DeferStmt:
			return r.deferStmt(s)
		}
		return r.consume(s.Pos(), s.End(), func() *value { return r.action(s) }).code
	})
}

func (r *rewriter) action(s ast.Stmt) *value {
	switch s := s.(type) {
	case *ast.ExprStmt:
		return r.join(s, r.expr(s.X))
	case *ast.AssignStmt:
		return r.assign(assignment{Stmt: s, lhs: s.Lhs, rhs: s.Rhs, tok: s.Tok})
	case *ast.IncDecStmt:
		return r.assign(assignment{Stmt: s, lhs: []ast.Expr{s.X}, tok: s.Tok})
	case *ast.SendStmt:
		ch, v := r.expr(s.Chan), r.expr(s.Value)
		r.perform(r.newOperation("Send", s, ch, byObject), ch, v)
		return r.join(s, ch, v)
	case *ast.ReturnStmt:
		values := r.exprs(s.Results)
		if r.fn.results && len(values) > 0 {
			r.perform(r.newOperation("Any", s, nil, 0), values...)
		}
		return r.join(s, values...)
	}
	r.fail("a kind of statement that foxgo does not know")
	return r.join(s)
}

func (r *rewriter) varDecl(d *ast.GenDecl) *code {
	if len(d.Specs) > 1 {
		r.st.room = noRoom // one may use the variables of another
	}
	var parts []*code
	for _, spec := range d.Specs {
		v := r.consume(spec.Pos(), spec.End(), func() *value {
			return r.join(spec, r.exprs(spec.(*ast.ValueSpec).Values)...)
		})
		parts = append(parts, v.code)
	}
	return splice(d, parts...)
}

func (r *rewriter) goStmt(s *ast.GoStmt) *code {
	return r.consume(s.Call.Pos(), s.Call.Rparen, func() *value {
		call, operands := r.prepare(s.Call)
		op := r.newOperation("Any", s, nil, 0)
		if call.name == "Step" {
			op.name = "Go"
		}
		r.perform(op, operands...)
		return r.join(s, operands...)
	}).code
}

// deferStmt defers the call's yield after the call, so that it runs before it.
// The call stays the deferred function, as recover needs.
func (r *rewriter) deferStmt(s *ast.DeferStmt) *code {
	var yield *code
	v := r.consume(s.Call.Pos(), s.Call.Rparen, func() *value {
		op, operands := r.prepare(s.Call)
		switch {
		case op.name == "":
		case op.name == "Step":
			r.willCall()
		case op.subject == nil || op.subject.repeatable && r.st.effect == nil:
			yield = r.yieldFor(op)
		default:
			yield = r.yieldKept(op, r.keep(op))
		}
		return r.join(s, operands...)
	})
	if yield == nil {
		return v.code
	}
	return format("$; defer $", v.code, yield).over(s.Pos(), s.End())
}

// header rewrites the optional init statement and expression with which s
// begins, and puts the result around the rest of its parts.
func (r *rewriter) header(s, init ast.Stmt, e ast.Expr, room room, rest func() []*code) (*code, *statement) {
	var parts []*code
	st := &statement{}
	if init != nil {
		var c *code
		c, st = r.simple(init, room)
		parts = append(parts, c)
		room &^= forYields // e may use what init declares
	}
	if e == nil {
		return splice(s, append(parts, rest()...)...), st
	}
	c, inner := r.condition(e, room, s)
	switch {
	case init == nil:
		st = inner
	case len(inner.before) > 0 || inner.failed != "" && room != noRoom:
		// The temporaries go between the two, so init leaves the header.
		if st.failed != "" {
			st.before = append(st.before, r.yield("Any", r.textOf(init)))
		}
		st.before = slices.Concat(st.before, parts, inner.before)
		st.declares, st.failed = true, inner.failed
		parts[0] = format(" ").over(init.Pos(), init.End())
	case inner.failed != "":
		st.failed = inner.failed
	}
	return splice(s, append(append(parts, c), rest()...)...), st
}

// condition rewrites an expression in the header of s.
func (r *rewriter) condition(e ast.Expr, room room, s ast.Stmt) (*code, *statement) {
	c, st := r.attempt(e, room, func() *code { return r.whole(e).code })
	if _, loop := s.(*ast.ForStmt); loop && st.failed != "" {
		c = format("$ == 0 && ($)", r.yield("Any", r.textOf(e)), c).over(e.Pos(), e.End())
	}
	return c, st
}

func (r *rewriter) ifStmt(s *ast.IfStmt, room room) (*code, *statement) {
	return r.header(s, s.Init, s.Cond, room, func() []*code {
		parts := []*code{r.block(s.Body)}
		switch e := s.Else.(type) {
		case *ast.BlockStmt:
			parts = append(parts, r.block(e))
		case *ast.IfStmt:
			c, st := r.ifStmt(e, forTemps)
			st.declares = true // so that anything before it is in a block
			parts = append(parts, r.finish(e, c, st))
		}
		return parts
	})
}

// switched returns the x in the x.(type) of s.
func switched(s *ast.TypeSwitchStmt) ast.Expr {
	if a, ok := s.Assign.(*ast.AssignStmt); ok {
		return a.Rhs[0].(*ast.TypeAssertExpr).X
	}
	return s.Assign.(*ast.ExprStmt).X.(*ast.TypeAssertExpr).X
}

func (r *rewriter) switchStmt(s, init ast.Stmt, tag ast.Expr, body *ast.BlockStmt, room room) (*code, *statement) {
	_, values := s.(*ast.SwitchStmt)
	failed := ""
	c, st := r.header(s, init, tag, room, func() []*code {
		var parts []*code
		for _, clause := range body.List {
			clause := clause.(*ast.CaseClause)
			for _, e := range clause.List {
				if values {
					c, st := r.condition(e, noRoom, s)
					parts, failed = append(parts, c), max(failed, st.failed)
				}
			}
			parts = append(parts, r.stmts(clause.Body)...)
		}
		return parts
	})
	st.failed = max(st.failed, failed)
	return c, st
}
