package search

import (
	"fmt"
	"slices"
	"strings"

	"github.com/foxgo/foxgo/internal/engine/words"
)

// A sketch is what tells a finding from others.
type sketch struct {
	Kind, Key string
	Branches  []string // the command of each call in a branch, sorted
	Last      string   // the command of the last call; "" if there is none
}

func (f *finding) sketch() sketch {
	k := sketch{Kind: f.failure.Kind, Key: f.failure.Key}
	if f.steps.Width() > 1 {
		k.Branches = f.steps.InBranches()
	}
	if n := len(f.steps); n > 0 {
		k.Last = f.steps[n-1].Command.Name
	}
	return k
}

func (k sketch) commands() []string { return slices.Compact(slices.Clone(k.Branches)) }

// repeats reports whether a failure probably has the cause of an earlier one:
// it is at the same place or, if it has none, shares a command with it. A command
// that fails beside itself has a fault of its own.
func (k sketch) repeats(earlier sketch) bool {
	switch {
	case k.Kind != earlier.Kind || k.Key != earlier.Key:
		return false
	case k.Key != "" && k.Key != wrongResults:
		return true
	}
	return len(k.commands()) > 1 && len(k.sharedWith(earlier)) > 0
}

func (k sketch) sharedWith(earlier sketch) []string {
	return slices.DeleteFunc(k.commands(), func(name string) bool { return !slices.Contains(earlier.Branches, name) })
}

// goOnAfter reports a finding, unless it is a repeat, and bans its programs. It
// reports whether the check goes on. f is nil in a process that only helps.
func (s *search) goOnAfter(k sketch, f *finding, origin string) bool {
	ban := k.Branches
	if len(k.commands()) == 1 {
		ban = k.commands()
	}
	if i := slices.IndexFunc(s.failures, k.repeats); i >= 0 {
		if shared := k.sharedWith(s.failures[i]); len(shared) > 0 {
			ban = shared[:1]
		}
		if len(k.Branches) > 0 {
			s.tally.repeats = append(s.tally.repeats, strings.Join(k.Branches, " beside "))
		}
	} else if f != nil {
		if text, known := f.present(f); !known {
			s.texts = append(s.texts, text+origin)
		}
	}
	s.failures = append(s.failures, k)
	if len(ban) > 0 {
		s.bans.Together = append(slices.Clip(s.bans.Together), ban)
	} else {
		s.bans.Never = append(slices.Clip(s.bans.Never), k.Last)
	}
	if len(s.failures) == maxFailures {
		s.runner.note(fmt.Sprintf("the search stopped after %s", words.Count(maxFailures, "failing program")))
	}
	return len(s.texts) < s.options.Findings && len(s.failures) < maxFailures && k.Last != "" && s.fixed == nil && !s.runner.interrupted()
}
