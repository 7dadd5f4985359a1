package main

import (
	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

// completedBy is the annotation that holds the values a shell offers for a flag.
const completedBy = "completed-by"

func complete(cmd *cobra.Command, flag string, names []string) {
	// This fails only for a flag that does not exist, which the tests would show.
	_ = cmd.Flags().SetAnnotation(flag, completedBy, names)
}

// registerCompletions waits until a shell asks, because cobra keeps each registered
// flag for good, and with it all that the command has read.
func registerCompletions(called *cobra.Command, _ []string) {
	if called.Name() != cobra.ShellCompRequestCmd {
		return
	}
	for _, cmd := range called.Root().Commands() {
		cmd.Flags().VisitAll(func(flag *pflag.Flag) {
			if names, ok := flag.Annotations[completedBy]; ok {
				// The flag exists, and is visited once.
				_ = cmd.RegisterFlagCompletionFunc(flag.Name, cobra.FixedCompletions(names, cobra.ShellCompDirectiveNoFileComp))
			}
		})
	}
}
