package instrument

import (
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"sync"

	"github.com/foxgo/foxgo/instrument/internal/cache"
	"github.com/foxgo/foxgo/internal/engine/fresh"
)

// A source is the user's files, each read once. A file that is saved while
// foxgo runs is thus the same to the rewriter and to the manifest, and the
// overlay is found stale.
type source struct {
	overlay     map[string]string // the user's own, with absolute paths
	overlayFile string            // the same, for the go command; "" for none
	files       sync.Map          // path to func() file
}

// A file is the content of a file on disk.
type file struct {
	data []byte
	key  cache.Key
	sum  uint64
	err  error
}

// overlayJSON is the go command's format.
type overlayJSON struct{ Replace map[string]string }

func (j *job) readUserOverlay() error {
	j.source = &source{overlay: map[string]string{}}
	path := j.flags().Value("overlay")
	if path == "" {
		return nil
	}
	path = j.abs(path)
	f := j.source.onDisk(path)
	if path == j.Output && errors.Is(f.err, fs.ErrNotExist) {
		return nil // GOFLAGS names the overlay that is about to be made
	}
	var user overlayJSON
	if f.err == nil {
		f.err = json.Unmarshal(f.data, &user)
	}
	if f.err != nil {
		return fmt.Errorf("cannot read the -overlay %s: %w", path, f.err)
	}
	for from, to := range user.Replace {
		if cache.Made(to) {
			continue // left by an earlier run; yields must not be inserted twice
		}
		if to != "" {
			to = j.abs(to)
		}
		j.source.overlay[j.abs(from)] = to
		j.replace[j.abs(from)] = to
	}
	data, err := json.Marshal(overlayJSON{j.source.overlay})
	if err == nil {
		j.source.overlayFile, err = j.cache.File("user.json", data)
	}
	return err
}

// read returns a file as the go command sees it, through the user's overlay.
func (s *source) read(path string) file {
	if to := s.overlay[path]; to != "" {
		path = to
	}
	return s.onDisk(path)
}

func (s *source) onDisk(path string) file {
	get, ok := s.files.Load(path)
	if !ok {
		get, _ = s.files.LoadOrStore(path, sync.OnceValue(func() file {
			data, err := os.ReadFile(path)
			return file{data, cache.NewHash().Bytes(data).Key(), fresh.Sum(data), err}
		}))
	}
	return get.(func() file)()
}
