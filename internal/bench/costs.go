package main

import (
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"text/tabwriter"
	"time"
)

// samples are measurements, by name.
type samples map[string][]float64

func (s samples) add(name string, value float64) { s[name] = append(s[name], value) }

// read adds the measurements that a test has printed.
func (s samples) read(prefix, out string) {
	for line := range strings.Lines(out) {
		if words := strings.Fields(line); len(words) == 3 && words[0] == "measured" {
			value, _ := strconv.ParseFloat(words[2], 64)
			s.add(prefix+words[1], value)
		}
	}
}

// costs measures what an execution and a yield cost.
func costs(b *builder) error {
	micro, err := b.build(filepath.Join("internal", "bench", "testdata", "micro"))
	if err != nil {
		return err
	}
	got := samples{}
	for range 5 { // in turns, so that a change in the machine's load affects both sides
		if err := measureCosts(micro, got); err != nil {
			return err
		}
	}
	proof, _, err := micro.search("^TestThreeByTwo$", "FOXGO_STRATEGY=exhaustive", "FOXGO_TIME=1m")
	if err != nil {
		return err
	}

	w := tabwriter.NewWriter(os.Stdout, 0, 0, 2, ' ', 0)
	row := func(what, name, baseline, against string) {
		a, b := median(got[name]), median(got[against])
		_, _ = fmt.Fprintf(w, "%s\t%.0f ns\t%s\t%.0f ns\t%.2f times\n", what, a, baseline, b, a/b)
	}
	row("An execution of an ordinary test", "workers 1", "an iteration of -count", "count")
	row("A bare execution", "foxgo bare", "the function natively", "plain bare")
	row("A yield that does not switch", "foxgo stay0", "a channel hand-off", "plain handoff")
	row("The same, 1,000 goroutines blocked", "foxgo stay1000", "with none", "foxgo stay0")
	row("A yield that switches", "foxgo switch", "an iter.Pull switch", "plain pull")
	row("An execution with one worker", "workers 1", "with two", "workers 2")
	if err := w.Flush(); err != nil {
		return err
	}
	fmt.Printf("Three goroutines that lock twice, 90 orders: %d executions prove %s\n\n", proof.Executions, proof.Proved)
	return nil
}

func measureCosts(micro *subject, got samples) error {
	const n = 100_000
	begin := time.Now()
	if _, err := output(micro.dir, nil, micro.plain, "-test.run=^TestPair$", "-test.count="+strconv.Itoa(n)); err != nil {
		return err
	}
	got.add("count", float64(time.Since(begin))/n)
	for _, workers := range []string{"1", "2"} {
		result, took, err := micro.search("^TestPair$", "FOXGO_STRATEGY=pos", "FOXGO_RUNS="+strconv.Itoa(n), "FOXGO_WORKERS="+workers)
		if err != nil {
			return err
		}
		got.add("workers "+workers, float64(took)/float64(result.Executions))
	}

	out, err := output(micro.dir, nil, micro.plain, "-test.run=^TestNative$")
	if err != nil {
		return err
	}
	got.read("plain ", out)
	out, err = output(micro.dir, nil, micro.instrumented, "-test.run=^TestScheduled$")
	got.read("foxgo ", out)
	return err
}
