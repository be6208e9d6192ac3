// Package artifact turns a failure into what the user gets: a report, a replay
// file and a page. It also finds the findings that were saved earlier.
package artifact

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/foxgo/foxgo/internal/engine/api"
	"github.com/foxgo/foxgo/internal/engine/config"
	"github.com/foxgo/foxgo/internal/engine/files"
	"github.com/foxgo/foxgo/internal/engine/report"
	"github.com/foxgo/foxgo/internal/engine/words"
)

// A Context is what the findings of one test binary have in common.
type Context struct {
	config.Settings
	Package   string
	Dir       string // the package's
	Run, Skip string
	Flags     []string
	Epoch     time.Time
}

// savedDir is where --save keeps findings, below the package's directory.
var savedDir = filepath.Join("testdata", "foxgo")

// Record returns the replay file's content for a failure of the named test.
func (c *Context) Record(test string, f api.Failure) Record {
	r := Record{
		Package: c.Package, Test: test, Skip: c.Skip, Flags: c.Flags, Seed: c.Seed,
		Epoch: c.Epoch, Stall: c.Stall, Leaks: c.Leaks, Failure: f,
	}
	if strings.Contains(c.Run, "/") {
		r.Run = c.Run
	}
	return r
}

// Adopt takes the settings under which a record was made.
func (c *Context) Adopt(r *Record) {
	c.Run, c.Skip, c.Seed, c.Epoch, c.Stall, c.Leaks = r.Run, r.Skip, r.Seed, r.Epoch, r.Stall, r.Leaks
}

// Publish completes f, whose goroutines and events are filled in, from the
// record. It writes the files, and returns the report and its short form. A
// file that cannot be written becomes a note: the finding matters more. Of a
// known finding the report is one line, and nothing is saved in the package.
func (c *Context) Publish(f *report.Finding, r *Record) (string, config.Finding) {
	f.Package, f.Seed = r.Package, r.Seed
	f.Kind, f.Message, f.Execution, f.Preemptions = r.Failure.Kind, r.Failure.Message, r.Failure.Execution, r.Failure.Preemptions
	if f.Test == "" {
		f.Test = r.Test
	}
	write := func(what, dir, name string, content []byte) string {
		path := filepath.Join(dir, name)
		if err := files.Replace(path, content); err != nil {
			f.Notes = append(f.Notes, fmt.Sprintf("The %s could not be written: %v.", what, err))
			return ""
		}
		return path
	}

	short := f.Summary(c.Dir)
	short.Known = c.knows(r.Test, short)
	name, file := r.FileName(), c.Replay
	if file == "" {
		file = write("replay file", c.Artifacts, name, r.Encode())
	}
	if c.Save && !short.Known && !c.alreadySaved(r) {
		if path := write("saved finding", filepath.Join(c.Dir, savedDir), name, r.Encode()); path != "" {
			f.Notes = append(f.Notes, "Saved as "+filepath.Join(savedDir, name)+"; later runs try it first.")
		}
	}
	if file != "" {
		f.Replay = "foxgo replay " + words.Shell(file)
	}
	if c.HTML != "" {
		short.Page = write("page", c.HTML, strings.TrimSuffix(name, ".json")+".html", f.HTML(c.Dir))
	}
	if short.Page != "" {
		f.Notes = append(f.Notes, "Page: "+short.Page)
	}
	short.Replay = file
	if short.Known {
		return "foxgo: known finding: " + short.Cause + "; " + f.Replay + "\n", short
	}
	return f.Text(report.Style{Width: c.Width, Color: c.Color, Dir: c.Dir}), short
}

// Knows reports whether the user has accepted a cause in the named test, or
// accepts all that this run finds. A replay repeats its finding in any case.
func (c *Context) Knows(test, cause string) bool { return c.knows(test, config.Finding{Cause: cause}) }

func (c *Context) knows(test string, f config.Finding) bool {
	if c.Replay != "" {
		return false
	}
	if c.Accept && c.StatusDir != "" { // only the command can add to the file
		return true
	}
	known, err := c.ReadKnown()
	return err == nil && known.Has(config.Found{Package: c.Package, Test: test[:strings.IndexAny(test+"/", "/#")], Finding: f})
}

// alreadySaved reports whether a saved finding has the record's failure and schedule.
func (c *Context) alreadySaved(r *Record) bool {
	saved, _ := c.Saved()
	for _, s := range saved {
		a, b := s.Failure, r.Failure
		if s.Test == r.Test && a.Kind == b.Kind && a.Key == b.Key && fmt.Sprint(a.Schedule) == fmt.Sprint(b.Schedule) {
			return true
		}
	}
	return false
}

// A File is a record and where it is.
type File struct {
	Record
	Path string
}

// Saved returns the findings saved in the package, in the order of their names.
func (c *Context) Saved() ([]File, error) {
	dir := filepath.Join(c.Dir, savedDir)
	entries, err := os.ReadDir(dir)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		if info, statErr := os.Stat(dir); statErr == nil && info.IsDir() {
			return nil, fmt.Errorf("cannot read the saved findings: %w", err)
		}
	}
	var saved []File
	for _, entry := range entries {
		if name := entry.Name(); strings.HasSuffix(name, ".json") && !strings.HasPrefix(name, ".") {
			path := filepath.Join(dir, name)
			r, err := ReadFile(path)
			if err != nil {
				return nil, err
			}
			saved = append(saved, File{r, path})
		}
	}
	return saved, nil
}
