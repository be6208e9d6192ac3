package integration

import (
	"os"
	"os/exec"
	"path/filepath"
	"testing"
)

// A project is a module with the lost update, for tests that a script cannot express.
type project struct {
	dir string
	env []string
}

func newProject(t *testing.T, files map[string]string) project {
	p := project{dir: t.TempDir()}
	for name, value := range setUp(t) {
		p.env = append(p.env, name+"="+value)
	}
	p.env = append(p.env, "FOXGO_ARTIFACTS="+t.TempDir(), "TMPDIR="+t.TempDir())
	check(t, os.CopyFS(filepath.Join(p.dir, "counter"), os.DirFS(filepath.Join("testdata", "lostupdate"))))
	check(t, os.WriteFile(filepath.Join(p.dir, "go.mod"), []byte("module example.com/m\n\ngo 1.26\n"), 0o666))
	for name, text := range files {
		check(t, os.WriteFile(filepath.Join(p.dir, name), []byte(text), 0o666))
	}
	return p
}

// command runs foxgo, or another program with foxgo's environment.
func (p project) command(program string, args ...string) *exec.Cmd {
	if program == "foxgo" {
		program = filepath.Join(binDir, program)
	}
	cmd := exec.Command(program, args...)
	cmd.Dir, cmd.Env = p.dir, p.env
	return cmd
}

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
