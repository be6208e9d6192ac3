package show

import (
	"go/token"
	"slices"

	"github.com/dave/dst"
)

// add appends a statement to the current list, on a line of its own.
func (f *function) add(s dst.Stmt) {
	decs := s.Decorations()
	decs.Before, decs.After = max(decs.Before, dst.NewLine), max(decs.After, dst.NewLine)
	f.out = append(f.out, s)
}

// apart returns the statements that do adds, without adding them.
func (f *function) apart(do func()) []dst.Stmt {
	out, pending := f.out, f.pending
	f.out, f.pending = nil, nil
	do()
	added := f.out
	f.out, f.pending = out, pending
	return added
}

func (f *function) block(b *dst.BlockStmt) { b.List = f.list(b.List, &b.Decs.Lbrace) }

// list opens a list of statements. opener holds the comments after its { or colon.
func (f *function) list(stmts []dst.Stmt, opener *dst.Decorations) []dst.Stmt {
	// A comment at the end of a line is about the user's code there.
	for i, s := range slices.Backward(stmts) {
		if decs := s.Decorations(); f.inserted(s) && decs.Before == dst.None {
			to := opener
			if i > 0 {
				to = &stmts[i-1].Decorations().End
			}
			to.Append(decs.End...)
			decs.End = nil
		}
	}
	var all []dst.Stmt
	for i := 0; i < len(stmts); i++ {
		s := stmts[i]
		opened := f.opened(s)
		for f.old != "" { // the read of an update stays with its write
			i++
			s = stmts[i]
			opened = append(opened, f.opened(s)...)
		}
		if needsBlock(s, opened) && slices.ContainsFunc(stmts[i+1:], f.isJumpedTo) {
			opened = f.apart(func() { f.add(block(opened)) })
		}
		all = append(all, opened...)
	}
	return all
}

// inserted reports whether s is the rewriter's own.
func (f *function) inserted(s dst.Stmt) bool {
	switch s := s.(type) {
	case *dst.EmptyStmt:
		return true
	case *dst.ExprStmt:
		return f.isYield(s.X)
	case *dst.DeferStmt:
		return f.isYield(s.Call)
	case *dst.DeclStmt: // of references
		specs := s.Decl.(*dst.GenDecl).Specs
		if len(specs) == 1 {
			spec, ok := specs[0].(*dst.ValueSpec)
			return ok && f.isTemporary(spec.Names[0])
		}
	}
	return false
}

// opened returns the statements that s becomes, with its comments around them.
func (f *function) opened(s dst.Stmt) []dst.Stmt {
	around := *s.Decorations()
	*s.Decorations() = dst.NodeDecs{}
	stmts := f.apart(func() { f.stmt(s) })
	if len(stmts) == 0 {
		if len(around.Start)+len(around.End) == 0 {
			return nil
		}
		stmts = []dst.Stmt{&dst.EmptyStmt{Implicit: true}}
	}
	first, last := stmts[0].Decorations(), stmts[len(stmts)-1].Decorations()
	first.Before, last.After = max(first.Before, around.Before), max(last.After, around.After)
	first.Start.Prepend(around.Start...)
	last.End.Append(around.End...)
	return stmts
}

// needsBlock reports whether s has become statements that declare temporaries of
// their own, over which no goto may jump.
func needsBlock(s dst.Stmt, opened []dst.Stmt) bool {
	_, labeled := s.(*dst.LabeledStmt)
	return !labeled && !isDeclaration(s) && slices.ContainsFunc(opened, isDeclaration)
}

func (f *function) isJumpedTo(s dst.Stmt) bool {
	l, ok := s.(*dst.LabeledStmt)
	return ok && slices.ContainsFunc(f.branches, func(b *dst.BranchStmt) bool {
		return b.Tok == token.GOTO && b.Label.Name == l.Label.Name
	})
}

func isDeclaration(s dst.Stmt) bool {
	a, assigns := s.(*dst.AssignStmt)
	_, declares := s.(*dst.DeclStmt)
	return declares || assigns && a.Tok == token.DEFINE
}

// stmt adds the statements that s becomes.
func (f *function) stmt(s dst.Stmt) {
	switch s := s.(type) {
	case *dst.BlockStmt:
		f.block(s)
		if f.onlyForTemporaries(s) {
			f.out = append(f.out, s.List...)
			return
		}
	case *dst.LabeledStmt:
		f.labeled(s)
		return
	case *dst.IfStmt:
		f.ifStmt(s)
		return
	case *dst.SwitchStmt:
		f.switchStmt(s)
		return
	case *dst.TypeSwitchStmt:
		f.header(s, &s.Init, func() { f.simple(s.Assign) }, func() { f.clauses(s.Body) })
		return
	case *dst.SelectStmt:
		f.selectStmt(s)
	case *dst.ForStmt:
		f.forStmt(s)
	case *dst.RangeStmt:
		for _, target := range []dst.Expr{s.Key, s.Value} { // evaluated in each turn, without yields
			if target != nil {
				f.functionsIn(target)
			}
		}
		f.expr(&s.X)
		f.block(s.Body)
	case *dst.DeclStmt:
		f.declaration(s)
		return
	default:
		if s := f.simple(s); s != nil {
			f.add(s)
		}
		return
	}
	f.add(s)
}

