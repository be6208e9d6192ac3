package main

import (
	"errors"
	"strings"

	"github.com/spf13/cobra"

	"github.com/foxgo/foxgo/internal/command"
	"github.com/foxgo/foxgo/internal/goflag"
)

// selectionFlags adds the flags that say which code gets yields.
func selectionFlags(cmd *cobra.Command, r *command.Request) {
	cmd.Flags().StringSliceVar(&r.Deps, "deps", nil, "dependencies to instrument as well: `patterns`, comma-separated; std for the standard library")
	cmd.Flags().StringSliceVar(&r.Exclude, "exclude", nil, "packages, or files such as *.pb.go, to leave without yields: `patterns`, comma-separated")
	goflag.DefineBuild(cmd.Flags(), &r.Build)
}

// settingFlag adds a flag that stands for the FOXGO_ variable of the same name.
// It is a switch unless its help names a value in back quotes.
func settingFlag(cmd *cobra.Command, r *command.Request, name, help string, choices ...string) {
	define := cmd.Flags().BoolFunc
	if strings.Contains(help, "`") {
		define = cmd.Flags().Func
	}
	define(name, help, func(value string) error {
		if value == "" {
			return errors.New("want a value")
		}
		r.Settings = append(r.Settings, "FOXGO_"+strings.ToUpper(name)+"="+value)
		return nil
	})
	if len(choices) > 0 {
		cobra.CheckErr(cmd.RegisterFlagCompletionFunc(name, cobra.FixedCompletions(choices, cobra.ShellCompDirectiveNoFileComp)))
	}
}

// splitArgs returns the arguments before "--" and those after it.
func splitArgs(cmd *cobra.Command, args []string) (own, rest []string) {
	if dash := cmd.ArgsLenAtDash(); dash >= 0 {
		return args[:dash], args[dash:]
	}
	return args, nil
}
