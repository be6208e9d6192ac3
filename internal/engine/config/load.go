package config

import (
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"time"
)

// The defaults of a search.
const (
	DefaultRuns  = 10_000
	DefaultTime  = time.Second
	DefaultStall = time.Millisecond
)

// maxWorkers keeps a slip of the finger from filling the process table.
const maxWorkers = 1024

// An Error is a variable whose value cannot be used.
type Error struct {
	Name, Value string
	Fix         string // what to give instead
}

func (e *Error) Error() string { return fmt.Sprintf("%s=%q: %s", e.Name, e.Value, e.Fix) }

// Load returns the settings in this process's environment.
func Load() (Settings, error) { return Parse(os.Environ()) }

// Parse returns the settings in a list of NAME=VALUE, with the defaults filled
// in and paths made absolute. The last value of a name counts, and an empty one
// is the same as none. An error is an *Error.
func Parse(environ []string) (Settings, error) {
	s := Settings{
		Strategy:    Strategies[0],
		Preemptions: -1,
		Stall:       DefaultStall,
		Pauses:      true,
		Leaks:       "auto",
		Workers:     runtime.GOMAXPROCS(0), // unlike NumCPU, it respects a container's limit
		Shards:      1,
	}
	var seen []string
	for _, entry := range slices.Backward(environ) {
		name, value, _ := strings.Cut(entry, "=")
		if !isSetting(name) || slices.Contains(seen, name) {
			continue
		}
		seen = append(seen, name)
		if value == "" {
			continue
		}
		if fix := s.set(name, value); fix != "" {
			return Settings{}, &Error{name, value, fix}
		}
	}
	if s.Preemptions >= 0 && s.Strategy != "exhaustive" {
		return Settings{}, &Error{"FOXGO_PREEMPTIONS", strconv.Itoa(s.Preemptions), "only the exhaustive strategy has such a bound; choose it too"}
	}
	if s.Accept && s.Known == "" {
		return Settings{}, &Error{"FOXGO_ACCEPT", "true", "name the file to add the findings to, with --known FILE"}
	}
	if _, err := s.ReadKnown(); err != nil {
		return Settings{}, &Error{"FOXGO_KNOWN", s.Known, err.Error()}
	}
	s.BudgetGiven = s.Runs != 0 || s.Time != 0 || s.Total != 0
	if !s.BudgetGiven {
		s.Runs, s.Time = DefaultRuns, DefaultTime
	}
	if s.Cache == "" {
		s.Cache = defaultCache()
	}
	if s.Artifacts == "" {
		s.Artifacts = filepath.Join(s.Cache, FindingsDir)
	}
	return s, nil
}

// FindingsDir is where replay files go by default, below Settings.Cache.
const FindingsDir = "findings"

func defaultCache() string {
	if dir, err := os.UserCacheDir(); err == nil {
		return filepath.Join(dir, "foxgo")
	}
	return filepath.Join(os.TempDir(), "foxgo-"+strconv.Itoa(os.Getuid()))
}

func isSetting(name string) bool {
	return strings.HasPrefix(name, "FOXGO_") &&
		!strings.HasPrefix(name, "FOXGO_TEST_") && !strings.HasPrefix(name, "FOXGO_INTERNAL_")
}

// set stores one variable. It returns "", or what is wanted instead of value.
func (s *Settings) set(name, value string) (fix string) {
	switch strings.TrimPrefix(name, "FOXGO_") {
	case "SEED":
		seed, err := strconv.ParseUint(value, 10, 64)
		s.Seed, s.SeedGiven = seed, true
		return unless(err == nil, "want a whole number from 0 to 18446744073709551615")
	case "RUNS":
		return number(&s.Runs, value, 1)
	case "TIME":
		return budget(&s.Time, value)
	case "TOTAL":
		return budget(&s.Total, value)
	case "STRATEGY":
		return choice(&s.Strategy, value, Strategies...)
	case "PREEMPTIONS":
		return number(&s.Preemptions, value, 0)
	case "STALL":
		return unless(duration(&s.Stall, value) && s.Stall >= 0, "want 0, or a duration with its unit, such as 1ms or 2s")
	case "PAUSES":
		return boolean(&s.Pauses, value)
	case "LEAKS":
		return choice(&s.Leaks, value, "auto", "fail", "ignore")
	case "WORKERS":
		return unless(number(&s.Workers, value, 1) == "" && s.Workers <= maxWorkers, "want a whole number from 1 to "+strconv.Itoa(maxWorkers))
	case "SHARD":
		i, n, _ := strings.Cut(value, "/")
		ok := number(&s.Shard, i, 0) == "" && number(&s.Shards, n, 1) == "" && s.Shard < s.Shards
		return unless(ok, "want I/N, with I from 0 to N-1, such as 0/4")
	case "ARTIFACTS":
		return path(&s.Artifacts, value)
	case "HTML":
		return path(&s.HTML, value)
	case "SAVE":
		return boolean(&s.Save, value)
	case "KNOWN":
		return path(&s.Known, value)
	case "ACCEPT":
		return boolean(&s.Accept, value)
	case "CACHE":
		s.Cache = filepath.Clean(value)
		return unless(filepath.IsAbs(value), "want an absolute path")
	case "REPLAY":
		return path(&s.Replay, value)
	case "DEBUG":
		return boolean(&s.Debug, value)
	case "STOP":
		return number(&s.Stop, value, 1)
	case "COLOR":
		return boolean(&s.Color, value)
	case "WIDTH":
		return number(&s.Width, value, 0)
	case "STATUS":
		return path(&s.StatusDir, value)
	}
	return "foxgo has no such setting; unset it, or use FOXGO_ with one of " +
		"SEED, RUNS, TIME, TOTAL, STRATEGY, PREEMPTIONS, STALL, PAUSES, LEAKS, WORKERS, SHARD, ARTIFACTS, HTML, SAVE, KNOWN, CACHE, COLOR, WIDTH"
}

func unless(ok bool, fix string) string {
	if ok {
		return ""
	}
	return fix
}

func number(to *int, value string, least int) (fix string) {
	n, err := strconv.Atoi(value)
	*to = n
	return unless(err == nil && n >= least, "want a whole number, at least "+strconv.Itoa(least))
}

func duration(to *time.Duration, value string) (ok bool) {
	d, err := time.ParseDuration(value)
	*to = d
	return err == nil
}

func budget(to *time.Duration, value string) (fix string) {
	ok := duration(to, value)
	return unless(ok && *to > 0, "want a duration above zero, with its unit, such as 30s or 5m")
}

func choice(to *string, value string, among ...string) (fix string) {
	*to = value
	return unless(slices.Contains(among, value), "want one of "+strings.Join(among, ", "))
}

func boolean(to *bool, value string) (fix string) {
	b, err := strconv.ParseBool(value)
	*to = b
	return unless(err == nil, "want 1 or 0")
}

func path(to *string, value string) (fix string) {
	abs, err := filepath.Abs(value)
	*to = abs
	return unless(err == nil, "the current directory is unknown; give an absolute path")
}
