package show

import (
	"go/token"
	"go/types"
	"slices"
	"strings"

	"github.com/dave/dst"
)

// hook returns the name of the runtime's function or method that e calls, or "".
// A hot form, such as FoxHotLoad, goes by the name of its plain one.
func (f *file) hook(e dst.Expr) (string, *dst.CallExpr) {
	call, ok := e.(*dst.CallExpr)
	if !ok {
		return "", nil
	}
	sel, ok := call.Fun.(*dst.SelectorExpr)
	if !ok {
		return "", nil
	}
	x, _ := sel.X.(*dst.Ident)
	ours := x != nil && x.Name == f.alias
	switch sel.Sel.Name {
	case "Yield", "Next": // a temporary of the user's type may have such a method too
		ours = f.isTemporary(sel.X) && len(call.Args) >= 2 && isSite(call.Args[len(call.Args)-2])
	case "Update", "Then":
		receiver, _ := f.hook(sel.X)
		ours = receiver == "FoxMap" || receiver == "FoxPair"
	}
	if !ours {
		return "", nil
	}
	return strings.Replace(sel.Sel.Name, "FoxHot", "Fox", 1), call
}

func isSite(e dst.Expr) bool {
	lit, ok := e.(*dst.BasicLit)
	return ok && len(lit.Value) == len("0x12345678") && lit.Value[1] == 'x'
}

// isYield reports whether e, whose value is not used, is a yield.
func (f *file) isYield(e dst.Expr) bool {
	name, _ := f.hook(e)
	return name != ""
}

// yield adds a yield, after all that the statement has evaluated so far.
func (f *function) yield() {
	f.flush()
	f.add(&dst.ExprStmt{X: f.yieldCall()})
}

func (f *file) yieldCall() *dst.CallExpr {
	return &dst.CallExpr{Fun: &dst.SelectorExpr{X: dst.NewIdent(f.runtime), Sel: dst.NewIdent("Yield")}}
}

// flush puts the pending operands in variables.
func (f *function) flush() {
	for _, slot := range f.pending {
		name, value := f.temporary(), *slot
		replace(slot, dst.NewIdent(name))
		f.add(assign(token.DEFINE, value, name))
	}
	f.pending = nil
}

// announce adds the yields of e, whose value is not used.
func (f *function) announce(e dst.Expr) {
	switch name, call := f.hook(e); name {
	case "FoxUpdate":
		f.update(pointee(call.Args[0]))
	case "Update":
		table := call.Fun.(*dst.SelectorExpr).X.(*dst.CallExpr).Args[0]
		f.update(&dst.IndexExpr{X: table, Index: call.Args[0]})
	default:
		f.yield()
	}
}

// update adds the first half of place++ or place += y. The statement itself is the second.
func (f *function) update(place dst.Expr) {
	f.yield()
	f.old = f.temporary()
	f.add(assign(token.DEFINE, bare(place), f.old))
	f.yield()
}

// expr takes the yields out of an expression, in the order of their evaluation.
func (f *function) expr(slot *dst.Expr) {
	if name, call := f.hook(*slot); name != "" {
		f.hooked(slot, name, call.Args)
		return
	}
	mark := f.mark()
	switch e := (*slot).(type) {
	case *dst.FuncLit:
		f.open(e.Body)
	case *dst.ParenExpr:
		f.expr(&e.X)
	case *dst.SelectorExpr:
		f.expr(&e.X)
		if x, ok := e.X.(*dst.UnaryExpr); ok && x.Op == token.AND {
			replace(&e.X, x.X)
		}
	case *dst.StarExpr:
		f.expr(&e.X)
		if x, ok := e.X.(*dst.UnaryExpr); ok && x.Op == token.AND {
			replace(slot, x.X)
		}
	case *dst.IndexExpr:
		f.each(&e.X, &e.Index)
	case *dst.SliceExpr:
		f.each(&e.X, &e.Low, &e.High, &e.Max)
		f.pass(slot, mark) // the compiler evaluates it in order, like a call
	case *dst.TypeAssertExpr:
		f.expr(&e.X)
	case *dst.KeyValueExpr:
		f.each(&e.Key, &e.Value)
	case *dst.CompositeLit:
		if _, isMap := e.Type.(*dst.MapType); isMap {
			f.entries(e)
			f.pass(slot, mark)
		} else {
			f.exprs(&e.Elts)
		}
	case *dst.UnaryExpr:
		f.expr(&e.X)
		if e.Op == token.ARROW {
			f.pass(slot, mark)
		}
	case *dst.BinaryExpr:
		if e.Op == token.LAND || e.Op == token.LOR {
			f.logical(slot, e)
		} else {
			f.each(&e.X, &e.Y)
		}
	case *dst.CallExpr:
		f.expr(&e.Fun)
		f.exprs(&e.Args)
		if !isConversion(e) {
			f.pass(slot, mark)
		}
	}
}

// entries is expr for a map's literal. The compiler finishes each entry before it
// begins the next, with the reads that a yield for anything stands for.
func (f *function) entries(literal *dst.CompositeLit) {
	for _, element := range literal.Elts {
		entry := element.(*dst.KeyValueExpr)
		lateReads := false
		dst.Inspect(entry, func(n dst.Node) bool {
			id, _ := n.(*dst.Ident)
			lateReads = lateReads || id != nil && id.Name == "FoxAny"
			_, function := n.(*dst.FuncLit)
			return !function
		})
		f.each(&entry.Key, &entry.Value)
		for _, slot := range []*dst.Expr{&entry.Key, &entry.Value} {
			if lateReads && f.mayRead(*slot) && !slices.Contains(f.pending, slot) {
				f.pending = append(f.pending, slot)
			}
		}
	}
}

