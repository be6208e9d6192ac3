package goflag

import (
	"fmt"
	"strings"
	"testing"

	"github.com/spf13/pflag"
)

func TestGoStyleArguments(t *testing.T) {
	for args, want := range map[string]string{
		"-race --tags a,b ./x":          "[-race -tags=a,b] [./x] -1 false",
		"./x -run -v --count=2 ./y":     "[-run=-v -count=2] [./x ./y] -1 false",
		"-v -short=false -p 1":          "[-short=false -p=1] [] -1 true",
		"--v=true -run=a=b":             "[-run=a=b] [] -1 true",
		"-c -o out . -args -run --what": "[-c -o=out] [. -run --what] 1 false",
		"-run -args -- -v":              "[-run=-args] [-v] 0 false",
		"-verbosity":                    "unknown flag: --verbosity",
		"-run":                          "flag needs an argument: --run",
	} {
		var list List
		fs := pflag.NewFlagSet("", pflag.ContinueOnError)
		fs.Usage = func() {}
		verbose := fs.BoolP("verbose", "v", false, "")
		DefineBuild(fs, &list)
		DefineTest(fs, &list)
		err := fs.Parse(Normalise(fs, strings.Fields(args)))
		got := fmt.Sprint(list, fs.Args(), fs.ArgsLenAtDash(), *verbose)
		if err != nil {
			got = err.Error()
		}
		if got != want {
			t.Errorf("%s: got %s, want %s", args, got, want)
		}
	}
}

func TestList(t *testing.T) {
	l := Split(` -tags=a "-overlay=my dir/o.json"	--tags=b '-race' -cover=false`)
	if got := fmt.Sprint(l.Value("tags"), "|", l.Value("overlay"), "|", l.Bool("race"), l.Bool("json"), l.Without("tags", "overlay"), RefuseCover(l)); got != "b|my dir/o.json|true false [-race -cover=false] <nil>" {
		t.Errorf("got %s", got)
	}
}
