package config

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/foxgo/foxgo/internal/engine/api"
	"github.com/foxgo/foxgo/internal/engine/files"
)

const (
	knownVersion = "version 1"
	knownHeader  = "# Findings that foxgo counts, and does not fail for. Delete a line when its bug is fixed."
	// maxKnownSize is some 50,000 findings. A larger file is something else, named by mistake.
	maxKnownSize = 8 << 20
)

// Known is the content of a file of accepted findings. docs/adopting.md has the format.
type Known struct {
	entries        []Entry
	header, footer []string // the comments before the version, and after the last entry
	versioned      bool
	crlf           bool
	identities     map[string]bool
}

// An Entry is one accepted finding.
type Entry struct {
	Package, Test string // where it was seen
	Cause         string
	Race          string // of a failed assertion, as in Finding; may be ""
	Line          int    // in the file; 0 if it was added since

	above  []string // comments
	beside string
}

func (e Entry) String() string {
	text := e.Package + " " + e.Test + ": " + e.Cause
	if e.Race != "" {
		text += " after " + e.Race
	}
	return text
}

// covers reports whether an assertion of another test has failed after e's preemption.
func (e Entry) covers(f Found) bool {
	return e.Race != "" && e.Race == f.Race && f.Kind == api.Failed && (e.Package != f.Package || e.Test != f.Test)
}

func (e Entry) identity() string { return identity(e.Package, e.Test, e.Cause) }

// ReadKnown returns the findings that s accepts: none if it names no file, or
// one that Accept is yet to make.
func (s *Settings) ReadKnown() (*Known, error) {
	if s.Known == "" {
		return new(Known), nil
	}
	data, err := files.ReadAtMost(s.Known, maxKnownSize+1)
	switch {
	case errors.Is(err, fs.ErrNotExist) && s.Accept:
		return new(Known), nil
	case errors.Is(err, fs.ErrNotExist):
		return nil, errors.New("there is no such file; add --accept to make it from this run's findings")
	case err != nil:
		return nil, err
	case len(data) > maxKnownSize:
		return nil, fmt.Errorf("it is larger than %d MB, so it is no file of known findings", maxKnownSize>>20)
	}
	return parseKnown(data)
}

// parseKnown also reads several files that were joined, sorted or not.
func parseKnown(data []byte) (*Known, error) {
	text := string(files.ToUTF8(data))
	k := &Known{crlf: strings.Contains(text, "\r\n")}
	text = strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(text)
	var comments []string
	for i, line := range strings.Split(text, "\n") {
		words, comment, err := splitLine(strings.TrimLeft(line, "\ufeff"))
		switch {
		case err != nil:
		case len(words) == 0:
			if comment != "" {
				comments = append(comments, comment)
			}
		case len(words) == 2 && words[0] == "version":
			k.header, k.versioned, comments = union(k.header, append(comments, comment)), true, nil
			if strings.Join(words, " ") != knownVersion {
				err = fmt.Errorf("this foxgo reads %s, not version %s; install a newer one", knownVersion, words[1])
			}
		default:
			e := Entry{Line: i + 1, above: comments, beside: comment}
			err = e.parse(words)
			k.add(e)
			comments = nil
		}
		if err != nil {
			return nil, fmt.Errorf("line %d: %w", i+1, err)
		}
	}
	k.footer = comments
	if len(k.entries) > 0 && !k.versioned {
		return nil, fmt.Errorf("line %d: put the line %q above it", k.entries[0].Line, knownVersion)
	}
	return k, nil
}

// splitLine returns a line's words, of which quoted code is one, and its comment.
func splitLine(line string) (words []string, comment string, err error) {
	for {
		line = strings.TrimSpace(line)
		if line == "" || line[0] == '#' {
			return words, line, nil
		}
		word := line
		if isQuoted(line) {
			word, err = strconv.QuotedPrefix(line)
			if err != nil {
				return nil, "", fmt.Errorf("the quote %c is not closed", line[0])
			}
		} else if end := strings.IndexFunc(line, unicode.IsSpace); end >= 0 {
			word = line[:end]
		}
		if !utf8.ValidString(word) || strings.Contains(word, "\x00") {
			return nil, "", errors.New("it is neither UTF-8 nor UTF-16; save the file as UTF-8")
		}
		if !isQuoted(word) && strings.ContainsFunc(word, unicode.IsControl) {
			return nil, "", fmt.Errorf("%q has a control character", word)
		}
		words, line = append(words, word), line[len(word):]
	}
}

