package conformance

import (
	"bytes"
	"go/build"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// A program is one "// run" file of the toolchain's tests.
type program struct {
	name    string   // below the test directory, with slashes
	files   []string // base names: its own, and any that its first line adds
	args    []string
	gcflags []string
	goflags []string // flags that only the go command understands
	env     []string
	cgo     bool
}

// dir is the program's directory in the module of all programs.
func (p program) dir() string {
	return "p_" + strings.NewReplacer("/", "_", ".go", "").Replace(p.name)
}

// direct reports whether the compiler and the linker can build the program
// without the go command, which is several times faster.
func (p program) direct() bool { return !p.cgo && p.goflags == nil && p.env == nil }

// findPrograms returns the programs in root that are for this platform, and the
// number of those that are not.
func findPrograms(t *testing.T, root string) (programs []program, foreign int) {
	err := filepath.WalkDir(root, func(path string, d fs.DirEntry, err error) error {
		if err != nil || !strings.HasSuffix(path, ".go") || strings.Contains(path, ".dir"+string(filepath.Separator)) {
			return err
		}
		src, err := os.ReadFile(path)
		if err != nil {
			return err
		}
		words := action(src)
		if len(words) == 0 || words[0] != "run" {
			return nil
		}
		if ok, err := build.Default.MatchFile(filepath.Split(path)); err != nil || !ok {
			foreign++
			return err
		}
		name, err := filepath.Rel(root, path)
		p := program{name: filepath.ToSlash(name), files: []string{d.Name()}, cgo: bytes.Contains(src, []byte("\nimport \"C\""))}
		p.configure(words[1:])
		programs = append(programs, p)
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
	return programs, foreign
}

// action returns the words of the first line that is not a build constraint.
// Quotes group words.
func action(src []byte) []string {
	for line := range strings.Lines(string(src)) {
		line = strings.TrimSpace(line)
		if line == "" || strings.HasPrefix(line, "//go:build") || strings.HasPrefix(line, "// +build") {
			continue
		}
		quoted := false
		words := strings.FieldsFunc(strings.TrimPrefix(line, "//"), func(c rune) bool {
			quoted = quoted != (c == '"' || c == '\'')
			return c == ' ' && !quoted
		})
		for i, word := range words {
			words[i] = strings.NewReplacer(`"`, "", "'", "").Replace(word)
		}
		return words
	}
	return nil
}

func (p *program) configure(words []string) {
	for len(words) > 0 {
		word := words[0]
		words = words[1:]
		flag, value, joined := strings.Cut(word, "=")
		if !joined && slices.Contains([]string{"-gcflags", "-goexperiment"}, flag) {
			value, words = words[0], words[1:]
		}
		switch {
		case flag == "-gcflags":
			p.gcflags = strings.Fields(strings.TrimPrefix(value, "all="))
		case flag == "-goexperiment":
			p.env = append(p.env, "GOEXPERIMENT="+value)
		case strings.HasPrefix(word, "-"):
			p.goflags = append(p.goflags, word)
		case strings.HasSuffix(word, ".go"):
			p.files = append(p.files, word)
		default:
			p.args = append(p.args, word)
		}
	}
}

// exclusions returns the reason for each excluded program.
func exclusions(t *testing.T) map[string]string {
	data, err := os.ReadFile(filepath.Join("testdata", "excluded.txt"))
	if err != nil {
		t.Fatal(err)
	}
	reasons := map[string]string{}
	for line := range strings.Lines(string(data)) {
		if line = strings.TrimSpace(line); line == "" || line[0] == '#' {
			continue
		}
		name, reason, ok := strings.Cut(line, " ")
		if !ok {
			t.Fatalf("excluded.txt gives no reason for %s", name)
		}
		reasons[name] = strings.TrimSpace(reason)
	}
	return reasons
}
