package integration

import (
	"cmp"
	"encoding/json"
	"go/ast"
	"go/parser"
	"go/token"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

// engineCommand runs foxgo, or another program, in the module of tests for the engine.
func engineCommand(t testing.TB, program string, args ...string) *exec.Cmd {
	p := project{dir: filepath.Join(checkout, "integration", "testdata", "engine")}
	for name, value := range setUp(t) {
		p.env = append(p.env, name+"="+value)
	}
	p.env = append(p.env, "FOXGO_ARTIFACTS="+t.TempDir())
	return p.command(program, args...)
}

// An expectation is what a test's comment says of it. See testdata/engine/verdicts.
type expectation struct {
	action, pattern string
	slow            bool
}

func expectations(t *testing.T, pkg string) map[string]expectation {
	files, err := filepath.Glob(filepath.Join("testdata", "engine", pkg, "*_test.go"))
	check(t, err)
	all := map[string]expectation{}
	for _, name := range files {
		file, err := parser.ParseFile(token.NewFileSet(), name, nil, parser.ParseComments)
		check(t, err)
		for _, decl := range file.Decls {
			f, ok := decl.(*ast.FuncDecl)
			if !ok || f.Name.Name == "TestMain" || !regexp.MustCompile(`^(Test|Example|Fuzz)`).MatchString(f.Name.Name) {
				continue
			}
			want := expectation{action: "pass"}
			for line := range strings.Lines(f.Doc.Text()) {
				switch word, rest, _ := strings.Cut(strings.TrimSpace(line), ": "); word {
				case "fails":
					want.action, want.pattern = "fail", rest
				case "passes":
					want.pattern = rest
				case "slow":
					want.slow = true
				}
			}
			all[f.Name.Name] = want
		}
	}
	return all
}

// checkVerdicts runs a package of the engine's tests, and compares what becomes
// of each with its comment.
func checkVerdicts(t *testing.T, pkg string, flags ...string) {
	wanted := expectations(t, pkg)
	skip := []string{"^$"}
	for name, want := range wanted {
		if want.slow && !slow {
			skip = append(skip, "^"+name+"$")
			delete(wanted, name)
		}
	}
	var summary strings.Builder
	cmd := engineCommand(t, "foxgo", append([]string{"test", "-json", "-skip", strings.Join(skip, "|"), "./" + pkg}, flags...)...)
	cmd.Stderr = &summary
	stream, _ := cmd.Output()

	actions, outputs := map[string]string{}, map[string]string{}
	for line := range strings.Lines(string(stream)) {
		var event struct{ Action, Test, Output string }
		check(t, json.Unmarshal([]byte(line), &event))
		top, _, sub := strings.Cut(event.Test, "/")
		if outputs[top] += event.Output; !sub && event.Action != "output" {
			actions[top] = event.Action
		}
	}
	for name, want := range wanted {
		output := outputs[name]
		for line := range strings.Lines(summary.String()) {
			if regexp.MustCompile(`\b` + name + `\b`).MatchString(line) {
				output += line
			}
		}
		uncontrolled := strings.Contains(output, "not controlled")
		if actions[name] != want.action || !regexp.MustCompile(want.pattern).MatchString(output) || uncontrolled != strings.Contains(want.pattern, "not controlled") {
			t.Errorf("%s: got %s, want %s and %#q in:\n%s", name, cmp.Or(actions[name], "no result"), want.action, want.pattern, cmp.Or(output, outputs[""]+summary.String()))
		}
	}
}

func TestVerdicts(t *testing.T) {
	t.Parallel()
	checkVerdicts(t, "verdicts", "--runs", "400", "-timeout", "30m")
}

func TestCostlyExecutions(t *testing.T) {
	t.Parallel()
	checkVerdicts(t, "costly", "--runs", "4")
}

func TestFailuresThatDoNotRepeat(t *testing.T) {
	t.Parallel()
	checkVerdicts(t, "once")
}

func TestWhatAProofLeavesOut(t *testing.T) {
	t.Parallel()
	checkVerdicts(t, "proofs", "--strategy", "exhaustive", "--runs", "200")
}

func TestResidentGoroutines(t *testing.T) {
	t.Parallel()
	checkVerdicts(t, "resident", "--runs", "200")
}

// The scheduler must hide no race, and cause none.
func TestRaceDetector(t *testing.T) {
	if !slow && os.Getenv("CI") == "" || setUp(t)["CGO_ENABLED"] != "1" {
		t.Skip("builds the standard library with -race; set FOXGO_TEST_SLOW=1")
	}
	t.Parallel()
	checkVerdicts(t, "races", "-race", "--runs", "200")
}

// The tests of package runtime skip themselves where there is no scheduler.
func TestLibrary(t *testing.T) {
	t.Parallel()
	b := buildTestBinary(t, "runtime")
	for _, out := range []string{
		b.run(1),
		// A bound has a search of its own, which must reach as much if the bound is high.
		b.with("FOXGO_PREEMPTIONS=99", "FOXGO_STRATEGY=exhaustive").run(1, "-test.run=Exhaustive", "-test.short"),
	} {
		if !strings.Contains(out, "\nPASS\n") || strings.Contains(out, "--- SKIP") || !strings.Contains(out, "--- PASS: TestExhaustive") {
			t.Error(out)
		}
	}
}
