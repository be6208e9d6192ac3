package config

import (
	"errors"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
	"time"
)

func TestParse(t *testing.T) {
	cache := t.TempDir()
	here, _ := filepath.Abs("out")
	for environ, change := range map[string]func(*Settings){
		"FOXGO_TEST_SLOW=1 FOXGO_INTERNAL_X=1 FOXGOAT=1 FOXGO_RUNS=": func(*Settings) {},

		"FOXGO_SEED=0":                    func(s *Settings) { s.SeedGiven = true },
		"FOXGO_SEED=oops FOXGO_SEED=7":    func(s *Settings) { s.Seed, s.SeedGiven = 7, true },
		"FOXGO_RUNS=5":                    func(s *Settings) { s.Runs, s.Time, s.BudgetGiven = 5, 0, true },
		"FOXGO_TIME=1m":                   func(s *Settings) { s.Runs, s.Time, s.BudgetGiven = 0, time.Minute, true },
		"FOXGO_RUNS=5 FOXGO_TIME=1m":      func(s *Settings) { s.Runs, s.Time, s.BudgetGiven = 5, time.Minute, true },
		"FOXGO_TOTAL=1m":                  func(s *Settings) { s.Runs, s.Time, s.Total, s.BudgetGiven = 0, 0, time.Minute, true },
		"FOXGO_PAUSES=0":                  func(s *Settings) { s.Pauses = false },
		"FOXGO_STALL=0 FOXGO_LEAKS=fail":  func(s *Settings) { s.Stall, s.Leaks = 0, "fail" },
		"FOXGO_SHARD=2/3 FOXGO_WORKERS=9": func(s *Settings) { s.Shard, s.Shards, s.Workers = 2, 3, 9 },
		"FOXGO_HTML=out FOXGO_SAVE=1":     func(s *Settings) { s.HTML, s.Save = here, true },

		"FOXGO_PREEMPTIONS=0 FOXGO_STRATEGY=exhaustive": func(s *Settings) { s.Preemptions, s.Strategy = 0, "exhaustive" },
	} {
		want := Settings{
			Runs: 10000, Time: time.Second, Strategy: "portfolio", Preemptions: -1, Stall: time.Millisecond, Pauses: true, Leaks: "auto",
			Workers: runtime.GOMAXPROCS(0), Shards: 1, Cache: cache, Artifacts: filepath.Join(cache, "findings"),
		}
		change(&want)
		if got, err := Parse(append(strings.Fields(environ), "FOXGO_CACHE="+cache)); got != want || err != nil {
			t.Errorf("%s:\n got %+v, %v\nwant %+v", environ, got, err, want)
		}
	}
}

func TestParseRefuses(t *testing.T) {
	for _, entry := range strings.Fields(`SEED=-1 SEED=18446744073709551616 RUNS=0 RUNS=1e3 TIME=5 TIME=0s TOTAL=0s PAUSES=off STRATEGY=PCT
		PREEMPTIONS=2 STALL=-1ms LEAKS=no WORKERS=0 WORKERS=100000 SHARD=1 SHARD=3/3 SHARD=-1/3 SHARD=0/0 SAVE=yes CACHE=here STOP=0 SEDE=1`) {
		_, err := Parse([]string{"FOXGO_" + entry})
		if e, ok := errors.AsType[*Error](err); !ok || e.Name+"="+e.Value != "FOXGO_"+entry || e.Fix == "" {
			t.Errorf("FOXGO_%s: got %v", entry, err)
		}
	}
}
