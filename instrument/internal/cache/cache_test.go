package cache

import (
	"os"
	"path/filepath"
	"sync"
	"testing"
	"time"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func open(t *testing.T) *Cache {
	c, err := Open(t.TempDir())
	must(t, err)
	return c
}

func TestWritersAtOnceAgree(t *testing.T) {
	c := open(t)
	for round := range 20 {
		key := NewHash(string(rune('a' + round))).Key()
		var wg sync.WaitGroup
		for range 8 {
			wg.Go(func() {
				e, err := c.Put(key, map[string][]byte{"dir/file": []byte("text")}, []byte("data"))
				if text, _ := os.ReadFile(e.Path("dir/file")); err != nil || string(text) != "text" || string(e.Data) != "data" {
					t.Errorf("got %q, %q, %v", text, e.Data, err)
				}
			})
		}
		wg.Wait()
	}
	if entries, _ := os.ReadDir(c.store); len(entries) != 20 {
		t.Errorf("%d directories are left, want the 20 entries", len(entries))
	}
}

func TestDamagedEntryIsMadeAgain(t *testing.T) {
	c := open(t)
	for name, damage := range map[string]func(path string) error{
		"deleted":   os.Remove,
		"truncated": func(path string) error { return os.Truncate(path, 0) },
		"bad index": func(path string) error { return os.Truncate(filepath.Join(filepath.Dir(path), indexFile), 3) },
	} {
		path, err := c.File("a.go", []byte(name))
		must(t, err)
		must(t, damage(path))
		again, err := c.File("a.go", []byte(name))
		if text, _ := os.ReadFile(path); err != nil || again != path || string(text) != name {
			t.Errorf("%s: got %q, %v", name, text, err)
		}
	}
}

func TestTrim(t *testing.T) {
	c, target := open(t), t.TempDir()
	used, _ := c.File("a.go", []byte("used"))
	unused, _ := c.File("a.go", []byte("unused"))
	link, _ := c.Link("dep", target)
	killed := filepath.Join(c.store, "new-1", "half")
	finding := filepath.Join(c.root, "findings", "old")
	behindLink := filepath.Join(target, "file")
	for _, path := range []string{killed, finding, behindLink} {
		must(t, os.MkdirAll(filepath.Dir(path), 0o777))
		must(t, os.WriteFile(path, nil, 0o666))
	}
	long := time.Now().Add(-Lifetime - time.Hour)
	for _, path := range []string{filepath.Dir(used), filepath.Dir(unused), filepath.Dir(link), filepath.Dir(killed), finding} {
		must(t, os.Chtimes(path, long, long))
	}
	_, _ = c.File("a.go", []byte("used"))

	c.Trim()
	for path, want := range map[string]bool{used: true, behindLink: true, unused: false, link: false, killed: false, finding: false} {
		if _, err := os.Lstat(path); (err == nil) != want {
			t.Errorf("%s is kept: %t", path, !want)
		}
	}
}

func TestHashKeepsWordsApart(t *testing.T) {
	if NewHash("ab", "c").Key() == NewHash("a", "bc").Key() {
		t.Error("the same key")
	}
}

func TestProgramsWithoutBuildIDDiffer(t *testing.T) {
	path, content := filepath.Join(t.TempDir(), "program"), make([]byte, 1<<20)
	var ids [2]string
	for i := range ids {
		content[len(content)-1] = byte(i)
		must(t, os.WriteFile(path, content, 0o666))
		ids[i], _ = identify(path)
	}
	if ids[0] == ids[1] {
		t.Errorf("both are %q", ids[0])
	}
}
