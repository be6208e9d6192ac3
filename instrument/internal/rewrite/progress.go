package rewrite

// The scheduler takes a loop for work, and never for a hang, only if each of its
// turns brings it nearer to its end, whatever other goroutines do:
//
//	for i := 0; i < n; i++ { ... }          // advances
//	for got < n { if pop() { got++ } }      // does not: a turn may leave got as it was
//	for p != nil { p = p.next }             // nor this, but see walk.go
//
// So each turn must test a comparison that can end the loop by itself, and take
// a step with a private variable in it, and nothing may undo those steps.

import (
	"go/ast"
	"go/constant"
	"go/token"
	"go/types"
	"slices"
)

// A cycle is a for statement, or the statements from a label to a goto.
type cycle struct {
	ast.Node
	stmts []ast.Stmt // for a goto, it may go on beyond the cycle

	label string
	cond  ast.Expr
	post  ast.Stmt
	jump  *ast.BranchStmt
}

func (c cycle) contains(pos token.Pos) bool { return c.Pos() <= pos && pos < c.End() }

// A direction is how a number or a length changes in a loop.
type direction uint8

const (
	still direction = 0
	up    direction = 1
	down  direction = 2
	// erratic is both, or either.
	erratic = up | down
)

func (d direction) reversed() direction { return d&up<<1 | d&down>>1 }

// A step is a statement that moves a variable in one direction.
type step struct {
	variable  *types.Var
	direction direction
	stride    *types.Var // if not nil, that holds only while this is above 0
}

type progress struct {
	*rewriter
	cycle
	steps   map[ast.Stmt]step
	moves   map[*types.Var]direction // the private variables that the loop changes
	nearing map[*types.Var]bool      // those whose steps lead to its end

	isStep func(ast.Stmt) bool
	stalls bool // a turn can end without such a step
	skips  int  // the breaks and the like that can be reached without one
	depth  int  // of inner loops
}

func (r *rewriter) newProgress(c cycle) *progress {
	if i := slices.IndexFunc(c.stmts, func(s ast.Stmt) bool { return s.Pos() >= c.End() }); i >= 0 {
		c.stmts = c.stmts[:i]
	}
	p := &progress{
		rewriter: r, cycle: c,
		steps: map[ast.Stmt]step{}, moves: map[*types.Var]direction{}, nearing: map[*types.Var]bool{},
	}
	if !p.findMoves() {
		clear(p.moves) // so that nothing nears the end
	}
	return p
}

// turnStmts returns the statements of a turn.
func (c cycle) turnStmts() []ast.Stmt {
	if c.post == nil {
		return c.stmts
	}
	return append(slices.Clip(c.stmts), c.post)
}

// advances reports whether every turn of a loop brings its end nearer, provided
// that the variables named by strides are above 0.
func (r *rewriter) advances(c cycle) (ok bool, strides []string) {
	p := r.newProgress(c)
	for _, s := range p.steps {
		if s.stride != nil && p.moves[s.stride] != still {
			p.moves[s.variable] = erratic
		}
	}
	p.findTests()
	if len(p.nearing) == 0 || !p.inEveryTurn(func(s ast.Stmt) bool { return p.nearing[p.steps[s].variable] }) {
		return false, nil
	}
	for _, s := range p.steps {
		if s.stride != nil && p.nearing[s.variable] {
			strides = append(strides, s.stride.Name())
		}
	}
	slices.Sort(strides)
	return true, slices.Compact(strides)
}

// findMoves fills steps and moves. It gives up on a loop that is too large.
func (p *progress) findMoves() bool {
	if s, ok := p.Node.(*ast.RangeStmt); ok {
		p.ranges(s)
	}
	nodes := 0
	for _, s := range p.turnStmts() {
		for n := range ast.Preorder(s) {
			nodes++
			if nodes > maxLoopNodes {
				return false
			}
			switch n := n.(type) {
			case *ast.IncDecStmt:
				p.assigned(n, n.X, n.Tok, nil)
			case *ast.AssignStmt:
				for i, target := range n.Lhs {
					if len(n.Lhs) == len(n.Rhs) {
						p.assigned(n, target, n.Tok, n.Rhs[i])
					} else {
						p.assigned(n, target, token.ILLEGAL, nil)
					}
				}
			case *ast.RangeStmt:
				p.ranges(n)
			}
		}
	}
	return true
}

