package command

import (
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/foxgo/foxgo/internal/engine/artifact"
	"github.com/foxgo/foxgo/internal/engine/config"
	"github.com/foxgo/foxgo/internal/goflag"
	"github.com/foxgo/foxgo/internal/index"
	"github.com/foxgo/foxgo/internal/terminal"
)

func TestShareCores(t *testing.T) {
	t.Setenv("FOXGO_WORKERS", "")
	t.Setenv("GOFLAGS", "")
	for _, c := range []struct {
		packages, workers int // 0 workers: not given
		flags             goflag.List
		want              string
	}{
		{0, 0, nil, "[FOXGO_WORKERS=8] []"},
		{1, 0, nil, "[FOXGO_WORKERS=8] []"},
		{3, 0, nil, "[FOXGO_WORKERS=2] []"},
		{50, 0, nil, "[FOXGO_WORKERS=1] []"},
		{50, 0, goflag.List{"-p=2"}, "[FOXGO_WORKERS=4] [-p=2]"},
		{50, 4, nil, "[FOXGO_WORKERS=4] [-p=2]"},
		{2, 4, nil, "[FOXGO_WORKERS=4] []"},
		{1, 16, nil, "[FOXGO_WORKERS=16] []"},
		{50, 4, goflag.List{"-p=8"}, "[FOXGO_WORKERS=4] [-p=8]"},
	} {
		r := &Request{Go: c.flags}
		if c.workers > 0 {
			r.Settings = []string{fmt.Sprint("FOXGO_WORKERS=", c.workers)}
		}
		r.shareCores(8, c.packages, c.workers)
		if got := fmt.Sprint(r.Settings, r.Go); got != c.want {
			t.Errorf("%+v: got %s", c, got)
		}
	}
}

func TestOutcome(t *testing.T) {
	for _, c := range []struct {
		output string
		failed bool
		status config.Status
		want   error
	}{
		{"ok  \tp\t0.1s\n", false, config.Status{}, nil},
		{"FAIL\tq [build failed]\nok  \tp\t0.1s\n", false, config.Status{}, nil}, // printed by a test
		{"ok  \tp\t0.1s\n", false, config.Status{Tests: []config.Test{{Failed: true}}}, Found},
		{"FAIL\tp\t0.1s", true, config.Status{}, Found},
		{`{"Action":"fail","Package":"p"}`, true, config.Status{}, Found},
		{"FAIL\tp\t0.1s\n", true, config.Status{Error: "stale"}, Broken},
		{"FAIL\tq [setup failed]\nFAIL\tp\t0.1s\n", true, config.Status{}, Broken},
		{`{"Action":"fail","Package":"p","FailedBuild":"p"}`, true, config.Status{}, Broken},
		{"", true, config.Status{}, Broken},
	} {
		var seen verdicts
		var copied strings.Builder
		w := &lineWriter{progress: terminal.Show(io.Discard, nil), to: &copied, watch: seen.watch}
		for piece := range slices.Chunk([]byte(c.output), 5) {
			_, _ = w.Write(piece)
		}
		if err := w.flush(); err != nil || copied.String() != c.output {
			t.Errorf("%q came out as %q, %v", c.output, &copied, err)
		}
		if got := outcome(c.failed, seen, []config.Status{c.status}); got != c.want {
			t.Errorf("%+v: got %v", c, got)
		}
	}
}

func TestProgressLine(t *testing.T) {
	got := progressLine([]config.Status{
		{Total: 3, Tests: make([]config.Test, 1), Running: "TestA", Executions: 3000, Elapsed: 2 * time.Second, Left: 2500 * time.Millisecond},
		{Total: 1, Running: "TestB", Executions: 500, Elapsed: time.Second, Left: time.Second},
		{Total: 2, Tests: make([]config.Test, 2), Running: "TestC", Doing: "minimising", Elapsed: time.Second, Left: time.Hour},
	}, 5)
	if want := "foxgo: 3/6 tests in 3/5 packages, 2,000 executions/s, 3s left for TestA, minimising TestC"; got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
}

