package rewrite

import (
	"flag"
	"fmt"
	"go/ast"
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
)

var update = flag.Bool("update", false, "rewrite the golden files")

var imports = importer.Default()

// rewrite gives yields to a package of one file.
func rewrite(t *testing.T, src, goVersion string) (Output, error) {
	t.Helper()
	in := Input{
		Fset: token.NewFileSet(), Src: []byte(src), Path: "p.go", Info: NewInfo(), GoVersion: goVersion,
		Instrumented: func(path string) bool { return path == "p" },
	}
	var err error
	if in.File, err = parser.ParseFile(in.Fset, in.Path, src, parser.ParseComments); err != nil {
		t.Fatal(err)
	}
	if in.Pkg, err = (&types.Config{Importer: imports}).Check("p", in.Fset, []*ast.File{in.File}, in.Info); err != nil {
		t.Fatal(err)
	}
	return File(in)
}

func mustRewrite(t *testing.T, src, goVersion string) string {
	t.Helper()
	out, err := rewrite(t, src, goVersion)
	if err != nil {
		t.Fatal(err)
	}
	text := string(out.Src)
	for _, note := range out.Notes {
		text += fmt.Sprintf("// %s: %s\n", note.Pos, note.Text)
	}
	return text
}

var sites = regexp.MustCompile(`0x[0-9a-f]{8}`)

func TestGolden(t *testing.T) {
	files, _ := filepath.Glob(filepath.Join("..", "..", "..", "testdata", "rewrites", "*.go"))
	if len(files) == 0 {
		t.Fatal("no files to rewrite")
	}
	for _, file := range files {
		t.Run(filepath.Base(file), func(t *testing.T) {
			src, err := os.ReadFile(file)
			if err != nil {
				t.Fatal(err)
			}
			got := sites.ReplaceAllString(mustRewrite(t, string(src), ""), "SITE")
			if *update {
				if err := os.WriteFile(file+".golden", []byte(got), 0o666); err != nil {
					t.Fatal(err)
				}
			}
			if want, _ := os.ReadFile(file + ".golden"); got != string(want) {
				t.Errorf("got:\n%s\nwant:\n%s", got, want)
			}
		})
	}
}

const increment = "package p\n\nvar n int\n\nfunc f() {\n\tn++\n}\n"

func TestFilesAsPeopleSaveThem(t *testing.T) {
	want := strings.Fields(mustRewrite(t, increment, ""))
	for name, src := range map[string]string{
		"CRLF":             strings.ReplaceAll(increment, "\n", "\r\n"),
		"byte-order mark":  "\ufeff" + increment,
		"no final newline": strings.TrimSpace(increment),
	} {
		got := strings.Fields(strings.Replace(mustRewrite(t, src, ""), ":1:4*/", ":1:1*/", 1)) // the mark has columns
		if !slices.Equal(got, want) {
			t.Errorf("%s: got %q, want %q", name, got, want)
		}
	}
}

func TestOldLanguageGetsGenericsAndKeepsItsConstraint(t *testing.T) {
	for constraint, want := range map[string]string{
		"":                             "//go:build go1.21\n",
		"//go:build linux || wasm\n\n": "//go:build go1.21 && (linux || wasm)\n",
		"// +build linux,cgo\n\n":      "//go:build go1.21 && (linux && cgo)\n",
	} {
		if got := mustRewrite(t, constraint+increment, "go1.16"); !strings.HasPrefix(got, want) {
			t.Errorf("with %q, want %q at the start of:\n%s", constraint, want, got)
		}
	}
}

func TestSitesSurviveEditsElsewhere(t *testing.T) {
	before := sites.FindAllString(mustRewrite(t, increment, ""), -1)
	after := sites.FindAllString(mustRewrite(t, strings.Replace(increment, "func f", "func e() { n++ }\n\nfunc f", 1), ""), -1)
	if len(before) != 1 || len(after) != 2 || after[1] != before[0] || after[0] == before[0] {
		t.Errorf("the sites were %q, and are %q", before, after)
	}
}

func TestAFileOfGettersHasYieldsThatFormat1DoesNotCount(t *testing.T) {
	const getter = "package p\nvar n int\nfunc get() int { return n }\n"
	for src, want := range map[string]string{getter: "4567", getter + "func zero() int { return 0 }": "89abcdef"} {
		if site := sites.FindString(mustRewrite(t, src, "")); site == "" || !strings.Contains(want, site[2:3]) {
			t.Errorf("the site in %q is %q, want one that begins with one of %s", src, site, want)
		}
	}
}

func TestMisplacedDirectives(t *testing.T) {
	for src, want := range map[string]string{
		"//foxgo:atomik\nfunc f() {}":    "p.go:2:1: unknown directive //foxgo:atomik",
		"// foxgo:atomic\nfunc f() {}":   "no space after the slashes",
		"func f() {\n//foxgo:atomic\n}":  "put it directly above a function declaration",
		"//foxgo:skip\nfunc helper() {}": "put it directly above a test function",
	} {
		if _, err := rewrite(t, "package p\n"+src, ""); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", src, err, want)
		}
	}
}

func TestLimits(t *testing.T) {
	nested := func(n int) string { return strings.Repeat("(", n) + "1" + strings.Repeat(")", n) }
	for _, c := range []struct{ src, want string }{
		{"var _ = " + nested(maxNesting), ""},
		{"var _ = `" + nested(maxNesting+1) + "` // " + nested(maxNesting+1), ""},
		{"\nvar _ = " + nested(maxNesting+1), "p.go:2: brackets are nested more than 1000 deep"},
		{strings.Repeat(" ", maxSize+1), "the limit is 32 MiB"},
	} {
		if err := CheckSource("p.go", []byte(c.src)); (err == nil) != (c.want == "") || !strings.Contains(fmt.Sprint(err), c.want) {
			t.Errorf("%.20q: got %v, want %q", c.src, err, c.want)
		}
	}
	_, err := rewrite(t, "package p\nvar n int\nvar _ = n"+strings.Repeat("+n", maxDepth), "")
	if want := "a chain of more than 10000 operators"; !strings.Contains(fmt.Sprint(err), want) {
		t.Errorf("got %v, want %q", err, want)
	}
}
