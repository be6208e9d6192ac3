package show

import (
	"go/token"
	"strconv"
	"strings"

	"github.com/dave/dst"
)

// temporary returns a name that nameTemporaries will replace, as it does the rewriter's.
func (f *file) temporary() string {
	f.temps++
	return f.alias + "0" + strconv.Itoa(f.temps)
}

func (f *file) isTemporary(e dst.Expr) bool {
	id, ok := e.(*dst.Ident)
	return ok && strings.HasPrefix(id.Name, f.alias)
}

// namesIn returns the names in n that a new variable could hide.
func namesIn(n dst.Node) map[string]bool {
	names := map[string]bool{}
	var visit func(dst.Node) bool
	visit = func(n dst.Node) bool {
		switch n := n.(type) {
		case *dst.SelectorExpr:
			dst.Inspect(n.X, visit)
			return false
		case *dst.Ident:
			names[n.Name] = true
		}
		return true
	}
	dst.Inspect(n, visit)
	return names
}

// nameTemporaries calls each temporary after what it holds.
func (f *file) nameTemporaries(body *dst.BlockStmt) {
	names := map[string]string{}
	name := func(e dst.Expr, word string) {
		if f.isTemporary(e) && names[e.(*dst.Ident).Name] == "" {
			names[e.(*dst.Ident).Name] = f.newName(word)
		}
	}
	dst.Inspect(body, func(n dst.Node) bool {
		switch n := n.(type) {
		case *dst.AssignStmt:
			for _, target := range n.Lhs {
				name(target, wordFor(n.Rhs[0]))
			}
		case *dst.Ident:
			name(n, "next") // the label at the end of a loop's body
			if better := names[n.Name]; better != "" {
				n.Name = better
			}
		}
		return true
	})
}

func (f *file) newName(word string) string {
	name := word
	for i := 1; f.taken[name] || token.IsKeyword(name); i++ {
		name = word + strconv.Itoa(i)
	}
	f.taken[name] = true
	return name
}

// wordFor returns a word for the value of e.
func wordFor(e dst.Expr) string {
	switch e := e.(type) {
	case *dst.Ident:
		if word := strings.TrimLeft(e.Name, "_"); word != "" && 'A' <= word[0] && word[0] <= 'z' && word == e.Name {
			if word == strings.ToUpper(word) {
				return strings.ToLower(word)
			}
			return strings.ToLower(word[:1]) + word[1:]
		}
	case *dst.SelectorExpr:
		return wordFor(e.Sel)
	case *dst.ParenExpr:
		return wordFor(e.X)
	case *dst.CallExpr:
		return "result"
	case *dst.IndexExpr:
		return "element"
	case *dst.UnaryExpr:
		switch e.Op {
		case token.ARROW:
			return "received"
		case token.NOT:
			return "ok"
		}
	case *dst.BinaryExpr:
		if e.Op.Precedence() <= token.EQL.Precedence() {
			return "ok"
		}
	}
	return "value"
}
