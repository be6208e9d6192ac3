package harness_test

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

// The tutorial quotes only code that the tests compile and run.
func TestTutorialQuotesTestedCode(t *testing.T) {
	text := func(path string) string {
		data, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		return string(data)
	}
	words := func(s string) string { return strings.Join(strings.Fields(s), " ") }
	files, _ := filepath.Glob("../testdata/examples/*/*.go")
	tested := words(text("example_test.go"))
	for _, file := range files {
		tested += words(text(file))
	}
	blocks := regexp.MustCompile("(?s)```go\r?\n(.*?)```").FindAllStringSubmatch(text("../docs/harness.md"), -1)
	for _, block := range blocks {
		if !strings.Contains(tested, words(block[1])) {
			t.Errorf("no test has this code:\n%s", block[1])
		}
	}
	if len(blocks) == 0 {
		t.Error("the tutorial has no code")
	}
}
