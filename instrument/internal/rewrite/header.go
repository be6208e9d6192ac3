package rewrite

import (
	"bytes"
	"fmt"
	"go/ast"
	"go/build/constraint"
	"go/token"
	"go/version"
	"slices"
	"strings"
)

// generics is the language version that the yields need. It is the last one
// with the old loop variables, so raising a file to it changes no meaning.
const generics = "go1.21"

// language returns the file's language version, or "" for the newest.
func (r *rewriter) language() string {
	v := r.File.GoVersion
	if v == "" {
		return r.GoVersion
	}
	if version.Compare(v, generics) < 0 {
		return generics // a constraint lowers the version no further
	}
	return v
}

// variablesPerTurn reports whether each turn of a loop has its own variables.
func (r *rewriter) variablesPerTurn() bool {
	v := r.language()
	return v == "" || version.Compare(version.Lang(v), "go1.22") >= 0
}

// print returns the file with the rewritten parts and what they need: an import
// of runtime, a language version with generics, and the user's file name.
func (r *rewriter) print(parts []*code) ([]byte, error) {
	if strings.Contains(r.Path, "*/") || strings.ContainsAny(r.Path, "\r\n") {
		return nil, fmt.Errorf("%q: a line directive cannot name this path; move the file to one without \"*/\" or a line break", r.Path)
	}
	start := token.Pos(r.file.Base())
	if bom := "\ufeff"; bytes.HasPrefix(r.Src, []byte(bom)) {
		start += token.Pos(len(bom))
	}
	var header []*code
	if v := r.language(); v != "" && version.Compare(version.Lang(v), generics) < 0 {
		header = r.raiseLanguage(start)
	}
	// The go command maps the overlay's file name back for the binary, but not
	// for the messages of the compiler and of vet.
	if pos := r.file.PositionFor(r.File.Package, false); pos == r.file.Position(r.File.Package) {
		directive := fmt.Sprintf("/*line %s:%d:%d*/", r.Path, pos.Line, pos.Column)
		header = append(header, literal(directive).at(r.File.Package))
	}
	header = append(header, format(`; import @ "runtime"`).at(r.File.Name.End()))

	p := printer{
		file: r.file, src: r.Src, path: r.Path, alias: r.alias(), next: start,
		out:      make([]byte, 0, 3*len(r.Src)),
		ordinals: map[uint32]uint32{},
	}
	p.topBit = 1 << 30
	if r.inFormat1 {
		p.topBit = 1 << 31
	}
	p.print(span(start, token.Pos(r.file.Base()+len(r.Src)), append(header, parts...)...))
	if len(p.ordinals) == 0 { // no yield, and so no use for the import
		return r.Src, nil
	}
	return p.out, nil
}

// raiseLanguage returns the edits that add generics to the build constraint.
// The go command has chosen this file by the constraint, and looks at the
// overlay's copy again, so the old one stays.
func (r *rewriter) raiseLanguage(start token.Pos) []*code {
	var edits []*code
	var goBuild, plusBuild []string
	for _, group := range r.File.Comments {
		for _, c := range group.List {
			if c.Pos() > r.File.Package {
				break
			}
			expr, err := constraint.Parse(c.Text)
			if err != nil {
				continue
			}
			if constraint.IsGoBuild(c.Text) {
				goBuild = append(goBuild, "("+expr.String()+")")
			} else if group != r.File.Doc { // where the go command ignores it
				plusBuild = append(plusBuild, "("+expr.String()+")")
			}
			edits = append(edits, literal("//").over(c.Pos(), c.End()))
		}
	}
	if goBuild == nil {
		goBuild = plusBuild
	}
	line := "//go:build " + strings.Join(append([]string{generics}, goBuild...), " && ")
	if len(edits) == 0 {
		return []*code{literal(line + "\n").at(start)}
	}
	edits[0].literal = line
	return edits
}

// alias returns the name under which the file imports runtime. Temporaries are
// that name and a number, so nothing that the file can see may begin with it.
func (r *rewriter) alias() string {
	alias := "_fox"
	var taken []string
	add := func(name string) {
		if strings.HasPrefix(name, alias) {
			taken = append(taken, name)
		}
	}
	for _, name := range r.Pkg.Scope().Names() {
		add(name)
	}
	ast.Inspect(r.File, func(n ast.Node) bool {
		if id, ok := n.(*ast.Ident); ok {
			add(id.Name)
		}
		return true
	})
	for slices.ContainsFunc(taken, func(name string) bool { return strings.HasPrefix(name, alias) }) {
		alias += "_"
	}
	return alias
}
