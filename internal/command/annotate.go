package command

import (
	"fmt"
	"path/filepath"
	"strings"

	"github.com/foxgo/foxgo/internal/engine/config"
	"github.com/foxgo/foxgo/internal/engine/words"
)

// The escapes of a GitHub Actions workflow command.
var (
	escapeMessage  = strings.NewReplacer("%", "%25", "\r", "%0D", "\n", "%0A")
	escapeProperty = strings.NewReplacer("%", "%25", "\r", "%0D", "\n", "%0A", ":", "%3A", ",", "%2C")
)

// annotations returns a workflow command for each finding that is not known. GitHub shows one
// beside the code if its file is given relative to the workspace.
func annotations(all []config.Status, workspace string) string {
	var b strings.Builder
	for _, s := range all {
		for _, t := range s.Tests {
			for _, f := range t.Findings {
				if f.Known {
					continue
				}
				b.WriteString("::error ")
				if file := relative(workspace, f.File); file != "" && f.Line > 0 {
					fmt.Fprintf(&b, "file=%s,line=%d,", escapeProperty.Replace(file), f.Line)
				}
				message := strings.TrimSpace(f.Message)
				if message == "" {
					message = f.Kind
				}
				if f.Replay != "" {
					message += "\nreplay: " + words.Shell("foxgo", "replay", f.Replay)
				}
				fmt.Fprintf(&b, "title=%s::%s\n", escapeProperty.Replace("foxgo found "+f.Kind+" in "+t.Name), escapeMessage.Replace(message))
			}
		}
	}
	return b.String()
}

// relative returns the path of file below dir, or "" if it is elsewhere.
func relative(dir, file string) string {
	resolved, _ := filepath.EvalSymlinks(dir)
	for _, dir := range []string{dir, resolved} {
		if rel, err := filepath.Rel(dir, file); err == nil && file != "" && filepath.IsLocal(rel) {
			return filepath.ToSlash(rel)
		}
	}
	return ""
}
