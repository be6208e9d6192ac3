package config

import (
	"fmt"
	"slices"
	"testing"
	"time"
)

// runPlan starts the packages as go test would, and returns their shares and
// the end of the run. Each uses all of its share, unless it is among the idle.
func runPlan(t *testing.T, atOnce int, tests []int, idle ...int) (shares []time.Duration, end time.Duration) {
	s := Settings{Total: time.Minute, StatusDir: t.TempDir()}
	plan := Plan{AtOnce: atOnce}
	for i, n := range tests {
		plan.Packages = append(plan.Packages, Planned{fmt.Sprint("p", i), n})
	}
	if err := plan.Write(s.StatusDir); err != nil {
		t.Fatal(err)
	}
	free := make([]time.Duration, atOnce)
	for i, p := range plan.Packages {
		lane := slices.Index(free, slices.Min(free))
		if i >= atOnce {
			free[lane] += linkTime
		}
		shares = append(shares, s.shareAt(p.Path, time.Unix(1e9, 0).Add(free[lane])))
		if !slices.Contains(idle, i) {
			free[lane] += shares[i]
		}
	}
	return shares, slices.Max(free)
}

func TestSharesFollowTheNumberOfTests(t *testing.T) {
	if shares, end := runPlan(t, 1, []int{1, 2, 1}); fmt.Sprint(shares, end) != "[14.75s 29.5s 14.75s] 1m0s" {
		t.Errorf("got %v, ending at %v", shares, end)
	}
}

func TestUnusedTimeGoesToLaterPackages(t *testing.T) {
	if shares, end := runPlan(t, 1, []int{8, 1, 1}, 0); fmt.Sprint(shares[1:], end) != "[29.5s 29.5s] 1m0s" {
		t.Errorf("got %v, ending at %v", shares, end)
	}
}

func TestPackagesSideBySideKeepTheTotal(t *testing.T) {
	for _, atOnce := range []int{2, 4, 8} {
		shares, end := runPlan(t, atOnce, slices.Repeat([]int{5}, 4*atOnce+1))
		if end != time.Minute || slices.Max(shares) > 3*slices.Min(shares) {
			t.Errorf("%d at once: got %v, ending at %v", atOnce, shares, end)
		}
	}
}

func TestShareWhenTheTimeIsUpOrUnplanned(t *testing.T) {
	if shares, _ := runPlan(t, 1, slices.Repeat([]int{1}, 130)); shares[129] != 1 {
		t.Errorf("after the end the share is %v, want the least that is a limit", shares[129])
	}
	if got := (&Settings{Total: time.Minute, StatusDir: t.TempDir()}).Share("p"); got != time.Minute {
		t.Errorf("without a plan the share is %v", got)
	}
}
