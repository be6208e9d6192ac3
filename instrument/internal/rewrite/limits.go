package rewrite

import (
	"bytes"
	"fmt"
	"go/ast"
	"go/token"
)

const (
	// A file beyond these is refused, before it exhausts the memory or the stack.
	maxSize    = 32 << 20 // bytes
	maxNesting = 1000     // open brackets
	maxDepth   = 10000    // levels of the syntax tree, which a+b+c+... deepens too

	// A loop beyond these is taken to be waiting, so that a file of nested loops or
	// of gotos still takes linear time.
	maxLoopNodes     = 20000
	maxWalkVariables = 200 // the work is quadratic in them

	// maxText is the characters of source that a yield carries: about a column of
	// a report. The text is part of the site, so a change breaks saved findings.
	maxText = 60
)

const advice = "leave the file out with --exclude"

// CheckSource refuses a file that is too large or too deeply nested. It takes
// one pass over the bytes, so call it before the parser.
func CheckSource(path string, src []byte) error {
	if len(src) > maxSize {
		return fmt.Errorf("%s: the file has %d bytes and the limit is %d MiB; split it, or %s", path, len(src), maxSize>>20, advice)
	}
	depth := 0
	for i := 0; i < len(src); i++ {
		switch src[i] {
		case '(', '[', '{':
			depth++
			if depth > maxNesting {
				line := 1 + bytes.Count(src[:i], []byte("\n"))
				return fmt.Errorf("%s:%d: brackets are nested more than %d deep; simplify the code, or %s", path, line, maxNesting, advice)
			}
		case ')', ']', '}':
			depth = max(depth-1, 0)
		case '"', '\'':
			quote := src[i]
			for i++; i < len(src) && src[i] != quote && src[i] != '\n'; i++ {
				if src[i] == '\\' {
					i++
				}
			}
		case '`':
			i = endOf(src, i+1, "`")
		case '/':
			if bytes.HasPrefix(src[i:], []byte("//")) {
				i = endOf(src, i+2, "\n")
			} else if bytes.HasPrefix(src[i:], []byte("/*")) {
				i = endOf(src, i+2, "*/")
			}
		}
	}
	return nil
}

// endOf returns the index of the last byte of the first end in src[from:].
func endOf(src []byte, from int, end string) int {
	i := bytes.Index(src[from:], []byte(end))
	if i < 0 {
		return len(src)
	}
	return from + i + len(end) - 1
}

// check refuses a file that cannot be rewritten.
func (r *rewriter) check() error {
	if r.file == nil || r.file.Size() != len(r.Src) {
		return fmt.Errorf("%s: the file changed while it was being read; try again", r.Path)
	}
	depth, bad, why := 0, token.NoPos, ""
	ast.Inspect(r.File, func(n ast.Node) bool {
		switch n.(type) {
		case nil:
			depth--
			return true
		case *ast.BadExpr, *ast.BadStmt, *ast.BadDecl:
			bad, why = n.Pos(), "syntax error"
		}
		if depth >= maxDepth && why == "" {
			bad, why = n.Pos(), fmt.Sprintf("a chain of more than %d operators, calls or else-ifs; split it, or %s", maxDepth, advice)
		}
		if why == "" {
			depth++
		}
		return why == ""
	})
	if why != "" {
		return fmt.Errorf("%s: %s", r.Fset.Position(bad), why)
	}
	return r.checkDirectives()
}
