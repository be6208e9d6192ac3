package command

import (
	"bytes"
	"context"
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"golang.org/x/tools/go/packages"

	"github.com/foxgo/foxgo/internal/engine/config"
	"github.com/foxgo/foxgo/internal/engine/files"
	"github.com/foxgo/foxgo/internal/index"
)

// writeIndex writes the index of a run, if pages are asked for. It returns the summary's line about it.
func (r *Request) writeIndex(ctx context.Context, s config.Settings, all []config.Status) (string, error) {
	if s.HTML == "" || s.Replay != "" {
		return "", nil
	}
	run := index.Run{Statuses: all, Problem: "This is known only of a run that has come to its end."}
	if ctx.Err() == nil && !slices.ContainsFunc(all, func(s config.Status) bool { return s.Running != "" || s.Error != "" }) {
		cfg := packages.Config{Context: ctx, BuildFlags: readOnly(r.Build.Without("overlay")), Env: append(os.Environ(), "GOPACKAGESDRIVER=off")}
		variables, err := index.Find(cfg, r.Patterns, all)
		run.Variables, run.Problem = variables, ""
		if err != nil {
			run.Problem = "The code could not be read for this: " + err.Error()
		}
	}
	for i, v := range run.Variables {
		run.Variables[i].File = nearby(v.File)
	}
	page, err := run.HTML()
	path := indexPath(s)
	if err == nil {
		err = files.Replace(path, page)
	}
	if err != nil {
		return "", fmt.Errorf("cannot write the index: %w", err)
	}
	return "    index: " + nearby(path) + "\n", nil
}

// indexPath avoids the index of another shard, and a page that is the user's own.
func indexPath(s config.Settings) string {
	name := "index.html"
	if s.Shards > 1 {
		name = fmt.Sprintf("index-%d.html", s.Shard)
	}
	if start, err := files.ReadAtMost(filepath.Join(s.HTML, name), 1<<10); err == nil && !bytes.Contains(start, []byte(index.Mark)) {
		name = "foxgo-" + name
	}
	return filepath.Join(s.HTML, name)
}
