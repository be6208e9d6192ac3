package main

import (
	"errors"

	"github.com/spf13/cobra"

	"github.com/foxgo/foxgo/internal/command"
	"github.com/foxgo/foxgo/internal/goflag"
)

func newReplay(r *command.Request) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "replay [flags] FILE [-- arguments for dlv]",
		Short: "Repeat a finding from its replay file",
		Long: `Replay builds the finding's test as it was built then, and follows the recorded
schedule. Run it anywhere in the module.

Exit status: 1 if the finding repeats, and 2 if it does not, with the reason.`,
		Example: `  foxgo replay testdata/foxgo/TestQueue.json
  foxgo replay --html out FILE
  foxgo replay --debug --stop 12 FILE
  foxgo replay --debug FILE -- --headless --listen=127.0.0.1:2345`,
		RunE: func(cmd *cobra.Command, args []string) error {
			args, r.Rest = splitArgs(cmd, args)
			if len(args) != 1 {
				return errors.New("replay takes one file, which a finding names in its last line; see: foxgo replay --help")
			}
			return command.Replay(cmd.Context(), r, args[0])
		},
	}
	cmd.Flags().SortFlags = false
	settingFlag(cmd, r, "html", "write the finding's page in `dir`")
	settingFlag(cmd, r, "debug", "run under Delve")
	settingFlag(cmd, r, "stop", "with --debug, break at this `step` of the execution")
	cmd.Flags().BoolVarP(&r.Verbose, "verbose", "v", false, "as in go test")
	goflag.DefineBuild(cmd.Flags(), &r.Build)
	return cmd
}
