package command

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"strings"
	"time"

	"github.com/foxgo/foxgo/internal/engine/config"
	"github.com/foxgo/foxgo/internal/engine/words"
	"github.com/foxgo/foxgo/internal/terminal"
)

// A lineWriter passes on whole lines, so that the progress line never cuts one.
type lineWriter struct {
	progress *terminal.Progress
	to       io.Writer
	watch    func(line []byte) // may be nil
	partial  []byte
}

func (w *lineWriter) Write(p []byte) (int, error) {
	end := bytes.LastIndexByte(p, '\n') + 1
	if end > 0 {
		w.partial = append(w.partial, p[:end]...)
		if err := w.flush(); err != nil {
			return 0, err
		}
	}
	w.partial = append(w.partial, p[end:]...)
	return len(p), nil
}

func (w *lineWriter) flush() error {
	lines := w.partial
	w.partial = w.partial[:0]
	if len(lines) == 0 {
		return nil
	}
	if w.watch != nil {
		for line := range bytes.Lines(lines) {
			w.watch(line)
		}
	}
	return w.progress.Print(w.to, lines)
}

// verdicts are what go test has said of its packages, as text or as JSON.
type verdicts struct {
	failed  bool // a package failed
	unbuilt bool // one did so in its build or in vet
}

func (v *verdicts) watch(line []byte) {
	line = bytes.TrimSpace(line)
	if bytes.HasPrefix(line, []byte("FAIL\t")) {
		v.failed = true
		v.unbuilt = v.unbuilt || bytes.HasSuffix(line, []byte(" [build failed]")) || bytes.HasSuffix(line, []byte(" [setup failed]"))
	}
	if bytes.HasPrefix(line, []byte("{")) && bytes.Contains(line, []byte(`"Action":"fail"`)) {
		var event struct{ Action, FailedBuild string }
		if json.Unmarshal(line, &event) == nil && event.Action == "fail" {
			v.failed = true
			v.unbuilt = v.unbuilt || event.FailedBuild != ""
		}
	}
}

// progressLine describes a run of some packages, of which those in all have begun.
func progressLine(all []config.Status, packages int) string {
	if len(all) == 0 {
		return "foxgo: building"
	}
	var done, total int
	var rate float64
	var longest, busy config.Status
	for _, s := range all {
		done, total = done+len(s.Tests), total+max(s.Total, len(s.Tests))
		if s.Doing != "" {
			busy = s
		} else if s.Running != "" && s.Elapsed > 0 {
			rate += float64(s.Executions) / s.Elapsed.Seconds()
			if longest.Running == "" || s.Left > longest.Left {
				longest = s
			}
		}
	}
	line := fmt.Sprintf("foxgo: %d/%d tests", done, total)
	if packages > 1 {
		line += fmt.Sprintf(" in %d/%d packages", len(all), packages)
	}
	if longest.Running != "" {
		line += fmt.Sprintf(", %s/s, %s left for %s", words.Count(int(rate), "execution"), (longest.Left + time.Second - 1).Truncate(time.Second), longest.Running)
	}
	if busy.Doing != "" {
		line += strings.TrimRight(", "+busy.Doing+" "+busy.Running, " ")
	}
	return line
}