// mayRead reports whether e is an operand that may read a variable, and can be put in one.
func (f *function) mayRead(e dst.Expr) bool {
	switch e := e.(type) {
	case *dst.BasicLit, *dst.CompositeLit, *dst.FuncLit:
		return false
	case *dst.Ident:
		return !f.isTemporary(e) && types.Universe.Lookup(e.Name) == nil
	}
	return true
}

// isConversion reports whether e is plainly no call of a function.
func isConversion(e *dst.CallExpr) bool {
	switch fun := e.Fun.(type) {
	case *dst.Ident:
		_, predeclared := types.Universe.Lookup(fun.Name).(*types.TypeName)
		return predeclared && fun.Name != "string" // that one reads a slice's elements
	case *dst.SelectorExpr:
		x, ok := fun.X.(*dst.Ident)
		return ok && x.Name == "unsafe" && fun.Sel.Name != "String"
	}
	return false
}

func (f *function) each(slots ...*dst.Expr) {
	for _, slot := range slots {
		f.expr(slot)
	}
}

// exprs is expr for a list, which may be one call with two results.
func (f *function) exprs(list *[]dst.Expr) {
	for i := range *list {
		f.expr(&(*list)[i])
	}
	if len(*list) != 1 {
		return
	}
	if pair, ok := unparen((*list)[0]).(*dst.CompositeLit); ok && pair.Type == twoValues {
		*list = pair.Elts
	}
}

// twoValues is the type of a literal that stands for its elements until exprs meets it.
var twoValues dst.Expr = dst.NewIdent("_")

// hooked takes apart a call of the runtime whose value is used.
func (f *function) hooked(slot *dst.Expr, name string, args []dst.Expr) {
	mark := f.mark()
	operand := func(e dst.Expr) {
		replace(slot, e)
		f.expr(slot)
	}
	switch name {
	case "FoxLoad":
		operand(pointee(args[0]))
		f.yield()
		f.pass(slot, f.mark())
	case "FoxAt", "FoxOn", "FoxSlice":
		operand(args[1])
		f.yield()
	case "FoxUpdate":
		operand(args[0])
		f.flush()
		f.update(pointee(*slot))
	case "FoxKeepAt", "FoxKeepOn", "FoxKeepSlice":
		operand(args[1])
	case "FoxValue":
		operand(args[0])
		f.pass(slot, mark)
	case "FoxThen":
		operand(args[0])
		switch (*slot).(type) {
		case *dst.Ident, *dst.FuncLit:
		default:
			f.pass(slot, mark)
		}
		f.announce(args[1])
	case "Then":
		call := (*slot).(*dst.CallExpr).Fun.(*dst.SelectorExpr).X.(*dst.CallExpr).Args[0]
		f.expr(&call)
		f.dropSince(mark)
		f.flush()
		a, b := f.temporary(), f.temporary()
		f.add(assign(token.DEFINE, call, a, b))
		f.announce(args[0])
		replace(slot, &dst.CompositeLit{Type: twoValues, Elts: []dst.Expr{dst.NewIdent(a), dst.NewIdent(b)}})
	}
}

// A mark is a moment in the evaluation of a statement.
type mark struct{ statements, pending int }

func (f *function) mark() mark { return mark{len(f.out), len(f.pending)} }

// dropSince forgets what has become pending since m.
func (f *function) dropSince(m mark) {
	if len(f.out) > m.statements {
		m.pending = 0 // the earlier ones have been flushed
	}
	f.pending = f.pending[:m.pending]
}

// pass makes an operand pending, in place of its own operands since m.
func (f *function) pass(slot *dst.Expr, m mark) {
	f.dropSince(m)
	f.pending = append(f.pending, slot)
}

// logical opens x && y into an if statement, if y has yields.
func (f *function) logical(slot *dst.Expr, e *dst.BinaryExpr) {
	if test, ok := e.X.(*dst.BinaryExpr); ok {
		if name, _ := f.hook(test.X); name == "FoxYield" { // FoxYield(...) == 0 && (condition)
			f.yield()
			replace(slot, unparen(e.Y))
			f.expr(slot)
			return
		}
	}
	start := f.mark()
	f.expr(&e.X)
	right := f.apart(func() { f.expr(&e.Y) })
	if len(right) == 0 {
		f.pass(slot, start)
		return
	}
	f.dropSince(start)
	f.flush()
	name := f.temporary()
	if x, ok := e.X.(*dst.Ident); ok && f.isTemporary(x) && len(x.Decs.End) == 0 {
		name = x.Name // the result of the chain so far
	} else {
		f.add(assign(token.DEFINE, e.X, name))
	}
	var undecided dst.Expr = dst.NewIdent(name)
	if e.Op == token.LOR {
		undecided = not(undecided)
	}
	test := &dst.IfStmt{Cond: undecided, Body: block(append(right, assign(token.ASSIGN, e.Y, name)))}
	test.Decs.Start.Append(e.Decs.X...)
	test.Decs.Start.Append(e.Decs.Op...)
	test.Decs.Start = slices.DeleteFunc(test.Decs.Start, isNewline)
	f.add(test)
	replace(slot, dst.NewIdent(name))
}
