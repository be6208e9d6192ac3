package rewrite

import (
	"go/ast"
	"go/token"
	"go/types"
)

// hasCounter reports whether a loop looks as if it counted: it computes a
// variable of its own goroutine from that variable's last value, and tests it,
// in its own condition or in that of an if that leaves it. The answer is part of
// the site of the loop's yield, so a change to it breaks saved findings.
func (r *rewriter) hasCounter(c cycle) bool {
	p := counters{rewriter: r, from: c.Pos(), to: c.End(), facts: map[*types.Var]int{}}
	p.mention(c.cond, tested)
	stmts := c.stmts
	switch s := c.Node.(type) {
	case *ast.ForStmt:
		stmts = []ast.Stmt{s.Post, s.Body}
	case *ast.RangeStmt:
		stmts = []ast.Stmt{s.Body}
	}
	for _, s := range stmts {
		if p.found || p.nodes > maxLoopNodes || s != nil && s.Pos() >= p.to {
			break
		}
		if s != nil {
			ast.PreorderStack(s, nil, p.visit)
		}
	}
	return p.found
}

type counters struct {
	*rewriter
	from, to token.Pos
	facts    map[*types.Var]int
	nodes    int
	found    bool
}

const (
	updated = 1 << iota
	tested
)

func (p *counters) add(v *types.Var, fact int) {
	if v != nil && !p.shared(v) {
		p.facts[v] |= fact
		p.found = p.found || p.facts[v] == updated|tested
	}
}

func (p *counters) mention(e ast.Expr, fact int) {
	p.variables(e, func(v *types.Var) { p.add(v, fact) })
}

func (p *counters) variables(e ast.Expr, f func(*types.Var)) {
	if e == nil {
		return
	}
	for n := range ast.Preorder(e) {
		p.nodes++
		if p.nodes > maxLoopNodes {
			return
		}
		if id, ok := n.(*ast.Ident); ok {
			f(p.variable(id))
		}
	}
}

func (p *counters) visit(n ast.Node, stack []ast.Node) bool {
	p.nodes++
	if p.found || p.nodes > maxLoopNodes || n.Pos() >= p.to {
		return false
	}
	switch n := n.(type) {
	case *ast.FuncLit:
		return false
	case *ast.IncDecStmt:
		p.update(n.X, stack)
	case *ast.AssignStmt:
		for i, target := range n.Lhs {
			if n.Tok != token.ASSIGN && n.Tok != token.DEFINE {
				p.update(target, stack)
			} else if v := p.root(target); v != nil {
				p.variables(n.Rhs[min(i, len(n.Rhs)-1)], func(used *types.Var) {
					if used == v {
						p.update(target, stack)
					}
				})
			}
		}
	}
	if p.leaves(n, stack) {
		for _, outer := range stack {
			if s, ok := outer.(*ast.IfStmt); ok {
				p.mention(s.Cond, tested)
			}
		}
	}
	return true
}

// update records an update of target, unless each turn declares it anew.
func (p *counters) update(target ast.Expr, stack []ast.Node) {
	v := p.root(target)
	if v == nil {
		return
	}
	declaredFrom := p.from
	if len(stack) > 0 {
		declaredFrom = max(declaredFrom, stack[0].Pos())
	}
	if len(stack) == 0 || v.Pos() < declaredFrom {
		p.add(v, updated)
	}
}

// leaves reports whether n decides if the loop goes on.
func (p *counters) leaves(n ast.Node, stack []ast.Node) bool {
	switch n := n.(type) {
	case *ast.ReturnStmt:
		return true
	case *ast.CallExpr:
		return p.neverReturns(n)
	case *ast.BranchStmt:
		if n.Label != nil {
			label := p.Info.Uses[n.Label]
			if label == nil || n.End() == p.to && n.Tok == token.GOTO {
				return true // the goto that makes the loop
			}
			return label.Pos() < p.from || label.Pos() >= p.to
		}
		for _, outer := range stack {
			switch outer.(type) {
			case *ast.ForStmt, *ast.RangeStmt, *ast.SwitchStmt, *ast.TypeSwitchStmt, *ast.SelectStmt:
				return false
			}
		}
		return n.Tok == token.BREAK
	}
	return false
}

func (r *rewriter) neverReturns(call *ast.CallExpr) bool {
	f, _ := r.callee(call.Fun)
	return r.builtin(call) == "panic" || inPackage(f, "testing") && endsTest[f.Name()]
}

var endsTest = map[string]bool{"Fatal": true, "Fatalf": true, "FailNow": true, "Skip": true, "Skipf": true, "SkipNow": true}
