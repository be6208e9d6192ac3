package conformance

import (
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"go/version"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
)

// yieldSwitch is added to package runtime. It turns the yields on without a scheduler.
const yieldSwitch = `package runtime

func init() { foxOn = gogetenv("FOXGO_TEST_YIELDS") == "on" }
`

// A module holds a copy of each program, and builds them.
type module struct {
	dir      string
	goroot   string
	tests    string // the toolchain's test directory
	tools    string
	language string

	foxgo   string // the command
	overlay string // the file
	replace map[string]string
	// The import configurations of the standard library with and without hooks.
	hooked, plain func() (string, error)
	// whole is that of all of it, for the few programs that run the compiler.
	whole func() (string, error)
}

// output runs a command and returns its standard output.
func output(dir string, env []string, name string, args ...string) (string, error) {
	cmd := exec.Command(name, args...)
	cmd.Dir, cmd.Env = dir, append(append(os.Environ(), "GOWORK=off", "GOFLAGS="), env...)
	var stderr bytes.Buffer
	cmd.Stderr = &stderr
	out, err := cmd.Output()
	if err != nil {
		return "", fmt.Errorf("%s: %w\n%s%s", filepath.Base(name), err, out, &stderr)
	}
	return strings.TrimSpace(string(out)), nil
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func newModule(t *testing.T) *module {
	env, err := output("", nil, "go", "env", "GOROOT", "GOTOOLDIR", "GOVERSION")
	check(t, err)
	lines := strings.Split(env, "\n")
	dir, err := filepath.EvalSymlinks(t.TempDir())
	check(t, err)
	return &module{dir: dir, goroot: lines[0], tests: filepath.Join(lines[0], "test"), tools: lines[1], language: version.Lang(lines[2])}
}

// instrument copies the programs into the module and gives them yields.
func (m *module) instrument(t *testing.T, programs []program) {
	goMod := "module conformance\n\ngo " + strings.TrimPrefix(m.language, "go") + "\n"
	check(t, os.WriteFile(filepath.Join(m.dir, "go.mod"), []byte(goMod), 0o666))
	for _, p := range programs {
		check(t, os.Mkdir(filepath.Join(m.dir, p.dir()), 0o777))
		for _, file := range p.files {
			src, err := os.ReadFile(filepath.Join(m.tests, filepath.Dir(p.name), file))
			check(t, err)
			check(t, os.WriteFile(filepath.Join(m.dir, p.dir(), file), src, 0o666))
		}
	}

	m.foxgo = filepath.Join(t.TempDir(), "foxgo.exe")
	_, err := output("", nil, "go", "build", "-o", m.foxgo, "github.com/foxgo/foxgo/cmd/foxgo")
	check(t, err)
	path, err := output(m.dir, nil, m.foxgo, "instrument", "./...")
	check(t, err)
	data, err := os.ReadFile(path)
	check(t, err)
	var overlay struct{ Replace map[string]string }
	check(t, json.Unmarshal(data, &overlay))

	added := filepath.Join(t.TempDir(), "switch.go")
	check(t, os.WriteFile(added, []byte(yieldSwitch), 0o666))
	overlay.Replace[filepath.Join(m.goroot, "src", "runtime", "foxgo_switch.go")] = added
	data, err = json.Marshal(overlay)
	check(t, err)
	m.overlay, m.replace = filepath.Join(m.dir, "overlay.json"), overlay.Replace
	check(t, os.WriteFile(m.overlay, data, 0o666))

	imports, err := output(m.dir, nil, "go", "list", "-f", `{{join .Imports "\n"}}`, "./...")
	check(t, err)
	std := slices.Compact(slices.Sorted(slices.Values(strings.Fields(imports + " runtime"))))
	std = slices.DeleteFunc(std, func(path string) bool { return path == "C" })
	m.hooked = m.importcfg("hooked.cfg", append([]string{"-overlay", m.overlay}, std...))
	m.plain, m.whole = m.importcfg("plain.cfg", std), m.importcfg("whole.cfg", []string{"std"})
}

// shown returns the readable form of a program of one file, as a program whose yields do nothing.
func (m *module) shown(t *testing.T, p program) program {
	src, err := output(m.dir, nil, m.foxgo, "instrument", "--show", "./"+p.dir())
	check(t, err)
	src = strings.NewReplacer(`"github.com/foxgo/foxgo/runtime"`, "", "runtime.Yield()", "yieldHere()").Replace(src)
	p.name = "shown_" + p.name
	check(t, os.Mkdir(filepath.Join(m.dir, p.dir()), 0o777))
	check(t, os.WriteFile(filepath.Join(m.dir, p.dir(), p.files[0]), []byte(src+"\n\nfunc yieldHere() {}\n"), 0o666))
	return p
}

// importcfg returns a function that builds packages once, and lists them in a file.
func (m *module) importcfg(name string, args []string) func() (string, error) {
	return sync.OnceValues(func() (string, error) {
		const format = `{{if .Export}}packagefile {{.ImportPath}}={{.Export}}{{end}}`
		list, err := output(m.dir, nil, "go", append([]string{"list", "-deps", "-export", "-f", format}, args...)...)
		if err != nil {
			return "", err
		}
		path := filepath.Join(m.dir, name)
		return path, os.WriteFile(path, []byte(list+"\n"), 0o666)
	})
}

// build writes the program's executable.
func (m *module) build(p program, instrumented bool, exe string) error {
	if !p.direct() {
		args := append([]string{"build", "-o", exe, "-ldflags=-checklinkname=0", "-gcflags=" + strings.Join(p.gcflags, " ")}, p.goflags...)
		if instrumented {
			args = append(args, "-overlay", m.overlay)
		}
		_, err := output(m.dir, p.env, "go", append(args, "./"+p.dir())...)
		return err
	}

	importcfg := m.plain
	if instrumented {
		importcfg = m.hooked
	}
	cfg, err := importcfg()
	if err != nil {
		return err
	}
	var files, rewrites []string
	for _, name := range p.files {
		path := filepath.Join(m.dir, p.dir(), name)
		actual := path
		if instrumented {
			actual = cmp.Or(m.replace[path], path)
		}
		files, rewrites = append(files, actual), append(rewrites, actual+"=>"+path)
	}
	flags := []string{"-p", "main", "-lang", m.language, "-importcfg", cfg, "-trimpath", strings.Join(rewrites, ";"), "-o", exe + ".a"}
	if _, err := output(m.dir, nil, filepath.Join(m.tools, "compile"), slices.Concat(flags, p.gcflags, files)...); err != nil {
		return err
	}
	_, err = output(m.dir, nil, filepath.Join(m.tools, "link"), "-s", "-w", "-checklinkname=0", "-importcfg", cfg, "-o", exe, exe+".a")
	return err
}
