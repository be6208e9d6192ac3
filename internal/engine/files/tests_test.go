package files

import (
	"os"
	"path/filepath"
	"testing"
)

func TestOfTests(t *testing.T) {
	dir := t.TempDir()
	for name, c := range map[string]struct {
		src  string
		want bool
	}{
		"a_test.go":  {"", true},
		"helper.go":  {"func Start(t *testing.T) {}", true},
		"field.go":   {"type cluster struct {\r\n\tt testing.TB\r\n}", true},
		"asks.go":    {"var quiet = testing.Testing()", false},
		"comment.go": {"// Log takes a *testing.T too.\nfunc Log(l Logger) {}", false},
	} {
		path := filepath.Join(dir, name)
		if err := os.WriteFile(path, []byte(c.src), 0o644); err != nil {
			t.Fatal(err)
		}
		if got := OfTests(path); got != c.want {
			t.Errorf("%s: got %v", name, got)
		}
	}
	if OfTests(filepath.Join(dir, "missing.go")) {
		t.Error("a file that cannot be read is a test's")
	}
}
