package rewrite

import (
	"go/ast"
)

// A function is the state of the rewriting of one function's body.
type function struct {
	effects []ast.Node
	temps   int     // how many temporaries have been named
	refs    []*code // the references to declare at the top of the frame
	results bool    // a named result is shared
	loops   []*loop // the enclosing loops, innermost last
	short   bool    // it has at most maxShortFunction statements
	labels  map[string][]ast.Stmt

	yielded   bool // every way to the current statement passes a yield
	wantsStep bool // that statement needs one before it
}

// maxShortFunction is the most statements of a function that is likely to be called often.
const maxShortFunction = 10

func isShort(body *ast.BlockStmt) bool {
	statements := 0
	ast.Inspect(body, func(n ast.Node) bool {
		switch n.(type) {
		case *ast.BlockStmt:
		case ast.Stmt:
			statements++
		}
		return statements <= maxShortFunction
	})
	return statements <= maxShortFunction
}

// variableYield returns the runtime's function for a yield on a variable, "At" or "Load". Each
// has a form that runs faster and compiles more slowly, for loops and short functions.
func (r *rewriter) variableYield(name string) string {
	if r.fn.short || len(r.fn.loops) > 0 {
		return "@.FoxHot" + name
	}
	return "@.Fox" + name
}

func (r *rewriter) funcLit(lit *ast.FuncLit) *code {
	if r.literals[lit] == nil { // each attempt at a statement asks again
		var first *code
		if r.callbacks[lit] {
			// The caller goes on from where the literal returns, without a yield.
			first = format("defer $", r.yield("Any", "return"))
		}
		r.literals[lit] = splice(lit, r.function(lit.Type, lit.Body, first))
	}
	return r.literals[lit]
}

// function rewrites a function's body. first is a statement to begin with, or nil.
func (r *rewriter) function(signature *ast.FuncType, body *ast.BlockStmt, first *code) *code {
	fn, st := r.fn, r.st
	defer func() { r.fn, r.st = fn, st }()
	r.fn, r.st = &function{effects: r.effects(body), short: isShort(body), labels: map[string][]ast.Stmt{}}, nil

	var prologue []*code
	if first != nil {
		prologue = append(prologue, first)
	}
	// The results are read for the caller after the deferred calls have run.
	var shared []*ast.Ident
	for _, name := range names(signature.Results) {
		if v := r.variable(name); v != nil && r.shared(v) {
			shared = append(shared, name)
		}
	}
	r.fn.results = len(shared) > 0
	if r.fn.results {
		yield := r.yield("Any", "return")
		if name := shared[0].Name; len(shared) == 1 {
			yield = format("@.FoxAt(@.FoxRead, &$, $)", literal(name), r.label("Read", name))
		}
		prologue = append(prologue, format("defer $", yield))
	}
	stmts := r.stmts(body.List)
	return r.body(body, append(prologue, r.takeRefs()...), stmts)
}

// takeRefs returns the declaration of the references so far, if there are any.
func (r *rewriter) takeRefs() []*code {
	refs := r.fn.refs
	r.fn.refs = nil
	if len(refs) == 0 {
		return nil
	}
	return []*code{format("var $ @.FoxRef", list(refs, ", "))}
}

// body returns a block that begins with the statements in prologue.
func (r *rewriter) body(b *ast.BlockStmt, prologue, stmts []*code) *code {
	if len(prologue) > 0 {
		stmts = append([]*code{format(" $;", list(prologue, "; ")).at(b.Lbrace + 1)}, stmts...)
	}
	return splice(b, stmts...)
}
