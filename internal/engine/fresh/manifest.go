package fresh

import (
	"encoding/json"
	"os"
	"strings"
)

// A Manifest describes what the overlay of one test binary was made from. The
// command that writes it also supplies the code that reads it, so its encoding
// needs no version.
type Manifest struct {
	Package  string   // the import path of the package under test
	Build    []string // the go command's flags that build it without foxgo, but for -tags and -race
	Platform string   // GOOS/GOARCH
	Flags    []string // the --deps and --exclude flags that give this binary its yields
	Dir      string   // where the command was run
	Args     []string // its flags and patterns, without -tags and -race
	Tags     string   // its -tags
	Race     bool     // its -race
	Sources  []Dir    // the instrumented packages that can be edited
	Files    []File   // go.mod and the like, by absolute path
}

// A Dir is the Go files of one directory.
type Dir struct {
	Path  string
	Tests bool   // its test files count too
	Files []File // by name, as List returns them
}

// A File is a file's name and the Sum of its content.
type File struct {
	Name string
	Sum  uint64
}

// Encode returns the manifest as it is linked into a test binary.
func (m *Manifest) Encode() string {
	data, _ := json.Marshal(m) // strings and numbers cannot fail
	return string(data)
}

// Sum is the 64-bit FNV-1a hash. It has to notice edits, not withstand them.
func Sum(data []byte) uint64 {
	sum := uint64(14695981039346656037)
	for _, c := range data {
		sum = (sum ^ uint64(c)) * 1099511628211
	}
	return sum
}

// List returns, in order, the names of the files in dir that the go command
// would consider as Go source. A directory that cannot be read has none.
func List(dir string, tests bool) []string {
	entries, _ := os.ReadDir(dir)
	var names []string
	for _, entry := range entries {
		name := entry.Name()
		if entry.IsDir() || !strings.HasSuffix(name, ".go") || name[0] == '.' || name[0] == '_' {
			continue
		}
		if tests || !strings.HasSuffix(name, "_test.go") {
			names = append(names, name)
		}
	}
	return names
}
