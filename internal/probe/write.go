package probe

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"go/ast"
	"go/format"
	"go/parser"
	"go/token"
	"io/fs"
	"maps"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/dave/dst"
	"github.com/dave/dst/decorator"
	"golang.org/x/tools/go/ast/astutil"

	"github.com/foxgo/foxgo/internal/engine/artifact"
	"github.com/foxgo/foxgo/internal/engine/files"
)

// keptFile is where --write keeps the tests of a directory.
const keptFile = "probe_test.go"

// A Payload is what a probe's finding holds beyond its program.
type Payload struct {
	Named []string // from Options.Allow
	Plain *struct {
		Name  string
		Peers bool
		Body  string
	}
}

// PayloadOf returns the probe's part of a replay file.
func PayloadOf(record artifact.Record) Payload {
	var payload struct{ Probe Payload }
	_ = json.Unmarshal(record.Payload, &payload) // the harness says what is wrong with it
	return payload.Probe
}

// Kept is what [Package.Keep] has done.
type Kept struct {
	File      string
	Added     []string // tests
	Present   []string // tests that were there already
	Unwritten int      // findings that cannot be put as plain calls
}

// A keeper adds tests to a file.
type keeper struct {
	*Package
	Kept
	file     *dst.File
	imports  *imports
	declared map[string]bool // in the directory's tests
	prefix   string          // of the tests' names
	source   strings.Builder
}

// Keep adds the package's checks, and a plain test of each finding, to a test file
// in its directory. Those of a dependency go in the current directory.
func (p *Package) Keep(found []artifact.Record) (Kept, error) {
	k := &keeper{Package: p, declared: map[string]bool{}, prefix: TestPrefix, imports: newImports("")}
	dir := p.Dir
	if !p.Module.Main {
		dir, k.prefix = ".", TestPrefix+strings.ToUpper(p.Name[:1])+p.Name[1:]
	}
	k.File = filepath.Join(dir, keptFile)
	if err := k.read(dir); err != nil {
		return k.Kept, err
	}
	for _, s := range p.Subjects {
		k.addCheck(s)
		for _, record := range found {
			if record.Package == p.TestPath() && record.Test == s.TestName() {
				k.addFinding(s, record)
			}
		}
	}
	if len(k.Added) == 0 {
		return k.Kept, nil
	}
	return k.Kept, k.write()
}

// read parses the file, or makes up an empty one, and notes the names that are in use.
func (k *keeper) read(dir string) error {
	paths, err := os.ReadDir(dir)
	if err != nil {
		return err
	}
	name := "probe"
	for _, entry := range paths {
		if !strings.HasSuffix(entry.Name(), ".go") {
			continue
		}
		f, err := parser.ParseFile(token.NewFileSet(), filepath.Join(dir, entry.Name()), nil, parser.SkipObjectResolution)
		if err != nil || f.Name.Name == "main" && name != "probe" {
			continue // it may be a generator that no build includes
		}
		name = strings.TrimSuffix(f.Name.Name, "_test")
		for _, decl := range f.Decls {
			if function, ok := decl.(*ast.FuncDecl); ok {
				k.declared[function.Name.Name] = true
			}
		}
	}
	if k.Module.Main {
		name = k.Name
	}
	source, err := os.ReadFile(k.File)
	if errors.Is(err, fs.ErrNotExist) {
		// The two groups of imports attract the others.
		source, err = fmt.Appendf(nil, "package %s_test\n\nimport (\n\"testing\"\n\n%q\n)\n", name, HarnessPath), nil
	}
	if err == nil {
		k.file, err = decorator.ParseFile(token.NewFileSet(), k.File, source, parser.ParseComments)
	}
	if err != nil {
		return fmt.Errorf("cannot add to %s: %w", k.File, err)
	}
	if k.Module.Main && k.file.Name.Name == k.Name {
		k.imports.self = k.Path
	}
	for _, spec := range k.file.Imports {
		imported, _ := strconv.Unquote(spec.Path.Value)
		switch {
		case spec.Name != nil && spec.Name.Name != "_" && spec.Name.Name != ".":
			k.imports.names[imported] = spec.Name.Name
		case spec.Name == nil && imported == k.Path:
			k.imports.names[imported] = k.Name
		case spec.Name == nil:
			k.imports.names[imported] = path.Base(imported)
		}
	}
	return nil
}

