package integration

import (
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"

	"github.com/rogpeppe/go-internal/testscript"
)

// commands are described in doc.go.
var commands = map[string]func(ts *testscript.TestScript, neg bool, args []string){
	"exits":        plain(2, exits),
	"capture":      plain(2, capture),
	"lostupdate":   plain(1, lostUpdate),
	"yields":       yields,
	"replace":      plain(3, replace),
	"remember":     plain(1, func(ts *testscript.TestScript, args []string) { ts.Setenv("TREE", tree(ts, args[0])) }),
	"unchanged":    plain(1, unchanged),
	"requirefoxgo": plain(0, requireFoxgo),
	"useproxy":     plain(0, useProxy),
	"docblock":     plain(3, docBlock),
}

// plain adapts a command that cannot be negated and takes at least n arguments.
func plain(n int, f func(*testscript.TestScript, []string)) func(*testscript.TestScript, bool, []string) {
	return func(ts *testscript.TestScript, neg bool, args []string) {
		if neg || len(args) < n {
			ts.Fatalf("want %d arguments, and no !", n)
		}
		f(ts, args)
	}
}

func exits(ts *testscript.TestScript, args []string) {
	status := 0
	err := ts.Exec(args[1], args[2:]...)
	if exit, ok := errors.AsType[*exec.ExitError](err); ok {
		status, err = exit.ExitCode(), nil
	}
	ts.Check(err)
	if strconv.Itoa(status) != args[0] {
		ts.Fatalf("exit status %d, want %s", status, args[0])
	}
}

func capture(ts *testscript.TestScript, args []string) {
	match := regexp.MustCompile("(?m)" + args[1]).FindStringSubmatch(ts.ReadFile("stdout"))
	if len(match) < 2 {
		ts.Fatalf("no match for %#q in stdout", args[1])
	}
	ts.Setenv(args[0], match[1])
}

func lostUpdate(ts *testscript.TestScript, args []string) {
	ts.Check(os.CopyFS(ts.MkAbs(args[0]), os.DirFS(filepath.Join("testdata", "lostupdate"))))
}

// yields takes a file by the end of its path, since a dependency's is in the cache.
func yields(ts *testscript.TestScript, neg bool, files []string) {
	var overlay struct{ Replace map[string]string }
	ts.Check(json.Unmarshal([]byte(ts.ReadFile(strings.TrimSpace(ts.ReadFile("stdout")))), &overlay))
	for _, file := range files {
		has := false
		for from, to := range overlay.Replace {
			if to != "" && strings.HasSuffix(filepath.ToSlash(from), "/"+file) && !strings.HasPrefix(from, ts.Getenv("GOROOT")) {
				has = has || regexp.MustCompile(`\bFox[A-Z]\w*\(`).MatchString(ts.ReadFile(to))
			}
		}
		if has == neg {
			ts.Fatalf("%s has yields: %t", file, has)
		}
	}
}

func replace(ts *testscript.TestScript, args []string) {
	unescape := func(s string) string {
		s, err := strconv.Unquote(`"` + strings.ReplaceAll(s, `"`, `\"`) + `"`)
		ts.Check(err)
		return s
	}
	text, old := ts.ReadFile(args[0]), unescape(args[1])
	if !strings.Contains(text, old) {
		ts.Fatalf("%s does not contain %q", args[0], old)
	}
	ts.Check(os.WriteFile(ts.MkAbs(args[0]), []byte(strings.ReplaceAll(text, old, unescape(args[2]))), 0o666))
}

func tree(ts *testscript.TestScript, dir string) string {
	var b strings.Builder
	ts.Check(filepath.WalkDir(ts.MkAbs(dir), func(path string, d fs.DirEntry, err error) error {
		if err == nil && d.Type().IsRegular() {
			fmt.Fprintf(&b, "%x ", sha256.Sum256([]byte(ts.ReadFile(path))))
		}
		fmt.Fprintln(&b, path)
		return err
	}))
	return b.String()
}

func unchanged(ts *testscript.TestScript, args []string) {
	if before, now := ts.Getenv("TREE"), tree(ts, args[0]); now != before {
		ts.Fatalf("the files were\n%s\nand are now\n%s", before, now)
	}
}

// requireFoxgo copies the checkout's requirements too, so that nothing has to be looked up.
func requireFoxgo(ts *testscript.TestScript, _ []string) {
	_, requirements, _ := strings.Cut(ts.ReadFile(filepath.Join(checkout, "go.mod")), "\nrequire")
	mod := fmt.Sprintf("%s\nrequire github.com/foxgo/foxgo v0.0.0\n\nreplace github.com/foxgo/foxgo => %q\n\nrequire%s", ts.ReadFile("go.mod"), checkout, requirements)
	mod = regexp.MustCompile(`(?m)^go .*$`).ReplaceAllString(mod, regexp.MustCompile(`(?m)^go .*$`).FindString(ts.ReadFile(filepath.Join(checkout, "go.mod"))))
	ts.Check(os.WriteFile(ts.MkAbs("go.mod"), []byte(mod), 0o666))
	ts.Check(os.WriteFile(ts.MkAbs("go.sum"), []byte(ts.ReadFile(filepath.Join(checkout, "go.sum"))), 0o666))
}

func useProxy(ts *testscript.TestScript, _ []string) {
	ts.Setenv("GOPROXY", ts.Getenv("FOXGO_TEST_PROXY"))
	ts.Setenv("GOSUMDB", "off")
	ts.Setenv("GOMODCACHE", filepath.Join(ts.Getenv("WORK"), ".modcache"))
}

func docBlock(ts *testscript.TestScript, args []string) {
	page := ts.ReadFile(filepath.Join(checkout, "docs", args[0]))
	for _, block := range regexp.MustCompile("(?ms)^```\\w*\n(.*?)^```$").FindAllStringSubmatch(page, -1) {
		if strings.Contains(block[1], args[1]) {
			ts.Check(os.WriteFile(ts.MkAbs(args[2]), []byte(block[1]), 0o666))
			return
		}
	}
	ts.Fatalf("no code block of %s contains %q", args[0], args[1])
}
