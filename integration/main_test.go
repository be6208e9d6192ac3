package integration

import (
	"encoding/json"
	"fmt"
	"io/fs"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"github.com/rogpeppe/go-internal/goproxytest"
	"github.com/rogpeppe/go-internal/testscript"

	"github.com/foxgo/foxgo/internal/goroot"
)

var (
	checkout string // the root of this module
	binDir   string // holds foxgo
	slow     = os.Getenv("FOXGO_TEST_SLOW") != ""
)

func TestMain(m *testing.M) {
	var err error
	if checkout, err = filepath.Abs(".."); err != nil {
		log.Fatal(err)
	}
	if err := goroot.Use(); err != nil {
		log.Fatal(err)
	}
	if binDir, err = os.MkdirTemp("", "foxgo-bin-"); err != nil {
		log.Fatal(err)
	}
	defer func() { _ = os.RemoveAll(binDir) }()
	m.Run()
}

// environment builds foxgo, and returns the variables with which tests run it.
// They keep the go command's caches, without which each test would take a minute.
var environment = sync.OnceValues(func() (map[string]string, error) {
	build := exec.Command("go", "build", "-buildvcs=false", "-o", binDir, "./cmd/foxgo")
	build.Dir = checkout
	if out, err := build.CombinedOutput(); err != nil {
		return nil, fmt.Errorf("%w\n%s", err, out)
	}
	out, err := exec.Command("go", "env", "-json", "GOROOT", "GOCACHE", "GOMODCACHE", "GOPATH", "GOPROXY", "GOSUMDB", "CGO_ENABLED").Output()
	if err != nil {
		return nil, err
	}
	var env map[string]string
	if err := json.Unmarshal(out, &env); err != nil {
		return nil, err
	}
	userCache, err := os.UserCacheDir()
	if err != nil {
		return nil, err
	}
	cache := filepath.Join(userCache, "foxgo-test")
	env["PATH"] = strings.Join([]string{binDir, filepath.Join(env["GOROOT"], "bin"), os.Getenv("PATH")}, string(filepath.ListSeparator))
	env["GOTOOLCHAIN"], env["GOENV"], env["GOFLAGS"] = "local", "off", ""
	env["FOXGO_CACHE"], env["FOXGO_SEED"], env["FOXGO_TEST_SRC"] = cache, "1", checkout
	for _, name := range []string{"HTTPS_PROXY", "HTTP_PROXY", "NO_PROXY", "https_proxy", "http_proxy", "no_proxy", "SSL_CERT_FILE"} {
		if value := os.Getenv(name); value != "" {
			env[name] = value
		}
	}
	return env, nil
})

// setUp returns the environment, and tells go test's cache of results that the
// test depends on the whole checkout: it notes the files that a test looks at.
func setUp(t testing.TB) map[string]string {
	env, err := environment()
	if err == nil {
		err = filepath.WalkDir(checkout, func(path string, d fs.DirEntry, err error) error {
			if err == nil && d.IsDir() && (d.Name() == ".git" || d.Name() == "bin" || d.Name() == "dist") {
				return fs.SkipDir
			}
			_, _ = os.Stat(path)
			return nil
		})
	}
	if err != nil {
		t.Fatal(err)
	}
	return env
}

func TestScripts(t *testing.T) {
	env := setUp(t)
	proxy := goproxytest.NewTestServer(t, filepath.Join("testdata", "proxy"), "127.0.0.1:0")
	testscript.Run(t, testscript.Params{
		Dir:                 filepath.Join("testdata", "script"),
		RequireExplicitExec: true,
		RequireUniqueNames:  true,
		Cmds:                commands,
		Setup: func(e *testscript.Env) error {
			for name, value := range env {
				e.Setenv(name, value)
			}
			e.Setenv("FOXGO_TEST_PROXY", proxy.URL)
			e.Setenv("FOXGO_ARTIFACTS", filepath.Join(e.WorkDir, ".findings"))
			return nil
		},
		Condition: func(name string) (bool, error) {
			holds, known := map[string]bool{"slow": slow, "ci": os.Getenv("CI") != "", "cgo": env["CGO_ENABLED"] == "1"}[name]
			if !known {
				return false, fmt.Errorf("unknown condition %q", name)
			}
			return holds, nil
		},
	})
}
