package main

import (
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/foxgo/foxgo/internal/command"
	"github.com/foxgo/foxgo/internal/engine/config"
	"github.com/foxgo/foxgo/internal/goflag"
)

func newTest(r *command.Request) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "test [flags] [packages] [-args flags for the test binary]",
		Short: "Search the schedules of packages' tests",
		Long: `Test instruments the packages and runs their tests under many schedules.

It takes the flags of go test too, with one dash or two, except those for coverage.`,
		Example: `  foxgo test ./...
  foxgo test -run TestQueue --time 1m -race ./queue
  foxgo test --total 10m --known foxgo-known.txt ./...
  foxgo test --seed 7 --runs 100000 --shard 0/4 ./...
  foxgo test --deps golang.org/x/sync/... .`,
		RunE: func(cmd *cobra.Command, args []string) error {
			r.Patterns, r.Rest = splitArgs(cmd, args)
			return command.Test(cmd.Context(), r)
		},
	}
	cmd.Flags().SortFlags = false
	settingFlag(cmd, r, "seed", "the `number` from which all decisions follow (default random)")
	settingFlag(cmd, r, "runs", fmt.Sprintf("at most `n` executions of each test (default %d, or no limit with --time)", config.DefaultRuns))
	settingFlag(cmd, r, "time", fmt.Sprintf("at most this `duration` for each test (default %s, or no limit with --runs)", config.DefaultTime))
	settingFlag(cmd, r, "total", "this `duration` for the whole run, the build excluded, spent where new interleavings appear")
	settingFlag(cmd, r, "strategy", "the `name` of what decides: "+strings.Join(config.Strategies, ", ")+" (default the first)", config.Strategies...)
	settingFlag(cmd, r, "preemptions", "with --strategy exhaustive, at most `k` preemptions in a schedule")
	settingFlag(cmd, r, "stall", fmt.Sprintf("the virtual `duration` that may pass while a goroutine could run (default %s)", config.DefaultStall))
	settingFlag(cmd, r, "pauses", "let some executions pause for longer than --stall, so that timeouts race (default true)")
	settingFlag(cmd, r, "leaks", "the `mode` for goroutines left behind: auto, fail, ignore (default auto)", "auto", "fail", "ignore")
	settingFlag(cmd, r, "workers", "`n` processes for each package's search (default the cores, shared among packages)")
	settingFlag(cmd, r, "shard", "make only part `i/n` of the search, i from 0")
	settingFlag(cmd, r, "artifacts", "write replay files in `dir` (default foxgo's cache)")
	settingFlag(cmd, r, "html", "write a page for each finding, and an index of the run, in `dir`")
	settingFlag(cmd, r, "save", "keep findings in each package's testdata/foxgo, to be tried first from then on")
	settingFlag(cmd, r, "known", "count the findings that `file` lists, and do not fail for them")
	settingFlag(cmd, r, "accept", "add this run's findings to the file of --known")
	selectionFlags(cmd, r)
	cmd.Flags().BoolVarP(&r.Verbose, "verbose", "v", false, "list every test, and the constructs that could not be split")
	goflag.DefineTest(cmd.Flags(), &r.Go)
	cmd.SetFlagErrorFunc(func(_ *cobra.Command, err error) error {
		return fmt.Errorf("%w; see: foxgo test --help (a test's own flags go after -args)", err)
	})
	return cmd
}
