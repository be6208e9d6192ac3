package main

import (
	"cmp"
	"fmt"
	"os/exec"
	"path/filepath"
	"time"
)

// suiteBudget is that of each test of a whole suite.
const suiteBudget = 100 * time.Millisecond

// suite measures the CPU time of a package's short tests.
func suite(b *builder, dir string) error {
	s, err := b.build(cmp.Or(dir, filepath.Join("internal", "bench", "testdata", "suite")))
	if err != nil {
		return err
	}
	got := samples{}
	for range 3 {
		ours, err := s.run([]string{"FOXGO_TIME=" + suiteBudget.String()}, "-test.short")
		if err != nil {
			return err
		}
		plain := exec.Command(s.plain, "-test.short")
		if _, err := outputOf(plain, s.dir, nil); err != nil {
			return err
		}
		got.add("ours", ours.cpu.Seconds())
		got.add("plain", cpuTime(plain).Seconds())
		got.add("budgets", float64(len(ours.tests))*suiteBudget.Seconds())
	}
	ours, plain, budgets := median(got["ours"]), median(got["plain"]), median(got["budgets"])
	fmt.Printf("A whole suite takes %.1f s of CPU time; its plain run %.1f s, and its budgets are %.1f s: %.2f times\n\n",
		ours, plain, budgets, ours/(plain+budgets))
	return nil
}
