package rewrite

// Whether each way through a turn of a loop passes a statement of some kind.

import (
	"go/ast"
	"go/token"
)

// inEveryTurn reports whether each turn that is followed by another takes a step.
func (p *progress) inEveryTurn(isStep func(ast.Stmt) bool) bool {
	p.isStep = isStep
	stepped := p.run(p.cycle.stmts, p.stepped(p.post, false))
	return !p.stalls && (stepped || p.jump != nil) // without its goto, a cycle ends
}

func (p *progress) run(stmts []ast.Stmt, stepped bool) bool {
	for _, s := range stmts {
		stepped = p.stepped(s, stepped)
	}
	return stepped
}

// stepped reports whether a turn that gets past s has taken a step,
// given whether it had before s.
func (p *progress) stepped(s ast.Stmt, before bool) bool {
	if before {
		return true
	}
	switch s := s.(type) {
	case *ast.BlockStmt:
		return p.run(s.List, false)
	case *ast.LabeledStmt:
		return p.stepped(s.Stmt, false)
	case *ast.IfStmt:
		init := p.stepped(s.Init, false)
		then, otherwise := p.stepped(s.Body, init), p.stepped(s.Else, init)
		return then && otherwise
	case *ast.SwitchStmt:
		return p.stepped(s.Init, false) || p.inEveryClause(s.Body)
	case *ast.TypeSwitchStmt:
		return p.stepped(s.Init, false) || p.inEveryClause(s.Body)
	case *ast.SelectStmt:
		return p.inEveryClause(s.Body)
	case *ast.ForStmt:
		p.innerLoop(s.Body)
	case *ast.RangeStmt:
		p.innerLoop(s.Body)
	case *ast.BranchStmt:
		p.branch(s)
		return true // nothing gets past it
	}
	return p.exits(s) || p.isStep(s)
}

func (p *progress) inEveryClause(body *ast.BlockStmt) bool {
	skips, all, oneRuns := p.skips, true, false
	for _, clause := range body.List {
		switch c := clause.(type) {
		case *ast.CaseClause:
			all, oneRuns = p.run(c.Body, false) && all, oneRuns || c.List == nil
		case *ast.CommClause:
			all, oneRuns = p.run(c.Body, false) && all, true
		}
	}
	return all && oneRuns && p.skips == skips
}

// innerLoop looks for ways from the body of an inner loop to the next turn of this one.
func (p *progress) innerLoop(body *ast.BlockStmt) {
	p.depth++
	p.stepped(body, false)
	p.depth--
}

// branch records a jump that can be reached without a step.
func (p *progress) branch(s *ast.BranchStmt) {
	switch {
	case s.Label != nil && p.exits(s):
	case s.Tok == token.GOTO, s.Tok == token.CONTINUE && (s.Label == nil && p.depth == 0 || s.Label != nil && s.Label.Name == p.cycle.label):
		p.stalls = true
	default:
		p.skips++
	}
}