func (p *progress) ranges(s *ast.RangeStmt) {
	p.assigned(s, s.Key, token.ILLEGAL, nil)
	p.assigned(s, s.Value, token.ILLEGAL, nil)
}

// assigned records "target tok value" in the statement s.
func (p *progress) assigned(s ast.Stmt, target ast.Expr, tok token.Token, value ast.Expr) {
	v := p.root(target)
	if v == nil || p.shared(v) || p.perTurn(v) {
		return
	}
	taken := step{direction: erratic}
	if p.variable(target) == v {
		taken = p.stepOf(v, tok, value)
	}
	p.moves[v] |= taken.direction
	if _, second := p.steps[s]; taken.direction != erratic && !second {
		taken.variable = v
		p.steps[s] = taken
	} else if taken.stride != nil {
		p.moves[v] = erratic
	}
}

// perTurn reports whether each turn declares v anew.
func (p *progress) perTurn(v *types.Var) bool {
	return len(p.cycle.stmts) > 0 && p.cycle.stmts[0].Pos() <= v.Pos() && v.Pos() < p.End()
}

// stepOf returns the step that "v tok value" is.
func (p *progress) stepOf(v *types.Var, tok token.Token, value ast.Expr) step {
	if tok == token.ASSIGN {
		switch e := ast.Unparen(value).(type) {
		case *ast.BinaryExpr:
			if p.variable(e.X) == v {
				return p.stepOf(v, e.Op, e.Y)
			}
		case *ast.SliceExpr:
			if p.variable(e.X) == v && p.shortens(e) {
				return step{direction: down}
			}
		case *ast.CallExpr:
			if p.builtin(e) == "append" && p.variable(e.Args[0]) == v && len(e.Args) > 1 && !e.Ellipsis.IsValid() {
				return step{direction: up}
			}
		}
	}
	switch tok {
	case token.INC:
		return step{direction: up}
	case token.DEC:
		return step{direction: down}
	case token.ADD, token.ADD_ASSIGN, token.SHL, token.SHL_ASSIGN:
		return p.stepBy(value, 0, up)
	case token.SUB, token.SUB_ASSIGN, token.SHR, token.SHR_ASSIGN:
		return p.stepBy(value, 0, down)
	case token.MUL, token.MUL_ASSIGN:
		return p.stepBy(value, 1, up)
	case token.QUO, token.QUO_ASSIGN:
		return p.stepBy(value, 1, down)
	}
	return step{direction: erratic}
}

// stepBy returns a step in the direction d, if e is above the neutral value.
func (p *progress) stepBy(e ast.Expr, neutral int64, d direction) step {
	if p.above(e, neutral) {
		return step{direction: d}
	}
	// The yield tests a stride by its name, which may mean another variable at a goto.
	if v := p.variable(e); v != nil && neutral == 0 && p.jump == nil && !p.shared(v) && !p.perTurn(v) {
		if b, ok := core(v.Type()).(*types.Basic); ok && b.Info()&(types.IsInteger|types.IsFloat) != 0 {
			return step{direction: d, stride: v}
		}
	}
	return step{direction: erratic}
}

// above reports whether e is a constant greater than n.
func (p *progress) above(e ast.Expr, n int64) bool {
	v := p.Info.Types[e].Value
	return v != nil && (v.Kind() == constant.Int || v.Kind() == constant.Float) && constant.Compare(v, token.GTR, constant.MakeInt64(n))
}

// shortens reports whether e is s[1:], s[:len(s)-1] or the like.
func (p *progress) shortens(e *ast.SliceExpr) bool {
	if e.High == nil {
		return p.above(e.Low, 0)
	}
	high, ok := e.High.(*ast.BinaryExpr)
	if !ok || high.Op != token.SUB || !p.above(high.Y, 0) {
		return false
	}
	call, ok := high.X.(*ast.CallExpr)
	return ok && p.builtin(call) == "len" && p.variable(call.Args[0]) == p.variable(e.X)
}

