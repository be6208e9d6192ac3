package instrument

import (
	"encoding/json"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func writeFiles(t testing.TB, dir string, files map[string]string) {
	for name, text := range files {
		path := filepath.Join(dir, name)
		must(t, os.MkdirAll(filepath.Dir(path), 0o777))
		must(t, os.WriteFile(path, []byte(text), 0o666))
	}
}

func replacements(t *testing.T, overlay *Overlay) map[string]string {
	t.Helper()
	data, err := os.ReadFile(overlay.Path)
	must(t, err)
	var all overlayJSON
	must(t, json.Unmarshal(data, &all))
	return all.Replace
}

// overlayOf returns the overlay's files below opts.Dir, by relative name.
func overlayOf(t *testing.T, opts Options) map[string]string {
	t.Helper()
	overlay, err := Make(t.Context(), opts)
	must(t, err)
	files := map[string]string{}
	for from, to := range replacements(t, overlay) {
		if name, ok := strings.CutPrefix(from, opts.Dir+string(filepath.Separator)); ok {
			files[filepath.ToSlash(name)] = to
		}
	}
	return files
}

func TestAnEditRedoesWhatItMayChange(t *testing.T) {
	opts := Options{Cache: t.TempDir(), Dir: t.TempDir(), Patterns: []string{"./..."}}
	writeFiles(t, opts.Dir, map[string]string{
		"go.mod":        "module m\ngo 1.26\n",
		"low/low.go":    "package low\ntype T struct{ F []int }\nfunc F(t *T) { t.F[0]++ }\n",
		"mid/mid.go":    "package mid\nimport \"m/low\"\nvar V low.T\n",
		"top/top.go":    "package top\nimport \"m/mid\"\nfunc F() { mid.V.F[0]++ }\n",
		"top/a_test.go": "package top\n",
		"far/far.go":    "package far\nvar n int\nfunc F() { n++ }\n",
		"far/a_test.go": "package far\n",
	})
	before := overlayOf(t, opts)
	all := []string{"low/low.go", "mid/mid.go", "top/a_test.go", "top/foxgo_manifest_test.go", "top/top.go"}
	for _, step := range []struct {
		name, low string
		want      []string
	}{
		{"a body and its line", "package low\n\n\ntype T struct{ F []int }\nfunc F(t *T) { t.F[1]-- }\n", []string{"low/low.go", "top/foxgo_manifest_test.go"}},
		{"a type", "package low\ntype T struct{ F map[int]int }\nfunc F(t *T) { t.F[0]++ }\n", all},
	} {
		writeFiles(t, opts.Dir, map[string]string{"low/low.go": step.low})
		after := overlayOf(t, opts)
		var redone []string
		for name := range after {
			if after[name] != before[name] {
				redone = append(redone, name)
			}
		}
		if slices.Sort(redone); !slices.Equal(redone, step.want) {
			t.Errorf("editing %s redid %q, want %q", step.name, redone, step.want)
		}
		before = after
	}

	// Types that come from the cache give the same yields as types fresh from source.
	writeFiles(t, opts.Dir, map[string]string{"top/top.go": "package top\nimport \"m/mid\"\nfunc F() { mid.V.F[2]++ }\n"})
	warm := overlayOf(t, opts)
	opts.Cache = t.TempDir()
	for name, cold := range overlayOf(t, opts) {
		a, _ := os.ReadFile(cold)
		if b, err := os.ReadFile(warm[name]); err != nil || string(a) != string(b) {
			t.Errorf("%s is\n%s\nfrom an empty cache, and otherwise\n%s", name, a, b)
		}
	}
}

func TestCallerKnowsOfAnAtomicFunction(t *testing.T) {
	opts := Options{Cache: t.TempDir(), Dir: t.TempDir(), Patterns: []string{"./top"}}
	var callers [2][]byte
	for i, directive := range []string{"", "//foxgo:atomic\n"} {
		writeFiles(t, opts.Dir, map[string]string{
			"go.mod":     "module m\ngo 1.26\n",
			"low/low.go": "package low\nvar n int\n" + directive + "func F() { n++ }\n",
			"top/top.go": "package top\nimport \"m/low\"\nfunc F() { low.F() }\n",
		})
		callers[i], _ = os.ReadFile(overlayOf(t, opts)["top/top.go"])
	}
	if string(callers[0]) == string(callers[1]) {
		t.Errorf("the call is not announced:\n%s", callers[1])
	}
}

func TestHooksGoIntoTheUsersOverlay(t *testing.T) {
	opts := Options{Cache: t.TempDir(), Dir: t.TempDir(), BuildFlags: []string{"-overlay=user.json"}}
	out, err := exec.Command("go", "list", "-f={{.Dir}}", "sync").Output()
	must(t, err)
	path := filepath.Join(strings.TrimSpace(string(out)), "map.go")
	if strings.Contains(path, "toolchain@") {
		t.Skip("the go command allows no overlay on a toolchain that it downloaded")
	}
	src, err := os.ReadFile(path)
	must(t, err)
	user, err := json.Marshal(overlayJSON{map[string]string{path: "_map.go"}})
	must(t, err)
	writeFiles(t, opts.Dir, map[string]string{
		"go.mod": "module m\ngo 1.26\n", "m.go": "package m\nimport _ \"sync\"\n",
		"user.json": string(user), "_map.go": string(src) + "// the user's\n",
	})
	overlay, err := Make(t.Context(), opts)
	must(t, err)
	got, err := os.ReadFile(replacements(t, overlay)[path])
	must(t, err)
	if !strings.Contains(string(got), "// the user's") || !strings.Contains(string(got), "foxMapRead") {
		t.Errorf("map.go lacks the user's change or the hooks:\n%s", got)
	}
	if len(overlay.Warnings) != 1 || !strings.Contains(overlay.Warnings[0], "changes sync, which cannot have yields") {
		t.Errorf("the warnings are %q", overlay.Warnings)
	}
}

func TestPatterns(t *testing.T) {
	for _, c := range []struct {
		pattern, pkg, file string
		want               bool
	}{
		{"a.com/x", "a.com/x", "", true},
		{"a.com/x", "aXcom/x", "", false},
		{"a.com/x", "a.com/x/y", "", false},
		{"a.com/x/...", "a.com/x", "", true},
		{"a.com/x/...", "a.com/x/y/z", "", true},
		{"a.com/x/...", "a.com/xy", "", false},
		{".../mocks", "a.com/x/mocks", "", true},
		{"all", "a.com/x", "", true},
		{"*.pb.go", "a.com/x", "m.pb.go", true},
		{"*.pb.go", "a.com/x", "m.go", false},
		{"x/m.go", "a.com/x", "m.go", true},
		{"x/m.go", "a.com/xx", "m.go", false},
		{"github.com/nats-io/nats.go", "github.com/nats-io/nats.go", "", true},
	} {
		all, err := new(job).parsePatterns("--exclude", []string{c.pattern}, nil)
		must(t, err)
		if got := all[0].matchesPackage(c.pkg) || all[0].matchesFile(c.pkg, c.file); got != c.want {
			t.Errorf("%s on %s %s: got %t", c.pattern, c.pkg, c.file, got)
		}
	}
}

func TestLibrary(t *testing.T) {
	for path, want := range map[string]bool{
		"github.com/foxgo/foxgo/runtime":                   true,
		"github.com/foxgo/foxgo/harness/internal/x":        true,
		"github.com/foxgo/foxgo/harness/testdata/x":        false,
		"github.com/foxgo/foxgo/testdata/examples/counter": false,
		"pgregory.net/rapid":                               true,
		"pgregory.net/rapids":                              false,
	} {
		if isLibrary(path) != want {
			t.Errorf("%s: got %t", path, !want)
		}
	}
}
