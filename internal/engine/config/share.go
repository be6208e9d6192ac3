package config

import (
	"encoding/json"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"time"

	"github.com/foxgo/foxgo/internal/engine/files"
)

// A Plan says how the test binaries of one run divide Settings.Total. The
// command leaves it among their statuses. The run's time begins with its first
// binary, and each binary takes its part of what is left when it starts, so
// that what one does not use goes to the later ones.
type Plan struct {
	AtOnce   int // binaries that run side by side
	Packages []Planned
}

// Planned is one package of a Plan.
type Planned struct {
	Path  string
	Tests int // its weight
}

const (
	planFile = "plan"
	// linkTime is kept back for each binary that go test has yet to link and
	// start, or the last packages would pay for all.
	linkTime = 500 * time.Millisecond
)

// Write leaves p in the directory of the statuses.
func (p *Plan) Write(dir string) error {
	data, err := json.Marshal(p)
	if err != nil {
		return err
	}
	return files.Replace(filepath.Join(dir, planFile), data)
}

// Share returns the part of Total that the named package's tests may take,
// from now. Without a Plan, as under plain "go test", that is all of it.
func (s *Settings) Share(pkg string) time.Duration { return s.shareAt(pkg, time.Now()) }

func (s *Settings) shareAt(pkg string, now time.Time) time.Duration {
	if s.Total == 0 || s.StatusDir == "" {
		return s.Total
	}
	var p Plan
	data, err := os.ReadFile(filepath.Join(s.StatusDir, planFile))
	if err != nil || json.Unmarshal(data, &p) != nil {
		return s.Total
	}
	own := slices.IndexFunc(p.Packages, func(p Planned) bool { return p.Path == pkg })
	if own < 0 {
		return s.Total
	}

	first, later, laterTests := now, 0, 0
	for i, other := range p.Packages {
		began, ok := readBeginning(s.StatusDir, i)
		switch {
		case ok && began.Before(first):
			first = began
		case ok:
		case i == own:
			writeBeginning(s.StatusDir, i, now)
		default:
			later, laterTests = later+1, laterTests+other.Tests
		}
	}
	left := s.Total - now.Sub(first)
	left -= min(left/2, time.Duration(later/p.AtOnce)*linkTime)
	// The binaries that run beside this one are on average half-way through tests like its own.
	tests := float64(p.Packages[own].Tests)
	part := tests * float64(p.AtOnce) / (tests*float64(p.AtOnce+1)/2 + float64(laterTests))
	return max(1, time.Duration(float64(left)*min(part, 1)))
}

func beginningFile(dir string, pkg int) string { return filepath.Join(dir, strconv.Itoa(pkg)+".began") }

func readBeginning(dir string, pkg int) (began time.Time, ok bool) {
	data, err := os.ReadFile(beginningFile(dir, pkg))
	if err == nil {
		err = began.UnmarshalBinary(data)
	}
	return began, err == nil
}

// writeBeginning may fail only where the binary's status cannot be written either, which it reports.
func writeBeginning(dir string, pkg int, now time.Time) {
	if data, err := now.UTC().MarshalBinary(); err == nil {
		_ = files.Replace(beginningFile(dir, pkg), data)
	}
}
