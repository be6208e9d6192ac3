package command

import (
	"cmp"
	"context"
	"errors"
	"io"
	"os"

	"github.com/foxgo/foxgo/internal/engine/config"
)

// summarise ends the output of a run, and writes the files that concern all of it.
func (r *Request) summarise(ctx context.Context, s config.Settings, all []config.Status) error {
	w := r.Stdout
	if r.goFlags().Bool("json") {
		w = r.Stderr
	}
	var text string
	if os.Getenv("GITHUB_ACTIONS") == "true" {
		text = annotations(all, os.Getenv("GITHUB_WORKSPACE"))
	}
	for _, status := range all {
		for _, t := range status.Tests {
			for i, f := range t.Findings {
				t.Findings[i].File = nearby(f.File)
			}
		}
	}
	known, knownErr := r.settleKnown(s, all)
	index, indexErr := r.writeIndex(ctx, s, all)
	_, err := io.WriteString(w, text+config.Summary(all)+known+index)
	return errors.Join(knownErr, indexErr, err)
}

// nearby returns a path relative to the current directory, if it is below that.
func nearby(path string) string {
	here, _ := os.Getwd()
	return cmp.Or(relative(here, path), path)
}
