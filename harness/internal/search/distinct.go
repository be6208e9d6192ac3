package search

import (
	"fmt"
	"slices"
	"strings"

	"github.com/foxgo/foxgo/internal/engine/api"
	"github.com/foxgo/foxgo/internal/engine/words"
)

// A sketch is what tells a finding from others.
type sketch struct {
	Kind, Key string
	Value     string   // of a panic
	Calls     []string // the command of each
	Branches  []string // the same for those in branches, sorted; none if no two can overlap
}

func (f *finding) sketch() sketch {
	k := sketch{Kind: f.failure.Kind, Key: f.failure.Key, Calls: f.steps.Names()}
	if k.Kind == api.Panic {
		_, k.Value, _ = strings.Cut(f.failure.Message, k.Key)
	}
	if f.steps.Width() > 1 {
		k.Branches = f.steps.InBranches()
	}
	return k
}

// culprits returns the calls that take part in the failure.
func (k sketch) culprits() []string {
	if len(k.Branches) > 0 {
		return k.Branches
	}
	return k.Calls
}

func (k sketch) commands() []string {
	return slices.Compact(slices.Sorted(slices.Values(k.culprits())))
}

// repeats reports whether a failure probably has the cause of an earlier one: it
// is at the same place, or it is alike and shares a command with it. A command
// that fails beside itself has a fault of its own.
func (k sketch) repeats(earlier sketch) bool {
	switch placed := k.Key != "" && k.Key != wrongResults; {
	case k.Kind != earlier.Kind || (len(k.Branches) > 0) != (len(earlier.Branches) > 0) || k.Value != earlier.Value:
		return false
	case placed && k.Key == earlier.Key:
		return true
	case placed && k.Value == "":
		return false
	}
	return len(k.commands()) > 1 && len(k.sharedWith(earlier)) > 0
}

func (k sketch) sharedWith(earlier sketch) []string {
	return slices.DeleteFunc(k.commands(), func(name string) bool { return !slices.Contains(earlier.culprits(), name) })
}

// goOnAfter reports a finding, unless it is a repeat, and bans its programs. It
// reports whether the check goes on. f is nil in a process that only helps.
func (s *search) goOnAfter(k sketch, f *finding, origin string) bool {
	ban, link := k.culprits(), " then "
	if len(k.Branches) > 0 {
		link = " beside "
		if len(k.commands()) == 1 {
			ban = k.commands()
		}
	}
	if i := slices.IndexFunc(s.failures, k.repeats); i >= 0 {
		if shared := k.sharedWith(s.failures[i]); len(shared) > 0 {
			ban = shared
		}
		s.tally.repeats = append(s.tally.repeats, strings.Join(k.culprits(), link))
	} else if f != nil {
		if text, known := f.present(f); !known {
			s.texts = append(s.texts, text+origin)
		}
	}
	s.failures = append(s.failures, k)
	// A program with wrong results is still worth running, for a panic or a deadlock.
	bans := &s.bans
	if k.Key == wrongResults {
		bans = &s.unjudged
	}
	if len(k.Branches) > 0 {
		bans.InBranches = append(slices.Clip(bans.InBranches), ban)
	} else {
		bans.Anywhere = append(slices.Clip(bans.Anywhere), ban)
	}
	if len(s.failures) == maxFailures {
		s.runner.note(fmt.Sprintf("the search stopped after %s", words.Count(maxFailures, "failing program")))
	}
	return len(s.texts) < s.options.Findings && len(s.failures) < maxFailures && len(k.Calls) > 0 && s.fixed == nil && !s.runner.interrupted()
}
