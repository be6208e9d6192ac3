package goflag

import (
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/pflag"
)

// A spec is a flag of the go command. One without help is accepted but not listed.
type spec struct {
	name string
	arg  string // "" for a switch
	help string
}

// selecting are the flags that decide which files are built.
var selecting = []spec{
	{"tags", "list", "build tags, comma-separated"},
	{"race", "", "check each execution with the race detector"},
	{"overlay", "file", "an overlay of your own, to merge with foxgo's"},
	{"modfile", "file", "a file to use in place of go.mod"},
	{"mod", "mode", ""}, {"msan", "", ""}, {"asan", "", ""},
	{"cover", "", ""}, {"covermode", "mode", ""}, {"coverpkg", "patterns", ""}, {"coverprofile", "file", ""},
}

// running are the other flags of go test.
var running = []spec{
	{"run", "regexp", "run only the tests that match"},
	{"skip", "regexp", "leave out the tests that match"},
	{"json", "", "print go test's JSON stream; the summary goes to stderr"},
	{"short", "", "tell long tests to shorten themselves"},
	{"timeout", "duration", "end a test binary after this long (default 10m, or none with --time or --total)"},
	{"count", "n", "search each test n times"},
	{"failfast", "", "start no test after the first failure"},
	{"p", "n", "test n packages at once"},

	{"bench", "regexp", ""}, {"benchtime", "t", ""}, {"benchmem", "", ""}, {"cpu", "list", ""}, {"fullpath", "", ""},
	{"fuzz", "regexp", ""}, {"fuzztime", "t", ""}, {"fuzzminimizetime", "t", ""}, {"list", "regexp", ""},
	{"outputdir", "dir", ""}, {"parallel", "n", ""}, {"shuffle", "mode", ""}, {"vet", "list", ""},
	{"blockprofile", "file", ""}, {"blockprofilerate", "n", ""}, {"cpuprofile", "file", ""}, {"memprofile", "file", ""},
	{"memprofilerate", "n", ""}, {"mutexprofile", "file", ""}, {"mutexprofilefraction", "n", ""}, {"trace", "file", ""},
	{"c", "", ""}, {"o", "file", ""}, {"exec", "command", ""}, {"a", "", ""}, {"n", "", ""}, {"x", "", ""}, {"work", "", ""},
	{"asmflags", "list", ""}, {"gcflags", "list", ""}, {"ldflags", "list", ""}, {"buildmode", "mode", ""},
	{"installsuffix", "suffix", ""}, {"modcacherw", "", ""}, {"pgo", "file", ""}, {"pkgdir", "dir", ""},
	{"trimpath", "", ""}, {"toolexec", "command", ""}, {"buildvcs", "", ""},
}

// DefineBuild adds to fs the flags that decide which files are built. Those
// that the user gives are appended to list.
func DefineBuild(fs *pflag.FlagSet, list *List) { define(fs, selecting, list) }

// DefineTest does the same for the other flags of go test, -v and -C aside.
func DefineTest(fs *pflag.FlagSet, list *List) { define(fs, running, list) }

func define(fs *pflag.FlagSet, specs []spec, list *List) {
	for _, s := range specs {
		f := fs.VarPF(&recorder{s, list}, s.name, "", s.help)
		f.Hidden = s.help == ""
		if s.arg == "" {
			f.NoOptDefVal = "true"
		}
	}
}

// A recorder is a flag's value that only writes down what it is given.
type recorder struct {
	spec
	list *List
}

func (r *recorder) String() string { return "" }

func (r *recorder) Type() string {
	if r.arg == "" {
		return "bool"
	}
	return r.arg
}

func (r *recorder) Set(value string) error {
	word := "-" + r.name + "=" + value
	if r.arg == "" && value == strconv.FormatBool(true) {
		word = "-" + r.name
	}
	*r.list = append(*r.list, word)
	return nil
}

// Normalise rewrites arguments from the go command's style, where any flag may
// have one dash or two and -args ends them, to the style that fs parses.
func Normalise(fs *pflag.FlagSet, args []string) []string {
	args = slices.Clone(args)
	for i := 0; i < len(args); i++ {
		if args[i] == "--" || args[i] == "-args" || args[i] == "--args" {
			args[i] = "--"
			break
		}
		if !strings.HasPrefix(args[i], "-") || args[i] == "-" {
			continue
		}
		word := strings.TrimPrefix(args[i][1:], "-")
		name, _, hasValue := strings.Cut(word, "=")
		f := fs.Lookup(name)
		if f == nil && len(name) == 1 {
			f = fs.ShorthandLookup(name)
		}
		if f == nil {
			args[i] = "--" + word // so that the error names all of it
			continue
		}
		args[i] = "--" + f.Name + word[len(name):]
		if !hasValue && f.NoOptDefVal == "" {
			i++ // the value, whatever it looks like
		}
	}
	return args
}
