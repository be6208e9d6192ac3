// Foxgo finds concurrency bugs in unmodified Go code, and repeats them every time.
//
// Run "foxgo help" for its commands.
package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"strings"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/foxgo/foxgo/internal/command"
	"github.com/foxgo/foxgo/internal/goflag"
)

func main() {
	signals := []os.Signal{os.Interrupt, syscall.SIGTERM}
	if !signal.Ignored(syscall.SIGHUP) { // as it is under nohup
		signals = append(signals, syscall.SIGHUP)
	}
	ctx, _ := signal.NotifyContext(context.Background(), signals...)
	root := newRoot(&command.Request{Stdout: os.Stdout, Stderr: os.Stderr})
	args := os.Args[1:]
	if cmd, _, err := root.Find(args); err == nil && !strings.HasPrefix(strings.Join(args, " "), cobra.ShellCompRequestCmd) {
		cmd.InitDefaultHelpFlag()
		args = goflag.Normalise(cmd.Flags(), args)
	}
	root.SetArgs(args)

	err := root.ExecuteContext(ctx)
	if err == nil {
		return
	}
	exit, said := errors.AsType[command.Exit](err)
	if !said {
		fmt.Fprintln(os.Stderr, "foxgo:", strings.TrimPrefix(err.Error(), "foxgo: "))
		exit = command.Broken
	}
	os.Exit(int(exit))
}

func newRoot(r *command.Request) *cobra.Command {
	var dir string
	root := &cobra.Command{
		Use:   "foxgo",
		Short: "Find concurrency bugs in unmodified Go code",
		Long: `foxgo runs your tests many times, one goroutine at a time, each time in another
order. It shows the smallest interleaving that fails, and repeats it on demand.

Exit status: 0 nothing found, 1 a finding or a failed test, 2 foxgo could not do its job.`,
		Example: `  foxgo test ./...
  foxgo probe ./...
  go test -overlay="$(foxgo instrument ./...)" ./...`,
		Version:       version(),
		SilenceErrors: true,
		SilenceUsage:  true,
		PersistentPreRunE: func(*cobra.Command, []string) error {
			if dir == "" {
				return nil
			}
			return os.Chdir(dir)
		},
	}
	root.PersistentFlags().StringVarP(&dir, "chdir", "C", "", "change to `dir` first")
	root.SetVersionTemplate("{{.Version}}\n")
	root.SetFlagErrorFunc(func(cmd *cobra.Command, err error) error {
		return fmt.Errorf("%w; see: %s --help", err, cmd.CommandPath())
	})
	root.AddCommand(newTest(r), newProbe(r), newInstrument(r), newReplay(r), newClean(r), newVersion())
	root.InitDefaultCompletionCmd()
	if completion, _, err := root.Find([]string{"completion"}); err == nil {
		completion.Example = "  source <(foxgo completion bash)\n  foxgo completion fish | source"
	}
	return root
}
