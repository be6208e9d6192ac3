package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/foxgo/foxgo/internal/command"
)

// newProbe returns a command with all the flags of "foxgo test".
func newProbe(r *command.Request) *cobra.Command {
	var p command.Probing
	cmd := newTest(r)
	cmd.Use = "probe [flags] [packages]"
	cmd.Short = "Look for bugs in packages' concurrent types, with no test written"
	cmd.Long = `Probe calls the methods of each exported type that is meant for concurrent use from
several goroutines, and reports what no sequential order of the calls explains.

It needs no test and no change to go.mod, and a package may be a dependency. The
arguments are invented, so it leaves out whatever can reach files, the network or
other processes. It takes the flags of foxgo test; a type T is the test TestProbeT.`
	cmd.Example = `  foxgo probe ./...
  foxgo probe -run 'Cache$' --time 1m ./cache
  foxgo probe golang.org/x/sync/semaphore
  foxgo probe --allow Store.Flush --write ./store`
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		r.Patterns, r.Rest = splitArgs(cmd, args)
		return command.Probe(cmd.Context(), r, p)
	}
	cmd.Flags().StringSliceVar(&p.Allow, "allow", nil, "constructors, types and Type.Method to call although they would be left out: `names`, comma-separated")
	cmd.Flags().BoolVar(&p.Write, "write", false, "add the checks, and a plain test of each finding, to each package's probe_test.go")
	cmd.Flags().Lookup("runs").Usage = "at most `n` executions for each type (default by its number of methods)"
	cmd.Flags().Lookup("time").Usage = "this `duration` for each type (default at most 30s)"
	cmd.SetFlagErrorFunc(func(_ *cobra.Command, err error) error { return fmt.Errorf("%w; see: foxgo probe --help", err) })
	return cmd
}