func (e *Entry) parse(words []string) error {
	if len(words) < 3 || isQuoted(words[0]) || len(words[1]) < 2 || !strings.HasSuffix(words[1], ":") {
		return errors.New("want PACKAGE TEST: KIND at FUNCTION `CODE`, or a comment that begins with #")
	}
	e.Package, e.Test = words[0], strings.TrimSuffix(words[1], ":")
	words = words[2:]
	after := slices.Index(words, "after")
	if after < 0 {
		after = len(words)
	}
	cause, causeErr := parseCause(words[:after])
	stack, raceErr := parseSpots(words[after:], "in")
	e.Cause, e.Race = cause, Race(stack...)
	return cmp.Or(causeErr, raceErr)
}

// union returns a, and the comments of b that it lacks.
func union(a, b []string) []string {
	all := slices.Clone(a)
	for _, comment := range b {
		if comment != "" && !slices.Contains(a, comment) {
			all = append(all, comment)
		}
	}
	return all
}

func (k *Known) add(e Entry) {
	if k.identities == nil {
		k.identities = map[string]bool{}
	}
	k.entries, k.identities[e.identity()] = append(k.entries, e), true
}

// Has reports whether a finding of a top-level test is accepted.
func (k *Known) Has(f Found) bool {
	return k.identities[f.identity()] || slices.ContainsFunc(k.entries, func(e Entry) bool { return e.covers(f) })
}

// Accept adds the findings of a run, and returns how many of them were new.
func (k *Known) Accept(all []Status) (added int) {
	for _, f := range findingsOf(all) {
		if !f.Known || k.identities[f.identity()] {
			continue
		}
		e := Entry{Package: f.Package, Test: f.Test, Cause: cmp.Or(f.Cause, f.Kind)}
		if f.Kind == api.Failed { // any other is known in every test by its place
			e.Race = f.Race
		}
		k.add(e)
		added++
	}
	return added
}

// Absent returns the entries that did not occur in a run, though their tests
// were searched. If the run had all of each package's tests, that includes the
// entries of tests that are gone.
func (k *Known) Absent(all []Status, allTests bool) []Entry {
	occurred := map[string]bool{}
	found := findingsOf(all)
	for _, f := range found {
		occurred[f.identity()] = true
	}
	complete, searched := map[string]bool{}, map[[2]string]bool{}
	for _, s := range all {
		complete[s.Package] = allTests && s.Error == "" && s.Running == "" && len(s.Tests) >= s.Total
		for _, t := range s.Tests {
			searched[[2]string{s.Package, t.Name}] = !t.Skipped && !t.Fails() && t.Uncontrolled == ""
		}
	}
	var absent []Entry
	for _, e := range k.entries {
		wasSearched, exists := searched[[2]string{e.Package, e.Test}]
		if !occurred[e.identity()] && !slices.ContainsFunc(found, e.covers) && (wasSearched || !exists && complete[e.Package]) {
			absent = append(absent, e)
			occurred[e.identity()] = true
		}
	}
	return absent
}

// Encode returns the file: sorted, without repeats, and with each comment by its entry.
func (k *Known) Encode() []byte {
	sorted := slices.Clone(k.entries)
	slices.SortStableFunc(sorted, func(a, b Entry) int { return cmp.Compare(a.String(), b.String()) })
	var entries []Entry
	for _, e := range sorted {
		last := len(entries) - 1
		if last < 0 || entries[last].String() != e.String() {
			entries = append(entries, e)
			continue
		}
		twin := &entries[last]
		twin.above = union(twin.above, e.above)
		if e.beside != twin.beside {
			twin.above = union(twin.above, []string{e.beside})
		}
	}

	lines := slices.Clone(k.header)
	if !k.versioned {
		lines = []string{knownHeader}
	}
	lines = append(lines, knownVersion, "")
	for _, e := range entries {
		lines = append(lines, e.above...)
		lines = append(lines, strings.TrimSpace(e.String()+" "+e.beside))
	}
	data := []byte(strings.TrimSpace(strings.Join(append(lines, k.footer...), "\n")) + "\n")
	if k.crlf {
		return bytes.ReplaceAll(data, []byte("\n"), []byte("\r\n"))
	}
	return data
}