// onlyForTemporaries reports whether a block does nothing but limit their scope.
func (f *function) onlyForTemporaries(b *dst.BlockStmt) bool {
	found := false
	for _, s := range b.List {
		if a, ok := s.(*dst.AssignStmt); ok && a.Tok == token.DEFINE && f.isTemporary(a.Lhs[0]) {
			found = true
		} else if isDeclaration(s) {
			return false
		}
	}
	return found && len(b.Decs.Lbrace) == 0
}

// simple adds what comes before a statement that contains no other, and returns
// what is left of it, or nil.
func (f *function) simple(s dst.Stmt) dst.Stmt {
	defer func() { f.pending = nil }()
	switch s := s.(type) {
	case *dst.EmptyStmt:
		return nil
	case *dst.ExprStmt:
		if f.isYield(s.X) {
			f.announce(s.X)
			return nil
		}
		f.expr(&s.X)
	case *dst.SendStmt:
		f.each(&s.Chan, &s.Value)
	case *dst.ReturnStmt:
		f.exprs(&s.Results)
	case *dst.GoStmt:
		f.expr(&s.Call.Fun)
		f.exprs(&s.Call.Args)
	case *dst.DeferStmt:
		if f.isYield(s.Call) {
			s.Call = f.yieldCall()
		}
		f.expr(&s.Call.Fun)
		f.exprs(&s.Call.Args)
	case *dst.IncDecStmt:
		f.expr(&s.X)
		op := token.ADD
		if s.Tok == token.DEC {
			op = token.SUB
		}
		return f.finishUpdate(s, s.X, op, &dst.BasicLit{Kind: token.INT, Value: "1"})
	case *dst.AssignStmt:
		f.exprs(&s.Lhs)
		f.exprs(&s.Rhs)
		if s.Tok != token.ASSIGN && s.Tok != token.DEFINE {
			return f.finishUpdate(s, s.Lhs[0], s.Tok-token.ADD_ASSIGN+token.ADD, s.Rhs[0])
		}
	}
	return s
}

// finishUpdate returns s, which is "place op= operand", or only its write if
// its read has been added.
func (f *function) finishUpdate(s dst.Stmt, place dst.Expr, op token.Token, operand dst.Expr) dst.Stmt {
	if f.old == "" {
		return s
	}
	value := &dst.BinaryExpr{X: dst.NewIdent(f.old), Op: op, Y: operand}
	f.old = ""
	write := &dst.AssignStmt{Lhs: []dst.Expr{place}, Tok: token.ASSIGN, Rhs: []dst.Expr{value}}
	write.Decs.NodeDecs = *s.Decorations()
	if a, ok := s.(*dst.AssignStmt); ok {
		write.Decs.Tok = a.Decs.Tok
	}
	return write
}

// declaration splits a group of variables before each that has yields, since
// those may use the earlier ones.
func (f *function) declaration(s *dst.DeclStmt) {
	if f.inserted(s) {
		return
	}
	group := s.Decl.(*dst.GenDecl)
	specs := group.Specs
	group.Specs = nil
	for _, spec := range specs {
		var before []dst.Stmt
		if v, ok := spec.(*dst.ValueSpec); ok && group.Tok == token.VAR {
			before = f.apart(func() { f.exprs(&v.Values) })
		}
		if len(before) > 0 && len(group.Specs) > 0 {
			f.add(s)
			group = &dst.GenDecl{Tok: token.VAR, Lparen: true, Rparen: true}
			s = &dst.DeclStmt{Decl: group}
		}
		f.out = append(f.out, before...)
		group.Specs = append(group.Specs, spec)
	}
	f.add(s)
}

// labeled keeps a label on its statement for break and continue, and puts it
// before that statement's yields for goto.
func (f *function) labeled(s *dst.LabeledStmt) {
	stmts := f.opened(s.Stmt)
	if len(stmts) == 0 {
		stmts = []dst.Stmt{s.Stmt}
	}
	var exits []*dst.BranchStmt
	for _, b := range f.branches {
		if b.Label.Name == s.Label.Name && b.Tok != token.GOTO {
			exits = append(exits, b)
		}
	}
	target := lastOf(stmts)
	switch {
	case len(exits) == 0 || target == &stmts[0]:
		s.Stmt, stmts[0] = stmts[0], s
	case !f.isJumpedTo(s):
		s.Stmt, *target = *target, s
	default:
		inner := f.newName(s.Label.Name)
		for _, b := range exits {
			b.Label.Name = inner
		}
		*target = &dst.LabeledStmt{Label: dst.NewIdent(inner), Stmt: *target}
		s.Stmt, stmts[0] = stmts[0], s
	}
	for _, s := range stmts {
		f.add(s)
	}
}

// lastOf returns the place of the last statement, within any blocks.
func lastOf(stmts []dst.Stmt) *dst.Stmt {
	last := &stmts[len(stmts)-1]
	if b, ok := (*last).(*dst.BlockStmt); ok && len(b.List) > 0 {
		return lastOf(b.List)
	}
	return last
}
