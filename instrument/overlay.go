package instrument

import (
	"cmp"
	"encoding/json"
	"fmt"
	"maps"
	"path/filepath"
	"slices"

	"github.com/foxgo/foxgo/instrument/internal/cache"
	"github.com/foxgo/foxgo/instrument/internal/toolchain"
	"github.com/foxgo/foxgo/internal/engine/files"
)

// addToolchain overlays the hooks and the engine on GOROOT.
func (j *job) addToolchain() error {
	root := j.env.GOROOT
	hash := cache.NewHash("toolchain", j.program, root, j.env.GOVERSION)
	for _, path := range slices.Sorted(maps.Keys(j.source.overlay)) {
		if within(root, path) {
			hash.Add(path, string(j.source.read(path).key))
		}
	}
	key := hash.Key()
	entry, ok := j.cache.Get(key)
	if !ok {
		files, err := toolchain.Files(root, j.env.GOVERSION, func(path string) ([]byte, error) {
			f := j.source.read(path)
			return f.data, f.err
		})
		if err != nil {
			return err
		}
		if entry, err = j.cache.Put(key, files, nil); err != nil {
			return err
		}
	}
	if j.inModCache(root) {
		var err error
		if root, err = j.cache.Link("go", root); err != nil {
			return err
		}
		j.result.GOROOT = root
	}
	for name := range entry.Sizes {
		j.replace[filepath.Join(root, name)] = entry.Path(name)
		j.hooked[filepath.Join(j.env.GOROOT, name)] = true
	}
	return nil
}

// addPackages overlays the rewritten files.
func (j *job) addPackages(g *graph) error {
	for _, n := range g.nodes {
		if len(n.own) == 0 && len(n.facts.Renamed) == 0 {
			continue
		}
		dirs, err := j.places(n)
		if err != nil {
			return err
		}
		for _, name := range n.facts.Renamed {
			j.add(dirs, name, n.entry.Path(name))
		}
		for _, path := range n.own {
			name := filepath.Base(path)
			j.add(dirs, name, n.entry.Path(name))
			j.result.rewritten = append(j.result.rewritten, rewrittenFile{j.shortName(path), j.source.read(path).data, n.entry.Path(name)})
		}
		j.result.Notes = append(j.result.Notes, n.facts.Notes...)
	}
	return nil
}

func (j *job) add(dirs []string, name, content string) {
	for _, dir := range dirs {
		j.replace[filepath.Join(dir, name)] = content
	}
}

// places returns the names under which the go command may find n's directory.
func (j *job) places(n *node) ([]string, error) {
	if n.standard() {
		return []string{filepath.Join(cmp.Or(j.result.GOROOT, j.env.GOROOT), "src", n.path())}, nil
	}
	if j.inModCache(n.Dir) {
		dir, err := j.linked(n)
		return []string{dir}, err
	}
	return j.spellings(n.Dir), nil
}

// spellings returns dir, and its path without symbolic links if that differs.
// The go command compares paths as text, and an editor or -C may give it either.
func (j *job) spellings(dir string) []string {
	if resolved, err := filepath.EvalSymlinks(dir); err == nil && resolved != dir && !j.inModCache(resolved) {
		return []string{dir, resolved}
	}
	return []string{dir}
}

// write stores the overlay itself.
func (j *job) write() error {
	data, err := json.MarshalIndent(overlayJSON{j.replace}, "", "\t")
	if err != nil {
		return err
	}
	data = append(data, '\n')
	if j.Output == "" {
		j.result.Path, err = j.cache.File("overlay.json", data)
		return err
	}
	j.result.Path = j.Output
	if err := files.Replace(j.Output, data); err != nil {
		return fmt.Errorf("cannot write the overlay: %w", err)
	}
	return nil
}
