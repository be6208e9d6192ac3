package instrument

import (
	"cmp"
	"maps"
	"os"
	"path"
	"path/filepath"
	"slices"

	"golang.org/x/mod/modfile"
	"golang.org/x/tools/go/packages"
)

// A link stands in for a module in the module cache, whose files the go command
// refuses to overlay. A replace line in the overlaid go.mod leads to the link,
// and the files are overlaid beneath that.
type link struct {
	module *packages.Module
	dir    string
}

// linked returns the directory of a package in the module cache, by way of its link.
func (j *job) linked(n *node) (string, error) {
	m := n.Module
	l, ok := j.links[m.Dir]
	if !ok {
		dir, err := j.cache.Link(path.Base(m.Path), m.Dir)
		if err != nil {
			return "", err
		}
		l = link{m, dir}
		j.links[m.Dir] = l
	}
	rel, err := filepath.Rel(m.Dir, n.Dir)
	return filepath.Join(l.dir, rel), err
}

// buildList returns the file whose replace lines have the last word.
func (j *job) buildList() string {
	if custom := j.flags().Value("modfile"); custom != "" {
		return j.abs(custom)
	}
	return cmp.Or(j.env.GOWORK, j.env.GOMOD)
}

// addLinks overlays go.mod, or go.work, with a replace line for each link.
func (j *job) addLinks() error {
	if len(j.links) == 0 {
		return nil
	}
	name := j.buildList()
	src := j.source.read(name)
	if src.err != nil {
		return src.err
	}
	var (
		syntax     *modfile.FileSyntax
		addReplace func(oldPath, oldVersion, newPath, newVersion string) error
	)
	if name == j.env.GOWORK {
		f, err := modfile.ParseWork(name, src.data, nil)
		if err != nil {
			return err
		}
		syntax, addReplace = f.Syntax, f.AddReplace
	} else {
		f, err := modfile.Parse(name, src.data, nil)
		if err != nil {
			return err
		}
		syntax, addReplace = f.Syntax, f.AddReplace
	}
	for _, dir := range slices.Sorted(maps.Keys(j.links)) {
		l := j.links[dir]
		if err := addReplace(l.module.Path, l.module.Version, l.dir, ""); err != nil {
			return err
		}
		if err := j.supplyGoMod(l); err != nil {
			return err
		}
	}
	syntax.Cleanup()
	content, err := j.cache.File(filepath.Base(name), modfile.Format(syntax))
	j.add(j.spellings(filepath.Dir(name)), filepath.Base(name), content)
	return err
}

// supplyGoMod gives a module from before go.mod the one that a replacement must have.
func (j *job) supplyGoMod(l link) (err error) {
	name := filepath.Join(l.dir, "go.mod")
	if _, err := os.Stat(name); err == nil {
		return nil
	}
	j.replace[name], err = j.cache.File("go.mod", []byte("module "+modfile.AutoQuote(l.module.Path)+"\n"))
	return err
}