// add appends a test, unless there is one of that name.
func (k *keeper) add(name, comment string, body func() string) {
	if k.declared[name] {
		k.Present = append(k.Present, name)
		return
	}
	k.declared[name], k.Added = true, append(k.Added, name)
	fmt.Fprintf(&k.source, "\n// %s %s\nfunc %[1]s(t *%[3]s.T) {\n%[4]s}\n", name, comment, k.imports.use("testing", "testing"), body())
}

func (k *keeper) addCheck(s *Subject) {
	k.add(k.prefix+s.Name, "checks parallel calls against the same calls made one at a time.\n// Run it with foxgo test.", func() string {
		source, whole := s.machine(k.imports)
		for _, method := range whole {
			source += fmt.Sprintf("m.Method(%q).Weak()\n", method)
		}
		return source + "m.Check(t)\n"
	})
}

func (k *keeper) addFinding(s *Subject, record artifact.Record) {
	plain := PayloadOf(record).Plain
	if plain == nil {
		k.Unwritten++
		return
	}
	body := k.requalify(plain.Body)
	if body == nil {
		k.Unwritten++
		return
	}
	summary, _, _ := strings.Cut(record.Failure.Message, "\n")
	name := strings.TrimSuffix(k.prefix+s.Name+"_"+plain.Name, "_")
	k.add(name, "fails under some schedules, which foxgo test finds:\n// "+cmp.Or(summary, record.Failure.Kind), func() string {
		systems := "a := system()\n"
		if plain.Peers {
			systems = "a, b := system(), system()\n"
		}
		return "system := " + s.maker.source(s.system, k.imports.qualify) + "\n" + systems + body()
	})
}

// requalify returns a function that gives some statements with this file's names
// for packages. It returns nil if they name what the file cannot.
func (k *keeper) requalify(statements string) func() string {
	const head = "package p\n\nfunc _() {\n"
	source := head + statements + "}\n"
	f, err := parser.ParseFile(token.NewFileSet(), "", source, parser.SkipObjectResolution)
	if err != nil {
		return nil
	}
	var qualifiers []*ast.Ident
	for node := range ast.Preorder(f) {
		selector, ok := node.(*ast.SelectorExpr)
		if !ok {
			continue
		}
		x, ok := selector.X.(*ast.Ident)
		if !ok || !selector.Sel.IsExported() {
			return nil
		}
		switch owner, known := reserved[x.Name]; {
		case known && owner == "": // a variable
		case known, x.Name == k.Name:
			qualifiers = append(qualifiers, x)
		default:
			return nil
		}
	}
	return func() string {
		for _, x := range slices.Backward(qualifiers) {
			name := k.imports.use(cmp.Or(reserved[x.Name], k.Path), x.Name)
			if name != "" {
				name += "."
			}
			source = source[:x.Pos()-1] + name + source[x.End():]
		}
		return strings.TrimSuffix(source[len(head):], "}\n")
	}
}

func (k *keeper) write() error {
	added, err := decorator.Parse("package p\n" + k.source.String())
	if err != nil {
		return fmt.Errorf("cannot write the tests of %s: %w", k.Path, err)
	}
	for _, decl := range added.Decls {
		decl.Decorations().Before = dst.EmptyLine
	}
	k.file.Decls = append(k.file.Decls, added.Decls...)
	var text bytes.Buffer
	if err := decorator.Fprint(&text, k.file); err != nil {
		return err
	}
	fset := token.NewFileSet()
	f, err := parser.ParseFile(fset, k.File, &text, parser.ParseComments)
	if err != nil {
		return err
	}
	for _, imported := range slices.Sorted(maps.Keys(k.imports.used)) {
		name := k.imports.names[imported]
		if name == path.Base(imported) || imported == k.Path && name == k.Name {
			name = ""
		}
		if !slices.ContainsFunc(f.Imports, func(spec *ast.ImportSpec) bool {
			return spec.Path.Value == strconv.Quote(imported) && (spec.Name == nil || spec.Name.Name == k.imports.names[imported])
		}) {
			astutil.AddNamedImport(fset, f, name, imported)
		}
	}
	if !astutil.UsesImport(f, HarnessPath) { // as in a new file whose checks are elsewhere
		astutil.DeleteImport(fset, f, HarnessPath)
	}
	text.Reset()
	if err := format.Node(&text, fset, f); err != nil {
		return err
	}
	return files.Replace(k.File, text.Bytes())
}
