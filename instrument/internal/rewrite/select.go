package rewrite

import (
	"go/ast"
	"go/token"
)

// selectStmt announces the select after the operands of all its cases, and the
// case that is taken at the start of its clause.
func (r *rewriter) selectStmt(s *ast.SelectStmt, room room) (*code, *statement) {
	rewritten := map[ast.Expr]*code{}
	keyword := &ast.Ident{NamePos: s.Select, Name: "select"}
	_, st := r.attempt(keyword, room&forYields, func() *code {
		var operands []*value
		for _, clause := range s.Body.List {
			for _, e := range commOperands(clause.(*ast.CommClause).Comm) {
				v := r.whole(e)
				operands, rewritten[e] = append(operands, v), v.code
			}
		}
		r.announce(r.newOperation("Select", keyword, nil, 0), operands...)
		return nil
	})

	var parts []*code
	for _, clause := range s.Body.List {
		clause := clause.(*ast.CommClause)
		var operands []*code
		for _, e := range commOperands(clause.Comm) {
			if st.failed != "" {
				rewritten[e] = r.verbatim(e)
			}
			operands = append(operands, rewritten[e])
		}
		parts = append(append(parts, r.comm(clause, operands)...), r.stmts(clause.Body)...)
	}
	return splice(s, parts...), st
}

// commOperands returns what a select evaluates for a case before it chooses.
func commOperands(comm ast.Stmt) []ast.Expr {
	switch s := comm.(type) {
	case *ast.SendStmt:
		return []ast.Expr{s.Chan, s.Value}
	case *ast.ExprStmt:
		return []ast.Expr{ast.Unparen(s.X).(*ast.UnaryExpr).X}
	case *ast.AssignStmt:
		return []ast.Expr{ast.Unparen(s.Rhs[0]).(*ast.UnaryExpr).X}
	}
	return nil
}

// comm returns the parts of a clause that come before its body.
func (r *rewriter) comm(clause *ast.CommClause, operands []*code) []*code {
	text := "default"
	if clause.Comm != nil {
		text = r.textOf(clause.Comm)
	}
	taken := r.yield("Case", text)
	s, ok := clause.Comm.(*ast.AssignStmt)
	if !ok || s.Tok == token.DEFINE || r.localNames(s.Lhs) {
		return append(operands, format(" $;", taken).at(clause.Colon+1))
	}

	// The case receives into temporaries, and the clause begins by storing them.
	receive := &value{code: splice(s.Rhs[0], operands...), expr: s.Rhs[0]}
	names, temps := r.temporaries(receive)
	store, st := r.attempt(s, anyRoom, func() *code {
		received := *temps
		received.code = list(temps.parts, ", ").over(temps.from, temps.to)
		return r.consume(s.Pos(), s.TokPos, func() *value {
			return r.assign(assignment{Stmt: s, lhs: s.Lhs, rhs: s.Rhs, tok: s.Tok, received: &received})
		}).code
	})
	if st.failed != "" {
		var parts []*code
		for _, e := range s.Lhs {
			parts = append(parts, r.verbatim(e))
		}
		store = splice(s, append(parts, temps.code)...)
	}
	return []*code{
		format("$ := $", names, receive.code).over(s.Pos(), s.End()),
		format(" $; $$;", taken, lineOf(s.Pos()), r.finish(s, store, st)).at(clause.Colon + 1),
	}
}

// localNames reports whether targets are all absent, blank or variables that
// are not shared.
func (r *rewriter) localNames(targets []ast.Expr) bool {
	for _, e := range targets {
		if v := r.variable(e); !isBlank(e) && (v == nil || r.shared(v)) {
			return false
		}
	}
	return true
}
