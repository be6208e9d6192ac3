package instrument

import (
	"fmt"
	"io"
	"os"
	"path/filepath"

	"github.com/rogpeppe/go-internal/diff"

	"github.com/foxgo/foxgo/instrument/internal/show"
)

// A rewrittenFile is a file that was given yields.
type rewrittenFile struct {
	name     string // for the user
	original []byte
	compiled string // the path of its copy in the cache
}

func (j *job) shortName(path string) string {
	if within(j.Dir, path) {
		path, _ = filepath.Rel(j.Dir, path)
	}
	return path
}

// Show writes the files that were given yields as formatted Go, in which each
// yield is a call of runtime.Yield on a line of its own. A comment with its name
// comes before each file.
func (o *Overlay) Show(w io.Writer) error {
	separator := ""
	return o.print(w, func(f rewrittenFile, compiled []byte) ([]byte, error) {
		text, err := show.File(f.original, compiled)
		if err != nil {
			return nil, fmt.Errorf("cannot show %s: %w; --diff has its compiled form", f.name, err)
		}
		text = fmt.Appendf(nil, "%s// ==> %s <==\n\n%s", separator, f.name, text)
		separator = "\n"
		return text, nil
	})
}

func (o *Overlay) writeDiff(w io.Writer) error {
	return o.print(w, func(f rewrittenFile, compiled []byte) ([]byte, error) {
		return diff.Diff(f.name, f.original, f.name+" (instrumented)", compiled), nil
	})
}

func (o *Overlay) print(w io.Writer, form func(f rewrittenFile, compiled []byte) ([]byte, error)) error {
	for _, f := range o.rewritten {
		compiled, err := os.ReadFile(f.compiled)
		if err != nil {
			return err
		}
		text, err := form(f, compiled)
		if err != nil {
			return err
		}
		if _, err := w.Write(text); err != nil {
			return err
		}
	}
	return nil
}
