package integration

import (
	"encoding/json"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

// TestVSCode does what VS Code would with the files in docs/editors.md.
func TestVSCode(t *testing.T) {
	t.Parallel()
	p := newProject(t, nil)
	page, err := os.ReadFile(filepath.Join(checkout, "docs", "editors.md"))
	check(t, err)
	var vscode struct {
		Tasks []struct {
			Command        string
			Args           []string
			ProblemMatcher json.RawMessage
		}
		TestFlags []string `json:"go.testFlags"`
	}
	for _, block := range regexp.MustCompile("(?s)```json\n(.*?)```").FindAllSubmatch(page, -1) {
		check(t, json.Unmarshal(block[1], &vscode))
	}
	test, instrument := vscode.Tasks[0], vscode.Tasks[1]

	var matcher struct {
		Pattern struct {
			Regexp              string
			File, Line, Message int
		}
	}
	check(t, json.Unmarshal(test.ProblemMatcher, &matcher))
	out, _ := p.command(test.Command, test.Args...).CombinedOutput()
	problems := regexp.MustCompile("(?m)"+matcher.Pattern.Regexp).FindAllStringSubmatch(string(out), -1)
	if at := matcher.Pattern; len(problems) != 1 || problems[0][at.File] != "counter/counter_test.go" ||
		problems[0][at.Line] != "17" || !strings.Contains(problems[0][at.Message], "got 1, want 2") {
		t.Errorf("the matcher finds %q in\n%s", problems, out)
	}

	check(t, p.command(instrument.Command, instrument.Args...).Run())
	run := p.command("sh", "-c", `go test "$0" -run '^TestLostUpdate$'`, strings.ReplaceAll(vscode.TestFlags[0], "${workspaceFolder}", p.dir))
	run.Dir = filepath.Join(p.dir, "counter")
	if out, _ := run.CombinedOutput(); !strings.Contains(string(out), "got 1, want 2") {
		t.Errorf("go test with the setting prints:\n%s", out)
	}
}
