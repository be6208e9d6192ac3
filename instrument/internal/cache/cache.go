// Package cache stores sets of files under the hash of what they were made from.
//
// An entry is a directory. It is filled under another name and then renamed,
// and renamed again before it is deleted, so processes need no lock and one
// that is killed leaves no half of an entry.
package cache

import (
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"time"

	"github.com/foxgo/foxgo/internal/engine/config"
)

const (
	// storeDir begins with an underscore so that "./..." ignores a cache that a
	// CI job keeps inside its checkout.
	storeDir  = "_store"
	indexFile = ".index"
	stampFile = ".trimmed"

	// Lifetime is how long an unused entry is kept.
	Lifetime = 7 * day
	day      = 24 * time.Hour
)

// A Cache is a directory of entries.
type Cache struct{ root, store string }

// Open returns the cache in root, which it creates if need be.
func Open(root string) (*Cache, error) {
	c := &Cache{root, filepath.Join(root, storeDir)}
	return c, unwritable(os.MkdirAll(c.store, 0o777))
}

func unwritable(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("cannot write the cache: %w; set FOXGO_CACHE to a writable directory", err)
}

// An Entry is a set of files, and a little data that is read with its index.
type Entry struct {
	Dir   string           `json:"-"`
	Sizes map[string]int64 // of its files, by slash-separated name
	Data  []byte
}

// Path returns the path of one of the entry's files.
func (e Entry) Path(name string) string { return filepath.Join(e.Dir, filepath.FromSlash(name)) }

// Get returns the entry for key, if there is a whole one.
func (c *Cache) Get(key Key) (Entry, bool) {
	e := Entry{Dir: c.dir(key)}
	index, err := os.ReadFile(e.Path(indexFile))
	if err != nil || json.Unmarshal(index, &e) != nil {
		return Entry{}, false
	}
	// A power cut or a disk cleaner may have been at work.
	for name, size := range e.Sizes {
		if info, err := os.Stat(e.Path(name)); err != nil || info.Size() != size {
			return Entry{}, false
		}
	}
	touch(e.Dir)
	return e, true
}

// Put stores an entry, unless another process has just done so.
func (c *Cache) Put(key Key, files map[string][]byte, data []byte) (Entry, error) {
	var e Entry
	err := c.publish(key, func(dir string) error {
		draft := Entry{dir, map[string]int64{}, data}
		for name, content := range files {
			draft.Sizes[name] = int64(len(content))
			if err := os.MkdirAll(filepath.Dir(draft.Path(name)), 0o777); err != nil {
				return err
			}
			if err := os.WriteFile(draft.Path(name), content, 0o666); err != nil {
				return err
			}
		}
		index, err := json.Marshal(draft)
		if err != nil {
			return err
		}
		return os.WriteFile(draft.Path(indexFile), index, 0o666)
	}, func() (whole bool) {
		e, whole = c.Get(key)
		return whole
	})
	return e, err
}

// File returns the path of a file with the given name and content.
func (c *Cache) File(name string, content []byte) (path string, err error) {
	key := NewHash("file", name).Bytes(content).Key()
	e, ok := c.Get(key)
	if !ok {
		e, err = c.Put(key, map[string][]byte{name: content}, nil)
	}
	return e.Path(name), err
}

// Link returns a path that ends in name and leads to the directory target,
// whose content must never change.
func (c *Cache) Link(name, target string) (string, error) {
	key := NewHash("link", name, target).Key()
	link := filepath.Join(c.dir(key), name)
	whole := func() bool {
		_, err := os.Stat(link)
		return err == nil
	}
	if whole() {
		touch(c.dir(key))
		return link, nil
	}
	return link, c.publish(key, func(dir string) error {
		if os.Symlink(target, filepath.Join(dir, name)) == nil {
			return nil
		}
		return os.CopyFS(filepath.Join(dir, name), os.DirFS(target)) // links are a privilege on Windows
	}, whole)
}

func (c *Cache) dir(key Key) string { return filepath.Join(c.store, string(key)) }

// publish fills a new directory and moves it to key's place, where whole must
// then find a usable entry.
func (c *Cache) publish(key Key, fill func(dir string) error, whole func() bool) error {
	tmp, err := os.MkdirTemp(c.store, "new-")
	if err != nil {
		return unwritable(err)
	}
	defer func() { _ = os.RemoveAll(tmp) }()
	if err := errors.Join(os.Chmod(tmp, 0o755), fill(tmp)); err != nil {
		return unwritable(err)
	}
	for range 3 {
		if err = os.Rename(tmp, c.dir(key)); whole() {
			return nil
		}
		_ = c.remove(c.dir(key)) // a damaged entry is in the way
	}
	return unwritable(errors.Join(fmt.Errorf("%s does not keep its content", c.dir(key)), err))
}

func (c *Cache) remove(path string) error {
	tmp, err := os.MkdirTemp(c.store, "old-")
	if err != nil {
		return err
	}
	if err = os.Rename(path, filepath.Join(tmp, "entry")); errors.Is(err, fs.ErrNotExist) {
		err = nil
	}
	return errors.Join(err, os.RemoveAll(tmp))
}

// touch records a use, at most daily, so that a warm run writes nothing.
func touch(path string) {
	if older(path, day) {
		_ = os.Chtimes(path, time.Time{}, time.Now())
	}
}

func older(path string, age time.Duration) bool {
	info, err := os.Lstat(path)
	return err == nil && time.Since(info.ModTime()) > age
}

// Trim deletes the entries and the replay files that have outlived Lifetime.
// It looks at most once a day, and what it cannot delete is left for next time.
func (c *Cache) Trim() {
	stamp := filepath.Join(c.store, stampFile)
	if _, err := os.Stat(stamp); err == nil && !older(stamp, day) {
		return
	}
	_ = os.WriteFile(stamp, []byte("\n"), 0o666)
	entries, _ := os.ReadDir(c.store)
	for _, entry := range entries {
		if path := filepath.Join(c.store, entry.Name()); older(path, Lifetime) {
			_ = c.remove(path)
		}
	}
	_ = filepath.WalkDir(filepath.Join(c.root, config.FindingsDir), func(path string, d fs.DirEntry, err error) error {
		if err == nil && !d.IsDir() && older(path, Lifetime) {
			_ = os.Remove(path)
		}
		return nil
	})
}

// Clean deletes all that foxgo keeps in root, and nothing else that is there.
func Clean(root string) error {
	return errors.Join(os.RemoveAll(filepath.Join(root, storeDir)), os.RemoveAll(filepath.Join(root, config.FindingsDir)))
}

// Made reports whether path is a file of this or another foxgo cache.
func Made(path string) bool {
	for dir := filepath.Dir(path); dir != path; path, dir = dir, filepath.Dir(dir) {
		if filepath.Base(dir) == storeDir && len(filepath.Base(path)) == keyLength {
			return true
		}
	}
	return false
}
