package fresh

import (
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/foxgo/foxgo/internal/engine/words"
)

func TestCheck(t *testing.T) {
	write := func(name, text string) error { return os.WriteFile(name, []byte(text), 0o666) }
	for name, c := range map[string]struct {
		change func(*build) error
		want   string
	}{
		"untouched":   {func(*build) error { return nil }, ""},
		"saved again": {func(*build) error { return write("a.go", "a") }, ""},
		"not source": {func(*build) error {
			return errors.Join(write("_b.go", ""), write("b_test.go", ""), os.Mkdir("c.go", 0o777))
		}, ""},
		"editor's lock":  {func(*build) error { _ = os.Symlink("nowhere", "lock.go"); return nil }, ""},
		"carried away":   {func(*build) error { return errors.Join(os.Remove("a.go"), os.Remove("go.mod")) }, ""},
		"edited":         {func(*build) error { return write("a.go", "b") }, "a.go was edited"},
		"added":          {func(*build) error { return write("b.go", "") }, "b.go was added"},
		"removed":        {func(*build) error { return os.Remove("a.go") }, "a.go was removed"},
		"go.mod":         {func(*build) error { return write("go.mod", "") }, "go.mod was edited"},
		"other tags":     {func(b *build) error { b.other, b.tags = true, "x,y"; return nil }, "foxgo instrument -C '/my dir' -tags=x,y ./..."},
		"other platform": {func(b *build) error { b.platform = "linux/386"; return nil }, "made for linux/amd64, not linux/386"},
		"no manifest":    {func(b *build) error { b.manifest, b.race = nil, true; return nil }, "foxgo test -race example.com/p"},
	} {
		t.Run(name, func(t *testing.T) {
			dir := t.TempDir()
			t.Chdir(dir)
			b := build{platform: "linux/amd64", manifest: &Manifest{
				Platform: "linux/amd64", Dir: "/my dir", Args: []string{"./..."},
				Sources: []Dir{{Path: dir, Files: []File{{"a.go", Sum([]byte("a"))}}}},
				Files:   []File{{filepath.Join(dir, "go.mod"), Sum([]byte("m"))}},
			}}
			if err := errors.Join(write("a.go", "a"), write("go.mod", "m"), c.change(&b)); err != nil {
				t.Fatal(err)
			}
			err := b.check("example.com/p", false)
			if (err == nil) != (c.want == "") || err != nil && !strings.Contains(err.Error(), c.want) {
				t.Errorf("got %v, want %q", err, c.want)
			}
			if b.check("example.com/p", true) == nil {
				t.Error("-cover is accepted")
			}
		})
	}
}

func TestFlagsHaveTheTagsOfTheBuild(t *testing.T) {
	b := build{manifest: &Manifest{Flags: []string{"--deps=a/..."}, Tags: "old"}, tags: "new", race: true}
	if got := b.flags(); !slices.Equal(got, []string{"--deps=a/...", "-tags=new", "-race"}) {
		t.Errorf("got %q", got)
	}
}

func TestShell(t *testing.T) {
	if got, want := words.Shell("a=./b/...", "", "*.go", "it's"), `a=./b/... '' '*.go' 'it'\''s'`; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}
