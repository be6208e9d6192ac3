package show

// Small pieces of syntax.

import (
	"go/token"

	"github.com/dave/dst"
)

// replace puts e in a slot, and gives it the comments and line breaks around
// what was there.
func replace(slot *dst.Expr, e dst.Expr) {
	old, decs := (*slot).Decorations(), e.Decorations()
	decs.Before, decs.After = old.Before, old.After
	decs.Start.Prepend(old.Start...)
	decs.End.Append(old.End...)
	*old = dst.NodeDecs{}
	*slot = e
}

// bare returns a copy of e, on one line and without comments.
func bare(e dst.Expr) dst.Expr {
	e = dst.Clone(e).(dst.Expr)
	dst.Inspect(e, func(n dst.Node) bool {
		if n != nil {
			*n.Decorations() = dst.NodeDecs{}
		}
		return true
	})
	return e
}

// pointee returns the x of &x.
func pointee(e dst.Expr) dst.Expr { return e.(*dst.UnaryExpr).X }

func unparen(e dst.Expr) dst.Expr {
	for p, ok := e.(*dst.ParenExpr); ok; p, ok = e.(*dst.ParenExpr) {
		e = p.X
	}
	return e
}

func isNewline(decoration string) bool { return decoration == "\n" }

// assign returns a statement on a line of its own. The comments around value go around that.
func assign(tok token.Token, value dst.Expr, names ...string) dst.Stmt {
	s := &dst.AssignStmt{Tok: tok, Rhs: []dst.Expr{value}}
	for _, name := range names {
		s.Lhs = append(s.Lhs, dst.NewIdent(name))
	}
	s.Decs.NodeDecs, *value.Decorations() = *value.Decorations(), dst.NodeDecs{}
	s.Decs.Before, s.Decs.After = dst.NewLine, dst.NewLine
	return s
}

func block(stmts []dst.Stmt) *dst.BlockStmt { return &dst.BlockStmt{List: stmts} }

// called returns a function literal that is called at once.
func called(stmts []dst.Stmt, results ...*dst.Field) dst.Expr {
	signature := &dst.FuncType{Params: &dst.FieldList{}}
	if len(results) > 0 {
		signature.Results = &dst.FieldList{List: results}
	}
	return &dst.CallExpr{Fun: &dst.FuncLit{Type: signature, Body: block(stmts)}}
}

// not returns the opposite of a condition.
func not(cond dst.Expr) dst.Expr {
	switch e := cond.(type) {
	case *dst.UnaryExpr:
		if e.Op == token.NOT {
			replace(&cond, e.X)
			return cond
		}
	case *dst.BinaryExpr:
		switch e.Op { // not < and its kin, which NaN fails both ways
		case token.EQL:
			e.Op = token.NEQ
			return e
		case token.NEQ:
			e.Op = token.EQL
			return e
		}
		cond = &dst.ParenExpr{X: e}
	}
	return &dst.UnaryExpr{Op: token.NOT, X: cond}
}
