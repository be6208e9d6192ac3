package show

import (
	"bytes"
	"flag"
	"go/ast"
	"go/build"
	"go/format"
	"go/importer"
	"go/parser"
	"go/token"
	"go/types"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/foxgo/foxgo/instrument/internal/rewrite"
)

var update = flag.Bool("update", false, "rewrite the golden files")

func must[T any](v T, err error) func(*testing.T) T {
	return func(t *testing.T) T {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
		return v
	}
}

// withYield imports the standard library, and a runtimePath that has only Yield.
type withYield struct{ types.Importer }

func (i withYield) Import(path string) (*types.Package, error) {
	if path != runtimePath {
		return i.Importer.Import(path)
	}
	pkg := types.NewPackage(path, "runtime")
	pkg.Scope().Insert(types.NewFunc(token.NoPos, pkg, "Yield", types.NewSignatureType(nil, nil, nil, nil, nil, false)))
	pkg.MarkComplete()
	return pkg, nil
}

var config = types.Config{Importer: withYield{importer.Default()}}

var (
	// Each yield of the compiled form has a site. An update has two yields.
	compiledYield  = regexp.MustCompile(`_fox_*\.FoxStep\(0x|, 0x[0-9a-f]{8}, "|\.Next\(0x`)
	compiledUpdate = regexp.MustCompile(`_fox_*\.Fox(Update|Map)\(`)
	shownYield     = regexp.MustCompile(`(?m)^\t+(defer )?(fox)*runtime\.Yield\(\)( *//.*)?$`)
)

func comments(file *ast.File) []string {
	var all []string
	for _, group := range file.Comments {
		for _, c := range group.List {
			all = append(all, strings.Fields(c.Text)...)
		}
	}
	slices.Sort(all)
	return all
}

// showPackage returns the readable forms of a package's files, after checking
// all that must hold of any.
func showPackage(t *testing.T, paths ...string) [][]byte {
	fset, info := token.NewFileSet(), rewrite.NewInfo()
	var originals, results []*ast.File
	for _, path := range paths {
		originals = append(originals, must(parser.ParseFile(fset, path, nil, parser.ParseComments))(t))
	}
	pkg := must(config.Check("p", fset, originals, info))(t)

	var texts [][]byte
	for i, path := range paths {
		src := must(os.ReadFile(path))(t)
		compiled := must(rewrite.File(rewrite.Input{
			Fset: fset, File: originals[i], Src: src, Path: path, Pkg: pkg, Info: info,
			Instrumented: func(path string) bool { return path == "p" },
		}))(t).Src
		text := must(File(src, compiled))(t)
		result := must(parser.ParseFile(fset, path+".shown", text, parser.ParseComments))(t)
		texts, results = append(texts, text), append(results, result)

		want := len(compiledYield.FindAll(compiled, -1)) + len(compiledUpdate.FindAll(compiled, -1))
		if got := len(shownYield.FindAll(text, -1)); got != want {
			t.Errorf("%s has %d yields, and its compiled form has %d", path, got, want)
		}
		if !bytes.Equal(text, must(format.Source(text))(t)) {
			t.Errorf("%s is not formatted", path)
		}
		if !slices.Equal(comments(result), comments(originals[i])) {
			t.Errorf("%s has lost or gained a comment", path)
		}
	}
	if _, err := config.Check("p", fset, results, nil); err != nil {
		t.Error(err)
	}
	return texts
}

func TestGolden(t *testing.T) {
	files, _ := filepath.Glob(filepath.Join("..", "..", "..", "testdata", "rewrites", "*.go"))
	if len(files) == 0 {
		t.Fatal("no files to show")
	}
	for _, file := range files {
		t.Run(filepath.Base(file), func(t *testing.T) {
			got := showPackage(t, file)[0]
			if *update {
				if err := os.WriteFile(file+".shown", got, 0o666); err != nil {
					t.Fatal(err)
				}
			}
			if want, _ := os.ReadFile(file + ".shown"); !bytes.Equal(got, want) {
				t.Errorf("got:\n%s\nwant:\n%s", got, want)
			}
		})
	}
}

func TestStandardPackages(t *testing.T) {
	packages := []string{"bufio", "context"}
	if os.Getenv("FOXGO_TEST_SLOW") != "" {
		packages = append(packages, "archive/tar", "compress/flate", "database/sql", "debug/dwarf", "encoding/gob", "encoding/json",
			"encoding/xml", "fmt", "go/parser", "go/printer", "go/types", "image/jpeg", "log/slog", "maps", "math/big", "regexp",
			"regexp/syntax", "slices", "strings", "text/template")
	}
	for _, path := range packages {
		t.Run(path, func(t *testing.T) {
			pkg := must(build.Import(path, "", 0))(t)
			var files []string
			for _, name := range pkg.GoFiles {
				files = append(files, filepath.Join(pkg.Dir, name))
			}
			showPackage(t, files...)
		})
	}
}
