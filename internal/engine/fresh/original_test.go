package fresh

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime/debug"
	"strings"
	"testing"
)

func TestOriginal(t *testing.T) {
	dir := t.TempDir()
	for name, text := range map[string]string{
		"go.mod":       "module m\ngo 1.26\n",
		"m_test.go":    "package m\nimport \"testing\"\nvar linked string\nfunc Test(*testing.T) { println(tagged, overlaid, linked) }\n",
		"tagged.go":    "//go:build x\n\npackage m\nconst tagged = \"tags\"\n",
		"_unsaved.go":  "package m\nconst overlaid = \"overlay\"\n",
		"overlay.json": `{"Replace": {"saved.go": "_unsaved.go"}}`,
	} {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	t.Setenv("GOFLAGS", "-overlay=foxgos-own.json")
	m := &Manifest{Package: "m", Dir: dir, Build: []string{"-overlay=overlay.json"}}
	b := build{manifest: m, tags: "x", settings: []debug.BuildSetting{{Key: "-ldflags", Value: "-s -X m.linked=ldflags"}}}
	binary, err := b.original(t.TempDir())
	if err != nil {
		t.Fatal(err)
	}
	if out, err := exec.Command(binary).CombinedOutput(); err != nil || !strings.HasPrefix(string(out), "tags overlay ldflags") {
		t.Errorf("got %v and %q", err, out)
	}

	refuses := func(want string) {
		t.Helper()
		if _, err := b.original(t.TempDir()); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	b.tags = ""
	refuses("undefined: tagged")
	t.Setenv("PATH", "")
	refuses("there is no go command")
	m.Dir = filepath.Join(dir, "gone")
	refuses("its sources are not in")
	b.manifest = nil
	refuses("the overlay does not cover")
}
