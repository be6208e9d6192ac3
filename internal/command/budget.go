package command

import (
	"bytes"
	"context"
	"encoding/json"
	"go/ast"
	"go/parser"
	"go/token"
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

// compileFlags are those of go test's other flags that decide what the compiler makes.
var compileFlags = []string{"asmflags", "buildmode", "gcflags", "installsuffix", "pgo", "pkgdir", "toolexec", "trimpath"}

// plan prepares a run of several packages under --total. It compiles them, so
// that the run's time goes to searching, and weighs each by its tests. What goes
// wrong in either, go test will meet again and report.
func (r *Request) plan(ctx context.Context, overlay *instrument.Overlay) *config.Plan {
	progress := terminal.Show(r.Stderr, func() string { return "foxgo: building" })
	defer progress.Stop()
	args := []string{"-e", "-test", "-export", "-json=ImportPath,ForTest,Dir,TestGoFiles,XTestGoFiles"}
	for _, name := range compileFlags {
		if value := r.Go.Value(name); value != "" {
			args = append(args, "-"+name+"="+value)
		}
	}
	var listed bytes.Buffer
	list := goTest(overlay, r.Build, append(args, r.Patterns...)...)
	list.Args[1], list.Stdout = "list", &listed
	_ = runGroup(ctx, list)

	atOnce, _ := strconv.Atoi(r.goFlags().Value("p"))
	plan := &config.Plan{AtOnce: max(atOnce, 1)}
	for decoder := json.NewDecoder(&listed); ; {
		var p struct {
			ImportPath, ForTest, Dir  string
			TestGoFiles, XTestGoFiles []string
		}
		if decoder.Decode(&p) != nil {
			return plan
		}
		if names := slices.Concat(p.TestGoFiles, p.XTestGoFiles); len(names) > 0 && p.ForTest == "" {
			tests := countTests(p.Dir, names, r.goFlags().Value("run"))
			plan.Packages = append(plan.Packages, config.Planned{Path: p.ImportPath, Tests: tests})
		}
	}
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
