package main

import (
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"text/tabwriter"
	"time"

	"github.com/foxgo/foxgo/internal/engine/config"
)

// A workload is one row: two things measured in turns.
type workload struct {
	what, against string
	measure       func(s *subject) (ours, theirs float64, err error)
}

var workloadRows = []workload{
	{"An execution of TestAlone", "a plain run", func(s *subject) (float64, float64, error) {
		_, took, err := s.search("^TestAlone$", "FOXGO_RUNS=1")
		plain, plainErr := s.repeat("TestAlone", 1)
		return took.Seconds(), plain, cmp.Or(err, plainErr)
	}},
	{"An execution of TestPrivate", "a plain run on one core", func(s *subject) (float64, float64, error) {
		return s.perExecution("TestPrivate", 500, "GOMAXPROCS=1")
	}},
	{"An execution of TestHTTP", "an iteration of -count", func(s *subject) (float64, float64, error) {
		return s.perExecution("TestHTTP", 2000)
	}},
	{"TestStress at the default budget", "its plain time plus the budget", func(s *subject) (float64, float64, error) {
		_, took, err := s.search("^TestStress$")
		plain, plainErr := s.repeat("TestStress", 1)
		return took.Seconds(), plain + config.DefaultTime.Seconds(), cmp.Or(err, plainErr)
	}},
	{"A hang beside heartbeats, to its report", "300 executions once it is fixed", func(s *subject) (float64, float64, error) {
		hang, took, err := s.search("^TestHeartbeats$", "FOXGO_RUNS=300")
		_, fixed, fixedErr := s.search("^TestHeartbeats$", "FOXGO_RUNS=300", "FIXED=1")
		if err == nil && len(hang.Findings) == 0 {
			err = fmt.Errorf("TestHeartbeats has no finding")
		}
		return took.Seconds(), fixed.Seconds(), cmp.Or(err, fixedErr)
	}},
	{"An execution of a harness check with one worker", "with two", func(s *subject) (float64, float64, error) {
		one, tookOne, err := s.search("^TestHarness$", "FOXGO_TIME=3s", "FOXGO_WORKERS=1")
		two, tookTwo, twoErr := s.search("^TestHarness$", "FOXGO_TIME=3s", "FOXGO_WORKERS=2")
		return tookOne.Seconds() / float64(one.Executions), tookTwo.Seconds() / float64(two.Executions), cmp.Or(err, twoErr)
	}},
}

// workloads measures tests that cost what real ones do. Another directory need have only the first four.
func workloads(b *builder, dir string) error {
	rows := workloadRows[:4]
	if dir == "" {
		dir, rows = filepath.Join("internal", "bench", "testdata", "workloads"), workloadRows
	}
	s, err := b.build(dir)
	if err != nil {
		return err
	}
	w := tabwriter.NewWriter(os.Stdout, 0, 0, 2, ' ', 0)
	for _, row := range rows {
		got := samples{}
		for range 3 {
			ours, theirs, err := row.measure(s)
			if err != nil {
				return err
			}
			got.add("ours", ours)
			got.add("theirs", theirs)
		}
		ours, theirs := median(got["ours"]), median(got["theirs"])
		_, _ = fmt.Fprintf(w, "%s\t%.3g ms\t%s\t%.3g ms\t%.2f times\n", row.what, 1000*ours, row.against, 1000*theirs, ours/theirs)
	}
	_, _ = fmt.Fprintln(w)
	return w.Flush()
}

// repeat returns the seconds for each of so many plain runs of a test.
func (s *subject) repeat(test string, count int, settings ...string) (float64, error) {
	begin := time.Now()
	_, err := output(s.dir, settings, s.plain, "-test.run=^"+test+"$", "-test.count="+strconv.Itoa(count))
	return time.Since(begin).Seconds() / float64(count), err
}

// perExecution returns the seconds for an execution in a search by one worker, and for a plain run.
func (s *subject) perExecution(test string, count int, plainSettings ...string) (ours, plain float64, err error) {
	result, took, err := s.search("^"+test+"$", "FOXGO_TIME=3s", "FOXGO_WORKERS=1")
	plain, plainErr := s.repeat(test, count, plainSettings...)
	return took.Seconds() / float64(result.Executions), plain, cmp.Or(err, plainErr)
}
