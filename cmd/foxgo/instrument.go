package main

import (
	"github.com/spf13/cobra"

	"github.com/foxgo/foxgo/internal/command"
)

func newInstrument(r *command.Request) *cobra.Command {
	var show bool
	cmd := &cobra.Command{
		Use:   "instrument [flags] [packages]",
		Short: "Make the overlay for go test, and print its path",
		Long: `Instrument makes an overlay in which the packages, their tests and what they import
from the main module have yields. Your files are not changed.

Give go test the same packages and build tags. It reads its settings from
FOXGO_SEED, FOXGO_RUNS and so on, named after the flags of foxgo test.`,
		Example: `  go test -overlay="$(foxgo instrument ./...)" ./...
  foxgo instrument -o .foxgo/overlay.json ./...
  foxgo instrument --show ./queue`,
		RunE: func(cmd *cobra.Command, args []string) error {
			r.Patterns = args
			if show {
				return command.Show(cmd.Context(), r)
			}
			return command.Instrument(cmd.Context(), r)
		},
	}
	cmd.Flags().SortFlags = false
	cmd.Flags().StringVarP(&r.Output, "output", "o", "", "write the overlay to `file`, whose name then stays the same")
	cmd.Flags().BoolVar(&show, "show", false, "print the code with a line for each yield, in place of the path")
	cmd.Flags().BoolVar(&r.Diff, "diff", false, "print the changes as they are compiled, in place of the path")
	cmd.MarkFlagsMutuallyExclusive("show", "diff")
	cmd.Flags().BoolVarP(&r.Verbose, "verbose", "v", false, "list the constructs that could not be split")
	selectionFlags(cmd, r)
	return cmd
}
