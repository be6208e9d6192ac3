// Package goroot helps tests that give the go command an overlay themselves.
package goroot

import (
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
)

// Use makes the toolchain that the go command picks the one in this process's
// environment, by a path at which it takes an overlay. One that was downloaded
// is in the module cache, where it does so only through a link.
func Use() error {
	out, err := exec.Command("go", "env", "GOROOT", "GOMODCACHE").Output()
	if err != nil {
		return err
	}
	root, modules, _ := strings.Cut(strings.TrimSpace(string(out)), "\n")
	if !strings.HasPrefix(root, modules) {
		return nil
	}
	cache, err := os.UserCacheDir()
	if err != nil {
		return err
	}
	link := filepath.Join(cache, "foxgo-test", filepath.Base(root))
	if _, err := os.Stat(link); err != nil {
		_, _ = os.MkdirAll(filepath.Dir(link), 0o777), os.Remove(link)
		if err := os.Symlink(root, link); err != nil && !os.IsExist(err) { // another package's tests may have made it
			return err
		}
	}
	path := filepath.Join(link, "bin") + string(filepath.ListSeparator) + os.Getenv("PATH")
	return errors.Join(os.Setenv("GOROOT", link), os.Setenv("PATH", path), os.Setenv("GOTOOLCHAIN", "local"))
}
