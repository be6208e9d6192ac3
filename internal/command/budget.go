package command

import (
	"bytes"
	"context"
	"encoding/json"
	"go/ast"
	"go/parser"
	"go/token"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/foxgo/foxgo/instrument"
	"github.com/foxgo/foxgo/internal/engine/config"
	"github.com/foxgo/foxgo/internal/terminal"
)

// packagesInTurn is how many packages should run one after another for each that
// runs beside them. With fewer, the last would often run alone on a part of the
// cores, and time that one leaves unused would have nobody to go to.
const packagesInTurn = 4

// atOnceWithin returns how many packages run at once under --total.
func atOnceWithin(cores, packages int) int { return max(1, min(cores, packages/packagesInTurn)) }

// plan prepares a run of several packages under --total. It builds them, so that
// the run's time goes to searching, and weighs each by its tests. What goes
// wrong in either, go test will meet again and report.
func (r *Request) plan(ctx context.Context, overlay *instrument.Overlay) *config.Plan {
	progress := terminal.Show(r.Stderr, func() string { return "foxgo: building" })
	defer progress.Stop()
	build := slices.Concat(r.Go.Without("p", "json", "o", "exec", "a"), []string{"-c", "-o=" + os.DevNull}, r.Patterns)
	_ = runGroup(ctx, goTest(overlay, r.Build, build...))

	var listed bytes.Buffer
	list := goList(overlay, r, "-json=ImportPath,Dir,TestGoFiles,XTestGoFiles")
	list.Stdout = &listed
	_ = runGroup(ctx, list)
	atOnce, _ := strconv.Atoi(r.goFlags().Value("p"))
	plan := &config.Plan{AtOnce: max(atOnce, 1)}
	for decoder := json.NewDecoder(&listed); ; {
		var p struct {
			ImportPath, Dir           string
			TestGoFiles, XTestGoFiles []string
		}
		if decoder.Decode(&p) != nil {
			return plan
		}
		if names := slices.Concat(p.TestGoFiles, p.XTestGoFiles); len(names) > 0 {
			tests := countTests(p.Dir, names, r.goFlags().Value("run"))
			plan.Packages = append(plan.Packages, config.Planned{Path: p.ImportPath, Tests: tests})
		}
	}
}

// goList returns the command that lists the request's packages as go test sees them.
func goList(overlay *instrument.Overlay, r *Request, flags ...string) *exec.Cmd {
	cmd := goTest(overlay, r.Build, slices.Concat([]string{"-e"}, flags, r.Patterns)...)
	cmd.Args[1] = "list"
	return cmd
}

// countTests returns the number of top-level tests in some files that -run
// selects. A file that cannot be read, as one that only an overlay has, counts as one.
func countTests(dir string, names []string, run string) int {
	top, _, _ := strings.Cut(run, "/")
	selected, err := regexp.Compile(top)
	n := 0
	for _, name := range names {
		file, parseErr := parser.ParseFile(token.NewFileSet(), filepath.Join(dir, name), nil, parser.SkipObjectResolution)
		if parseErr != nil {
			n++
			continue
		}
		for _, decl := range file.Decls {
			f, ok := decl.(*ast.FuncDecl)
			if ok && f.Recv == nil && strings.HasPrefix(f.Name.Name, "Test") && f.Name.Name != "TestMain" && (err != nil || selected.MatchString(f.Name.Name)) {
				n++
			}
		}
	}
	return n
}
