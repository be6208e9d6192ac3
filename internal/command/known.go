package command

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/rogpeppe/go-internal/lockedfile"

	"github.com/foxgo/foxgo/internal/engine/config"
	"github.com/foxgo/foxgo/internal/engine/files"
	"github.com/foxgo/foxgo/internal/engine/words"
)

// settleKnown adds the run's findings to the file of known ones, if that is
// asked for. It returns the summary's lines about the file.
func (r *Request) settleKnown(s config.Settings, all []config.Status) (string, error) {
	if s.Known == "" || s.Replay != "" {
		return "", nil
	}
	name := nearby(s.Known)
	var lines strings.Builder
	if s.Accept {
		added, err := accept(s, all)
		if err != nil {
			return "", fmt.Errorf("cannot add the findings to %s: %w", name, err)
		}
		fmt.Fprintf(&lines, "    accepted: %s added to %s\n", words.Count(added, "finding"), name)
	}
	known, err := s.ReadKnown()
	if err != nil {
		return "", fmt.Errorf("%s: %w", name, err)
	}
	flags := r.goFlags()
	for _, e := range known.Absent(all, flags.Value("run") == "" && flags.Value("skip") == "") {
		fmt.Fprintf(&lines, "    no longer occurs: %s:%d: %s\n", name, e.Line, e)
	}
	return lines.String(), nil
}

// accept reads the file anew, under a lock, as shards on one machine may share it.
func accept(s config.Settings, all []config.Status) (added int, err error) {
	if target, err := filepath.EvalSymlinks(s.Known); err == nil {
		s.Known = target
	}
	if err := os.MkdirAll(s.Cache, 0o777); err != nil {
		return 0, err
	}
	unlock, err := lockedfile.MutexAt(filepath.Join(s.Cache, "known.lock")).Lock()
	if err != nil {
		return 0, err
	}
	defer unlock()
	known, err := s.ReadKnown()
	if err != nil {
		return 0, err
	}
	added = known.Accept(all)
	return added, files.Replace(s.Known, known.Encode())
}