// findTests fills nearing from the conditions that every turn evaluates.
func (p *progress) findTests() {
	p.endsWhen(p.cond, false)
	for _, s := range p.cycle.stmts {
		for l, ok := s.(*ast.LabeledStmt); ok; l, ok = s.(*ast.LabeledStmt) {
			s = l.Stmt
		}
		if test, ok := s.(*ast.IfStmt); ok && len(test.Body.List) > 0 {
			switch last := test.Body.List[len(test.Body.List)-1]; {
			case last == p.jump:
				p.endsWhen(test.Cond, false)
			case p.exits(last) && !p.jumps(test.Body):
				p.endsWhen(test.Cond, true)
			}
		}
		if p.jumps(s) {
			return
		}
	}
}

// exits reports whether s, which is in no inner loop, switch or select, leaves the loop.
func (p *progress) exits(s ast.Stmt) bool {
	switch s := s.(type) {
	case *ast.ReturnStmt:
		return true
	case *ast.ExprStmt:
		call, ok := s.X.(*ast.CallExpr)
		return ok && p.neverReturns(call)
	case *ast.BranchStmt:
		if s.Label == nil {
			return s.Tok == token.BREAK
		}
		if s.Label.Name == p.cycle.label {
			return s.Tok == token.BREAK
		}
		label := p.Info.Uses[s.Label]
		return label != nil && !p.contains(label.Pos())
	}
	return false
}

// jumps reports whether s can skip the rest of a turn, and yet stay in the loop.
func (p *progress) jumps(s ast.Stmt) bool {
	probe := *p
	probe.stalls, probe.isStep = false, func(ast.Stmt) bool { return false }
	probe.stepped(s, false)
	return probe.stalls
}

// endsWhen notes the variables whose steps will give cond the value at which the loop ends.
func (p *progress) endsWhen(cond ast.Expr, value bool) {
	switch e := ast.Unparen(cond).(type) {
	case *ast.UnaryExpr:
		if e.Op == token.NOT {
			p.endsWhen(e.X, !value)
		}
	case *ast.BinaryExpr:
		if e.Op == token.LOR && value || e.Op == token.LAND && !value {
			p.endsWhen(e.X, value)
			p.endsWhen(e.Y, value)
			return
		}
		var moving []*types.Var
		d := p.drift(e.X, &moving) | p.drift(e.Y, &moving).reversed()
		if !value {
			d = d.reversed()
		}
		switch {
		case d == up && (e.Op == token.GTR || e.Op == token.GEQ),
			d == down && (e.Op == token.LSS || e.Op == token.LEQ),
			d != erratic && (e.Op == token.EQL && value || e.Op == token.NEQ && !value):
			for _, v := range moving {
				p.nearing[v] = true
			}
		}
	}
}

// drift returns how e changes from turn to turn, and adds the variables that
// move it to a list. What the loop does not compute is taken to stand still.
func (p *progress) drift(e ast.Expr, moving *[]*types.Var) direction {
	switch e := ast.Unparen(e).(type) {
	case *ast.Ident:
		v := p.variable(e)
		if p.moves[v] != still {
			*moving = append(*moving, v)
		}
		return p.moves[v]
	case *ast.BinaryExpr:
		switch e.Op {
		case token.ADD, token.MUL, token.SHL:
			return p.drift(e.X, moving) | p.drift(e.Y, moving)
		case token.SUB, token.QUO, token.SHR:
			return p.drift(e.X, moving) | p.drift(e.Y, moving).reversed()
		}
	case *ast.CallExpr:
		if len(e.Args) == 1 && (p.builtin(e) == "len" || p.Info.Types[e.Fun].IsType()) {
			return p.drift(e.Args[0], moving)
		}
	}
	for n := range ast.Preorder(e) {
		if id, ok := n.(*ast.Ident); ok && p.moves[p.variable(id)] != still {
			return erratic
		}
	}
	return still
}