func TestAnnotations(t *testing.T) {
	got := annotations([]config.Status{{Tests: []config.Test{{Name: "TestA", Findings: []config.Finding{
		{Kind: "panic", Message: "100%\n::stop-commands::x", File: "/repo/a,b/c.go", Line: 7, Replay: "/tmp/my file"},
		{Kind: "deadlock", File: "/repository/dep.go", Line: 1},
	}}}}}, "/repo")
	want := "::error file=a%2Cb/c.go,line=7,title=foxgo found panic in TestA::100%25%0A::stop-commands::x%0Areplay: foxgo replay '/tmp/my file'\n" +
		"::error title=foxgo found deadlock in TestA::deadlock\n"
	if got != want {
		t.Errorf("got\n%swant\n%s", got, want)
	}
}

func TestFollow(t *testing.T) {
	var r Request
	err := r.follow(artifact.Record{Package: "a.com/p", Test: "TestA/sub#2", Flags: []string{"--deps=x/...,y", "--exclude=*.pb.go", "-tags=t", "-race", "-short", "-parallel", "3"}})
	got := fmt.Sprint(r.Patterns, r.Deps, r.Exclude, r.Build, r.Go, err)
	if want := "[a.com/p] [x/... y] [*.pb.go] [-tags=t -race=true] [-count=1 -run=^TestA$ -short=true -parallel=3] <nil>"; got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
	for _, record := range []artifact.Record{
		{Package: "a.com/p", Flags: []string{"-toolexec=echo"}},
		{Package: "a.com/p", Flags: []string{"other/package"}},
		{Package: "-exec=echo"},
		{Package: "a.com/..."},
		{Package: "../p"},
	} {
		if new(Request).follow(record) == nil {
			t.Errorf("%s with %q is accepted", record.Package, record.Flags)
		}
	}
}

func TestCountTests(t *testing.T) {
	dir := t.TempDir()
	const source = "package p\nfunc TestA() {}\nfunc TestB() {}\nfunc TestMain() {}\nfunc (x X) TestC() {}\nfunc helper() {}\n"
	if err := os.WriteFile(filepath.Join(dir, "a_test.go"), []byte(source), 0o644); err != nil {
		t.Fatal(err)
	}
	for run, want := range map[string]int{"": 3, "B/sub": 2, "Nothing": 1} {
		if got := countTests(dir, []string{"a_test.go", "only_in_an_overlay_test.go"}, run); got != want {
			t.Errorf("-run %q: got %d, want %d", run, got, want)
		}
	}
}

func TestIndexReplacesOnlyAnIndex(t *testing.T) {
	s := config.Settings{HTML: t.TempDir()}
	for content, want := range map[string]string{index.Mark: "index.html", "<h1>Our documentation": "foxgo-index.html"} {
		if err := os.WriteFile(filepath.Join(s.HTML, "index.html"), []byte(content), 0o644); err != nil {
			t.Fatal(err)
		}
		if got := filepath.Base(indexPath(s)); got != want {
			t.Errorf("beside %s: got %s", content, got)
		}
	}
	s.Shard, s.Shards = 2, 4
	if got := filepath.Base(indexPath(s)); got != "index-2.html" {
		t.Errorf("for a shard: got %s", got)
	}
}

func TestShardsAcceptIntoOneFile(t *testing.T) {
	s := config.Settings{Known: filepath.Join(t.TempDir(), "known.txt"), Accept: true, Cache: t.TempDir()}
	var wg sync.WaitGroup
	for shard := range 8 {
		wg.Go(func() {
			found := config.Finding{Cause: fmt.Sprint("panic at p.F", shard), Known: true}
			if _, err := accept(s, []config.Status{{Package: "p", Tests: []config.Test{{Name: "TestA", Findings: []config.Finding{found}}}}}); err != nil {
				t.Error(err)
			}
		})
	}
	wg.Wait()
	if data, err := os.ReadFile(s.Known); strings.Count(string(data), "panic at") != 8 {
		t.Errorf("%v in\n%s", err, data)
	}
}
