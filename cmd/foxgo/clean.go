package main

import (
	"github.com/spf13/cobra"

	"github.com/foxgo/foxgo/internal/command"
)

func newClean(r *command.Request) *cobra.Command {
	return &cobra.Command{
		Use:   "clean",
		Short: "Empty foxgo's cache",
		Long: `Clean deletes the overlays, and the replay files that were not sent elsewhere with
--artifacts or --save. What has not been used for a week goes by itself.`,
		Example: "  foxgo clean",
		Args:    cobra.NoArgs,
		RunE:    func(*cobra.Command, []string) error { return command.Clean(r) },
	}
}
