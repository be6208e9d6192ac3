package rewrite

import (
	"fmt"
	"go/ast"
	"slices"
	"strings"
)

const (
	atomicDirective = "//foxgo:atomic"
	skipDirective   = "//foxgo:skip"
)

// compilerDirectives lists the compiler's directives for functions that must not call
// into the scheduler, or that would lose the directive's effect if they did.
var compilerDirectives = []string{
	"//go:nosplit", "//go:norace", "//go:nocheckptr", "//go:systemstack",
	"//go:nowritebarrier", "//go:nowritebarrierrec", "//go:cgo_unsafe_args",
	"//go:uintptrkeepalive",
}

// word returns a comment up to its first space. What follows is free text.
func word(c *ast.Comment) string {
	if i := strings.IndexAny(c.Text, " \t"); i >= 0 {
		return c.Text[:i]
	}
	return c.Text
}

func has(group *ast.CommentGroup, directives ...string) bool {
	return group != nil && slices.ContainsFunc(group.List, func(c *ast.Comment) bool {
		return slices.Contains(directives, word(c))
	})
}

func atomicFile(file *ast.File) bool {
	return slices.ContainsFunc(file.Comments, func(group *ast.CommentGroup) bool {
		return group.Pos() < file.Package && has(group, atomicDirective)
	})
}

func yieldless(d *ast.FuncDecl) bool {
	return d.Body == nil || has(d.Doc, atomicDirective) || has(d.Doc, compilerDirectives...)
}

// Yieldless returns the functions of a file that get no yields: those in
// assembly, and those that a directive protects.
func Yieldless(file *ast.File) []*ast.FuncDecl {
	all := atomicFile(file)
	var decls []*ast.FuncDecl
	for _, decl := range file.Decls {
		if d, ok := decl.(*ast.FuncDecl); ok && (all || yieldless(d)) {
			decls = append(decls, d)
		}
	}
	return decls
}

// skip returns the first statement of a test that asks to be run without the scheduler, or nil.
func (r *rewriter) skip(d *ast.FuncDecl) *code {
	if !has(d.Doc, skipDirective) {
		return nil
	}
	return r.yield("Skip", d.Name.Name)
}

// checkDirectives refuses a directive that is misspelt or would have no effect.
func (r *rewriter) checkDirectives() error {
	documented := map[*ast.CommentGroup]*ast.FuncDecl{}
	for _, decl := range r.File.Decls {
		if d, ok := decl.(*ast.FuncDecl); ok {
			documented[d.Doc] = d
		}
	}
	for _, group := range r.File.Comments {
		for _, c := range group.List {
			if problem := r.misuse(c, documented[group]); problem != "" {
				return fmt.Errorf("%s: %s", r.Fset.Position(c.Pos()), problem)
			}
		}
	}
	return nil
}

// misuse says what is wrong with c, which documents d if that is not nil.
func (r *rewriter) misuse(c *ast.Comment, d *ast.FuncDecl) string {
	switch w := word(c); {
	case w == atomicDirective:
		if d == nil && c.Pos() > r.File.Package {
			return w + " has no effect here; put it directly above a function declaration, or above the package clause"
		}
	case w == skipDirective:
		if d == nil || d.Recv != nil || !strings.HasPrefix(d.Name.Name, "Test") || d.Name.Name == "TestMain" {
			return w + " has no effect here; put it directly above a test function"
		}
		if yieldless(d) || atomicFile(r.File) {
			return w + " has no effect on a function without yields; remove one of the directives"
		}
	case strings.HasPrefix(w, "//foxgo:"):
		return "unknown directive " + w + "; the directives are " + atomicDirective + " and " + skipDirective
	case c.Text == "// "+atomicDirective[2:], c.Text == "// "+skipDirective[2:]:
		return "a directive has no space after the slashes; write //" + c.Text[3:]
	}
	return ""
}
