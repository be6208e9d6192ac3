package rewrite

// Between a loop that advances and one that may be waiting, there is one that
// walks. It moves on by itself, so it is not spinning, but it is not sure to end:
//
//	for p != nil { p = p.next }              // walks: the list may be a ring
//	for len(s) > 0 { s = s[width(s):] }      // walks
//	for got < n { got += poll() }            // does not: that is up to others
//
// Each of its turns assigns a private variable on which its end depends, and
// which it computes from that variable's earlier value.

import (
	"go/ast"
	"go/token"
	"go/types"
	"slices"
)

// A flow is an assignment to a private variable.
type flow struct {
	stmt   ast.Node
	to     *types.Var
	value  ast.Expr // nil for ++ and --
	update bool     // it also uses the variable's own value
}

type walk struct {
	*progress
	flows map[*types.Var][]flow
	tests []ast.Expr // that decide whether the loop goes on
}

// walks reports whether every turn of a loop moves on by itself.
func (r *rewriter) walks(c cycle) bool {
	w := walk{progress: r.newProgress(c), flows: map[*types.Var][]flow{}}
	if !w.survey() {
		return false
	}
	tested := map[*types.Var]bool{}
	for _, test := range w.tests {
		w.sources(test, tested, false)
	}
	moves := map[ast.Node]bool{}
	for v, flows := range w.flows {
		if w.perTurn(v) || !slices.ContainsFunc(flows, w.movesOn) || !w.decides(v, tested) {
			continue
		}
		for _, f := range flows { // starting afresh, after a failed compare-and-swap, is a move too
			moves[f.stmt] = true
		}
	}
	return len(moves) > 0 && w.inEveryTurn(func(s ast.Stmt) bool { return moves[s] })
}

// survey fills flows and tests. It gives up on a loop that is too large.
func (w *walk) survey() bool {
	w.test(w.cond, token.LOR)
	exits := counters{rewriter: w.rewriter, from: w.Pos(), to: w.End()}
	nodes := 0
	visit := func(n ast.Node, stack []ast.Node) bool {
		nodes++
		switch n := n.(type) {
		case *ast.FuncLit:
			return false
		case *ast.IncDecStmt:
			w.record(n, []ast.Expr{n.X}, []ast.Expr{nil}, true)
		case *ast.AssignStmt:
			w.record(n, n.Lhs, n.Rhs, n.Tok != token.ASSIGN && n.Tok != token.DEFINE)
		}
		if exits.leaves(n, stack) {
			w.testsAround(stack)
		}
		return nodes <= maxLoopNodes
	}
	for _, s := range w.turnStmts() {
		ast.PreorderStack(s, nil, visit)
	}
	return nodes <= maxLoopNodes && len(w.flows) <= maxWalkVariables
}

func (w *walk) record(s ast.Stmt, targets, values []ast.Expr, update bool) {
	for i, target := range targets {
		if v := w.root(target); v != nil && !w.shared(v) {
			w.flows[v] = append(w.flows[v], flow{s, v, values[min(i, len(values)-1)], update})
		}
	}
}

// testsAround adds the conditions under which a way out of the loop is taken.
func (w *walk) testsAround(stack []ast.Node) {
	for _, outer := range stack {
		switch s := outer.(type) {
		case *ast.IfStmt:
			w.test(s.Cond, token.LAND)
		case *ast.SwitchStmt:
			w.test(s.Tag, token.LAND)
		case *ast.TypeSwitchStmt:
			w.test(switched(s), token.LAND)
		case *ast.CaseClause:
			for _, e := range s.List {
				w.test(e, token.LAND)
			}
		}
	}
}

// test adds a condition, unless the loop goes on in any case until a poll
// agrees, as in "for i < 3 || !done()". both is the operator that says so.
func (w *walk) test(cond ast.Expr, both token.Token) {
	onlyPolls := func(e ast.Expr) bool {
		return w.polls(e) && !w.mentions(e, func(v *types.Var) bool { return w.moves[v] != still || w.perTurn(v) })
	}
	if e, ok := ast.Unparen(cond).(*ast.BinaryExpr); ok && e.Op == both && (onlyPolls(e.X) || onlyPolls(e.Y)) {
		return
	}
	if cond != nil && !slices.Contains(w.tests, cond) {
		w.tests = append(w.tests, cond)
	}
}

// mentions reports whether f holds for a variable in e.
func (w *walk) mentions(e ast.Expr, f func(*types.Var) bool) bool {
	if e == nil {
		return false
	}
	for n := range ast.Preorder(e) {
		if id, ok := n.(*ast.Ident); ok && w.variable(id) != nil && f(w.variable(id)) {
			return true
		}
	}
	return false
}

// polls reports whether e receives, or calls what may look at other goroutines' work.
func (w *walk) polls(e ast.Expr) bool {
	if e == nil {
		return false
	}
	for n := range ast.Preorder(e) {
		if call, ok := n.(*ast.CallExpr); w.isEffect(n) && (!ok || w.builtin(call) == "") {
			return true
		}
	}
	return false
}

// sources adds to a set the variables from which the loop computes e.
func (w *walk) sources(e ast.Expr, set map[*types.Var]bool, throughPolls bool) map[*types.Var]bool {
	w.mentions(e, func(v *types.Var) bool {
		if !set[v] {
			set[v] = true
			for _, f := range w.flows[v] {
				if throughPolls || !w.polls(f.value) {
					w.sources(f.value, set, throughPolls)
				}
			}
		}
		return false
	})
	return set
}

// from returns all the variables from which the loop computes v.
func (w *walk) from(v *types.Var) map[*types.Var]bool {
	set := map[*types.Var]bool{}
	for _, f := range w.flows[v] {
		w.sources(f.value, set, true)
	}
	return set
}

// decides reports whether v is tested, or is computed in turn with a variable that is.
func (w *walk) decides(v *types.Var, tested map[*types.Var]bool) bool {
	if tested[v] {
		return true
	}
	for source := range w.from(v) {
		if tested[source] && w.from(source)[v] {
			return true
		}
	}
	return false
}

// movesOn reports whether f computes its variable from the earlier value, other
// than by adding what a poll has brought.
func (w *walk) movesOn(f flow) bool {
	amount := f.value
	if !f.update {
		amount = w.amount(f)
		if amount == nil {
			return w.sources(f.value, map[*types.Var]bool{}, true)[f.to]
		}
	}
	sources := w.sources(amount, map[*types.Var]bool{}, true)
	polled := w.polls(amount)
	for v := range sources {
		polled = polled || slices.ContainsFunc(w.flows[v], func(f flow) bool { return w.polls(f.value) })
	}
	return sources[f.to] || !polled
}

// amount returns the x of v = v + x, v = v - x or v = append(v, x...), or else nil.
func (w *walk) amount(f flow) ast.Expr {
	switch e := ast.Unparen(f.value).(type) {
	case *ast.BinaryExpr:
		if w.variable(e.X) == f.to {
			return e.Y
		}
	case *ast.CallExpr:
		if w.builtin(e) == "append" && e.Ellipsis.IsValid() && w.variable(e.Args[0]) == f.to {
			return e.Args[1]
		}
	}
	return nil
}
