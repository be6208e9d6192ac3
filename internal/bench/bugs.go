package main

import (
	"context"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"text/tabwriter"
	"time"
)

// plainCap is how long a plain test is repeated.
const plainCap = 20 * time.Second

// bugs measures how soon the bug of each case is found.
func bugs(b *builder, cases string, seeds int, timed bool) error {
	all, err := buildCases(b, cases)
	if err != nil {
		return err
	}
	w := tabwriter.NewWriter(os.Stdout, 0, 0, 2, ' ', 0)
	_, _ = fmt.Fprintln(w, "Case\tExecutions: median\tworst\tFirst failure\tPlain test\tRatio")
	var medians, ratios []float64
	for _, c := range all {
		got := samples{}
		for seed := 1; seed <= seeds; seed++ {
			result, _, err := c.search(c.pattern, "FOXGO_SEED="+strconv.Itoa(seed), "FOXGO_RUNS=100000")
			if err != nil || len(result.Findings) == 0 {
				return fmt.Errorf("%s, seed %d: no finding: %v", c.name, seed, err)
			}
			got.add("executions", float64(result.Executions))
			got.add("time", float64(result.FirstFailure))
		}
		medians = append(medians, median(got["executions"]))
		ours := time.Duration(median(got["time"]))
		_, _ = fmt.Fprintf(w, "%s\t%g\t%g\t%v", c.name, median(got["executions"]), slices.Max(got["executions"]), ours.Round(time.Millisecond/10))
		if timed {
			plain := c.repeatUntilFailure()
			ratios = append(ratios, float64(plain)/float64(ours))
			_, _ = fmt.Fprintf(w, "\t%v\t%.1f", plain.Round(time.Millisecond), ratios[len(ratios)-1])
		}
		_, _ = fmt.Fprintln(w)
	}
	_, _ = fmt.Fprintf(w, "Geometric mean\t%.1f\t\t", geometricMean(medians))
	if timed {
		_, _ = fmt.Fprintf(w, "\t\t%.1f", geometricMean(ratios))
	}
	_, _ = fmt.Fprintln(w)
	return w.Flush()
}

// A bugCase is the tests of a subject that show one bug.
type bugCase struct {
	*subject
	name, pattern string
}

// buildCases builds the modules in a directory or, if none is named, the project's own cases.
func buildCases(b *builder, dir string) (all []bugCase, err error) {
	if dir == "" {
		s, err := b.build(filepath.Join("internal", "bench", "testdata", "bugs"))
		if err != nil {
			return nil, err
		}
		names, err := output(s.dir, nil, s.plain, "-test.list=.")
		for name := range strings.FieldsSeq(names) {
			all = append(all, bugCase{s, name, "^" + name + "$"})
		}
		return all, err
	}
	modules, err := filepath.Glob(filepath.Join(dir, "*", "go.mod"))
	if err != nil || len(modules) == 0 {
		return nil, fmt.Errorf("%s has no directory with a go.mod", dir)
	}
	for _, module := range modules {
		s, err := buildCase(b, filepath.Dir(module))
		if err != nil {
			return nil, err
		}
		all = append(all, bugCase{s, filepath.Base(s.dir), "."})
	}
	return all, nil
}

func buildCase(b *builder, dir string) (*subject, error) {
	direct, err := output(dir, nil, "go", "list", "-m", "-f", "{{if not (or .Main .Indirect)}}{{.Path}}/...{{end}}", "all")
	if err != nil {
		return nil, err
	}
	if direct == "" {
		return b.build(dir)
	}
	return b.build(dir, "--deps", strings.Join(strings.Fields(direct), ","))
}

// repeatUntilFailure returns how long the plain test has to be repeated before
// it fails: the median of up to five tries, as many as fit in plainCap. Without
// a timeout, Go itself notices a deadlock.
func (s bugCase) repeatUntilFailure() time.Duration {
	var times []float64
	for first := time.Now(); len(times) < 5 && time.Since(first) < plainCap; {
		ctx, cancel := context.WithTimeout(context.Background(), plainCap)
		cmd := exec.CommandContext(ctx, s.plain, "-test.run="+s.pattern, "-test.count=1000000000", "-test.failfast", "-test.timeout=0")
		cmd.Dir = s.dir
		begin := time.Now()
		_ = cmd.Run() // it can end only by failing or by being killed
		times = append(times, float64(min(time.Since(begin), plainCap)))
		cancel()
	}
	return time.Duration(median(times))
}

func geometricMean(values []float64) float64 {
	sum := 0.0
	for _, v := range values {
		sum += math.Log(v)
	}
	return math.Exp(sum / float64(len(values)))
}
