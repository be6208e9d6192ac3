package show

// The statements with a header, where there is no line for a yield.

import (
	"go/token"
	"slices"

	"github.com/dave/dst"
)

// header adds s, an if or a switch. test opens what follows init in its header,
// and body the rest. A yield between init and test takes init out of the header.
func (f *function) header(s dst.Stmt, init *dst.Stmt, test, body func()) {
	*init = f.simple(*init)
	between := f.apart(test)
	body()
	if *init == nil || len(between) == 0 {
		f.out = append(f.out, between...)
		f.add(s)
		return
	}
	first := *init
	*init = nil
	stmts := f.apart(func() {
		f.add(first)
		f.out = append(f.out, between...)
		f.add(s)
	})
	if isDeclaration(first) {
		f.add(block(stmts))
	} else {
		f.out = append(f.out, stmts...)
	}
}

func (f *function) ifStmt(s *dst.IfStmt) {
	f.header(s, &s.Init, func() { f.expr(&s.Cond) }, func() {
		f.block(s.Body)
		switch other := s.Else.(type) {
		case *dst.BlockStmt:
			f.block(other)
		case *dst.IfStmt:
			stmts := f.apart(func() { f.ifStmt(other) })
			s.Else = stmts[0]
			if len(stmts) > 1 {
				s.Else = block(stmts)
			}
			s.Else.Decorations().Before, s.Else.Decorations().After = dst.None, dst.None
		}
	})
}

// switchStmt turns each case that has yields into a function literal, as it is
// evaluated only if the earlier ones do not match.
func (f *function) switchStmt(s *dst.SwitchStmt) {
	before := map[*dst.Expr][]dst.Stmt{}
	var cases []*dst.Expr
	for _, clause := range s.Body.List {
		list := clause.(*dst.CaseClause).List
		for i := range list {
			cases = append(cases, &list[i])
			if stmts := f.apart(func() { f.expr(&list[i]) }); len(stmts) > 0 {
				before[&list[i]] = stmts
			}
		}
	}
	f.header(s, &s.Init, func() {
		f.expr(&s.Tag)
		if len(before) == 0 || s.Tag == nil {
			return
		}
		tag := f.temporary()
		f.add(assign(token.DEFINE, s.Tag, tag))
		s.Tag = nil
		for _, slot := range cases {
			test := &dst.BinaryExpr{X: dst.NewIdent(tag), Op: token.EQL, Y: *slot}
			replace(slot, test)
		}
	}, func() { f.clauses(s.Body) })

	for slot, stmts := range before {
		result := &dst.ReturnStmt{Results: []dst.Expr{*slot}}
		result.Decs.Before, result.Decs.After = dst.NewLine, dst.NewLine
		replace(slot, called(append(stmts, result), &dst.Field{Type: dst.NewIdent("bool")}))
	}
}

func (f *function) clauses(body *dst.BlockStmt) {
	for _, clause := range body.List {
		switch c := clause.(type) {
		case *dst.CaseClause:
			c.Body = f.list(c.Body, &c.Decs.Colon)
		case *dst.CommClause:
			c.Body = f.list(c.Body, &c.Decs.Colon)
		}
	}
}

// selectStmt adds what a select evaluates before it chooses.
func (f *function) selectStmt(s *dst.SelectStmt) {
	channel := func(receive dst.Expr) *dst.Expr { return &unparen(receive).(*dst.UnaryExpr).X }
	for _, clause := range s.Body.List {
		switch comm := clause.(*dst.CommClause).Comm.(type) {
		case *dst.SendStmt:
			f.each(&comm.Chan, &comm.Value)
		case *dst.ExprStmt:
			f.expr(channel(comm.X))
		case *dst.AssignStmt:
			f.expr(channel(comm.Rhs[0]))
		}
	}
	f.clauses(s.Body)
}

// forStmt moves a condition that has yields into the body, and such a post
// statement into a function literal, where continue still reaches it.
func (f *function) forStmt(s *dst.ForStmt) {
	s.Init = f.simple(s.Init)
	test := f.apart(func() {
		f.expr(&s.Cond)
		if len(f.out) > 0 {
			leave := f.apart(func() { f.add(&dst.BranchStmt{Tok: token.BREAK}) })
			f.add(&dst.IfStmt{Cond: not(s.Cond), Body: block(leave)})
			s.Cond = nil
		}
	})
	post := f.apart(func() {
		s.Post = f.simple(s.Post)
		if len(f.out) > 0 {
			f.add(s.Post)
		}
	})
	if len(post) > 0 {
		s.Post = &dst.ExprStmt{X: called(post)}
	}
	f.block(s.Body)
	s.Body.List = slices.Concat(test, s.Body.List)
}
