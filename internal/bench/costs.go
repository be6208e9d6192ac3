package main

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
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
	fmt.Printf("Three goroutines that lock twice, 90 orders: %d executions prove %s\n", proof.Executions, proof.Proved)
	return memory(micro)
}

// memory compares the largest process of two searches that leak a goroutine in each execution.
func memory(micro *subject) error {
	var peaks []float64
	for _, runs := range []string{"100000", "1000000"} {
		file := filepath.Join(micro.temp, "memory"+runs)
		if _, _, err := micro.search("^TestLeak$", "FOXGO_STRATEGY=pos", "FOXGO_RUNS="+runs, "MEMORY="+file); err != nil {
			return err
		}
		text, err := os.ReadFile(file)
		if err != nil {
			return err
		}
		got := samples{}
		got.read("", string(text))
		peaks = append(peaks, slices.Max(got["memory"])/(1<<20))
	}
	fmt.Printf("The largest process of 1,000,000 leaking executions takes %.0f MiB, and of 100,000 %.0f MiB: %.2f times\n\n", peaks[1], peaks[0], peaks[1]/peaks[0])
	return nil
}

func measureCosts(micro *subject, got samples) error {
	const n = 200_000
	begin := time.Now()
	if _, err := output(micro.dir, nil, micro.plain, "-test.run=^TestPair$", "-test.count="+strconv.Itoa(n)); err != nil {
		return err
	}
	got.add("count", float64(time.Since(begin))/n)
	for _, workers := range []string{"1", "2"} {
		result, took, err := micro.search("^TestPair$", "FOXGO_STRATEGY=pos", "FOXGO_TIME=3s", "FOXGO_WORKERS="+workers)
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
