// Package fresh checks, in a test binary, that the binary has the yields of the
// source as it is now. The go command applies an overlay without a word even
// when the files under it have changed, and the tests would then pass on code
// that the user no longer has.
package fresh

import (
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"runtime/debug"
	"slices"

	"github.com/foxgo/foxgo/internal/engine/words"
)

// Check returns an error, with the command that mends it, if testing the
// package pkgPath with this binary could pass for want of yields. cover says
// that the binary measures coverage.
func Check(pkgPath string, cover bool) error { return thisBuild().check(pkgPath, cover) }

// Flags returns the "foxgo test" flags that build this binary again. Each is
// one word, such as "--deps=example.com/m/..." or "-race".
func Flags() []string { return thisBuild().flags() }

// A build is what a test binary knows about how it was made.
type build struct {
	manifest *Manifest // nil if the package under test was not instrumented
	other    bool      // the tags select files that were not instrumented
	platform string
	tags     string
	race     bool
	settings []debug.BuildSetting
}

func thisBuild() build {
	b := build{platform: runtime.GOOS + "/" + runtime.GOARCH}
	if host, ok := any((*runtime.Frames)(nil)).(interface{ FoxBuild() (string, bool) }); ok {
		var text string
		text, b.other = host.FoxBuild()
		if m := new(Manifest); json.Unmarshal([]byte(text), m) == nil {
			b.manifest = m
		}
	}
	if info, ok := debug.ReadBuildInfo(); ok {
		b.settings = info.Settings
		for _, s := range info.Settings {
			switch s.Key {
			case "-tags":
				b.tags = s.Value
			case "-race":
				b.race = s.Value == "true"
			}
		}
	} else if b.manifest != nil {
		b.tags, b.race = b.manifest.Tags, b.manifest.Race
	}
	return b
}

func (b build) flags() []string {
	if b.manifest == nil {
		return b.tagFlags()
	}
	return slices.Concat(b.manifest.Flags, b.tagFlags())
}

func (b build) tagFlags() []string {
	var flags []string
	if b.tags != "" {
		flags = append(flags, "-tags="+b.tags)
	}
	if b.race {
		flags = append(flags, "-race")
	}
	return flags
}

func (b build) check(pkgPath string, cover bool) error {
	m := b.manifest
	switch {
	case cover:
		return errors.New("foxgo: -cover builds from the files on disk, which have no yields\n" +
			"\tdrop -cover here, and measure coverage in a separate go test without -overlay")
	case m == nil:
		return fmt.Errorf("foxgo: the overlay does not cover the tests of %s, so they have no yields\n"+
			"\tname the package when you make the overlay, or run: %s",
			pkgPath, words.Shell(slices.Concat([]string{"foxgo", "test"}, b.tagFlags(), []string{pkgPath})...))
	case m.Platform != b.platform:
		return b.remake("the overlay was made for " + m.Platform + ", not " + b.platform + "; set GOOS and GOARCH for both steps")
	case b.other:
		return b.remake("the overlay was made with other build tags, and this build has files without yields")
	}
	if change := m.change(); change != "" {
		return b.remake("the overlay is stale: " + change + " since it was made")
	}
	return nil
}

func (b build) remake(cause string) error {
	command := slices.Concat([]string{"foxgo", "instrument", "-C", b.manifest.Dir}, b.tagFlags(), b.manifest.Args)
	return fmt.Errorf("foxgo: %s\n\tmake it again with: %s", cause, words.Shell(command...))
}

// change describes the first difference between the manifest and the disk. It
// finds none if all the files are absent: the binary was carried elsewhere.
func (m *Manifest) change() string {
	var first string
	present := false
	differs := func(path, how string) {
		if first == "" {
			first = path + " was " + how
		}
	}
	compare := func(path string, sum uint64) {
		data, err := os.ReadFile(path)
		if err != nil {
			differs(path, "removed")
			return
		}
		present = true
		if Sum(data) != sum {
			differs(path, "edited")
		}
	}
	for _, dir := range m.Sources {
		known := map[string]bool{}
		for _, f := range dir.Files {
			known[f.Name] = true
			compare(filepath.Join(dir.Path, f.Name), f.Sum)
		}
		for _, name := range List(dir.Path, dir.Tests) {
			// An editor's dangling link is no source.
			if _, err := os.Stat(filepath.Join(dir.Path, name)); err == nil && !known[name] {
				differs(filepath.Join(dir.Path, name), "added")
			}
		}
	}
	for _, f := range m.Files {
		compare(f.Name, f.Sum)
	}
	if !present {
		return ""
	}
	return first
}
