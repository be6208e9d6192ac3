package artifact

import (
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"hash/fnv"
	"strconv"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/foxgo/foxgo/internal/engine/api"
	"github.com/foxgo/foxgo/internal/engine/files"
)

// A Record is the content of a replay file: all that a failing execution
// depends on besides the code.
type Record struct {
	Package string   // import path
	Test    string   // the top-level test, or the harness's name for a search
	Run     string   // the -run pattern, if it selected subtests
	Skip    string   // the -skip pattern
	Flags   []string // the "foxgo test" flags that shape the build and the test: --deps, --exclude, -tags, -race, -short, -parallel
	Seed    uint64   // the search's

	Epoch time.Time // the virtual clock when the process starts
	Stall time.Duration
	Leaks string

	Invocation *Invocation // nil in a file of version 1
	Tests      []string    // if the finding needs several top-level tests: all of them, in order
	Prelude    []Earlier   // executions to make first, in the same process
	Failure    api.Failure
	Payload    json.RawMessage `json:",omitempty"` // the harness's program; nil for an ordinary test
}

// An Invocation is what the command line gives a test, besides Record.Flags.
type Invocation struct {
	Args    []string // the test binary's own
	Verbose bool
	Timeout time.Duration
}

// An Earlier is an execution whose leftovers a finding needs.
type Earlier struct {
	Test     string
	Schedule api.Schedule
}

const (
	formatName    = "foxgo replay"
	formatVersion = 2

	// maxMessage bounds the failure's message in a file. The message is there
	// for people: replay compares kinds and keys.
	maxMessage = 2000
)

// The JSON of a replay file. Seeds are strings because many tools read every
// number as a float64.
type (
	recordJSON struct {
		Format   string          `json:"format"`
		Version  int             `json:"version"`
		Package  string          `json:"package"`
		Test     string          `json:"test"`
		Run      string          `json:"run,omitempty"`
		Skip     string          `json:"skip,omitempty"`
		Flags    []string        `json:"flags,omitempty"`
		Args     []string        `json:"args,omitempty"`
		Verbose  bool            `json:"verbose,omitempty"`
		Timeout  string          `json:"timeout,omitempty"`
		Tests    []string        `json:"tests,omitempty"`
		Seed     uint64          `json:"seed,string"`
		Epoch    string          `json:"epoch"`
		Stall    string          `json:"stall"`
		Leaks    string          `json:"leaks"`
		Failure  failureJSON     `json:"failure"`
		Schedule scheduleJSON    `json:"schedule"`
		Prelude  []earlierJSON   `json:"prelude,omitempty"`
		Payload  json.RawMessage `json:"payload,omitempty"`
	}
	failureJSON struct {
		Kind        string `json:"kind"`
		Key         string `json:"key"`
		Message     string `json:"message"`
		Execution   int    `json:"execution"`
		Preemptions int    `json:"preemptions"`
		Steps       int    `json:"steps"`
	}
	earlierJSON struct {
		Test     string       `json:"test"`
		Schedule scheduleJSON `json:"schedule"`
	}
)

// Encode returns the content of r's replay file. The failure's message is
// shortened, and loses the directories of the source files that it names.
func (r *Record) Encode() []byte {
	f := r.Failure
	file := recordJSON{
		Format: formatName, Version: formatVersion,
		Package: r.Package, Test: r.Test, Run: r.Run, Skip: r.Skip, Flags: r.Flags, Tests: r.Tests, Seed: r.Seed,
		Epoch: r.Epoch.UTC().Format(time.RFC3339Nano),
		Stall: asciiDuration(r.Stall), Leaks: r.Leaks,
		Failure: failureJSON{
			Kind: f.Kind, Key: quoteKey(f.Key), Message: portable(f.Message),
			Execution: f.Execution, Preemptions: f.Preemptions, Steps: f.Steps,
		},
		Schedule: encodeSchedule(f.Schedule),
		Payload:  r.Payload,
	}
	if i := r.Invocation; i != nil {
		file.Args, file.Verbose, file.Timeout = i.Args, i.Verbose, asciiDuration(i.Timeout)
	}
	for _, e := range r.Prelude {
		file.Prelude = append(file.Prelude, earlierJSON{e.Test, encodeSchedule(e.Schedule)})
	}
	if len(r.Payload) > 0 && !json.Valid(r.Payload) {
		// The finding is worth keeping even so. The payload's reader will refuse a string.
		file.Payload, _ = json.Marshal(string(r.Payload))
	}
	var b bytes.Buffer
	enc := json.NewEncoder(&b)
	enc.SetEscapeHTML(false)
	enc.SetIndent("", "  ")
	_ = enc.Encode(file) // only the payload could have failed
	return b.Bytes()
}

// FileName returns a name for r's file that every file system, shell and
// module zip accepts. Different records get different names.
func (r *Record) FileName() string {
	const maxName = 60
	name := strings.Map(func(c rune) rune {
		if 'a' <= c && c <= 'z' || 'A' <= c && c <= 'Z' || '0' <= c && c <= '9' {
			return c
		}
		return '_'
	}, r.Test)
	h := fnv.New64a()
	h.Write(r.Encode())
	return fmt.Sprintf("%s-%010x.json", cmp.Or(name[:min(len(name), maxName)], "finding"), h.Sum64()%(1<<40))
}

// asciiDuration avoids the micro sign, which a change of code page would damage.
func asciiDuration(d time.Duration) string {
	return strings.Replace(d.String(), "µ", "u", 1)
}

// quoteKey protects a key that JSON would alter: keys are compared exactly.
func quoteKey(key string) string {
	if !utf8.ValidString(key) || strings.HasPrefix(key, `"`) {
		return strconv.Quote(key)
	}
	return key
}

// portable returns message without the directories of Go files, and no longer
// than maxMessage.
func portable(message string) string {
	var b strings.Builder
	for line := range strings.Lines(message) {
		if b.Len() > maxMessage {
			break
		}
		for {
			end := strings.Index(line, ".go:")
			if end < 0 {
				break
			}
			start := pathStart(line[:end])
			base := max(start, strings.LastIndexAny(line[:end], `/\`)+1)
			end += len(".go:")
			b.WriteString(line[:start] + line[base:end])
			line = line[end:]
		}
		b.WriteString(line)
	}
	if b.Len() > maxMessage {
		return strings.ToValidUTF8(b.String()[:maxMessage], "") + "..."
	}
	return b.String()
}

// pathStart returns where the path that ends s begins. In a stack dump a path
// has its line to itself, and only there can it be told to contain spaces.
func pathStart(s string) int {
	if rest := strings.TrimLeft(s, " \t"); len(rest) < len(s) && files.IsAbs(rest) {
		return len(s) - len(rest)
	}
	return strings.LastIndexAny(s, " \t(\"'=") + 1
}
