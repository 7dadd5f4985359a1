package main

import (
	"fmt"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

// readingGroup marks the flags that say how to read files. Help lists them
// apart, so that they do not bury the few that make up a command.
const readingGroup = "reading"

func printUsage(cmd *cobra.Command) error {
	var text strings.Builder
	section := func(title, body string) {
		if body != "" {
			fmt.Fprintf(&text, "%s:\n%s\n\n", title, strings.TrimRight(body, "\n"))
		}
	}
	usage := cmd.UseLine()
	var commands strings.Builder
	for _, sub := range cmd.Commands() {
		if sub.IsAvailableCommand() {
			usage = cmd.CommandPath() + " COMMAND [flags]"
			fmt.Fprintf(&commands, "  %-11s %s\n", sub.Name(), sub.Short)
		}
	}
	own, reading := pflag.NewFlagSet("", pflag.ContinueOnError), pflag.NewFlagSet("", pflag.ContinueOnError)
	cmd.LocalFlags().VisitAll(func(flag *pflag.Flag) {
		if _, marked := flag.Annotations[readingGroup]; marked {
			reading.AddFlag(flag)
		} else {
			own.AddFlag(flag)
		}
	})
	const columns = 120
	section("Usage", "  "+usage)
	section("Examples", cmd.Example)
	section("Commands", commands.String())
	section("Flags", own.FlagUsagesWrapped(columns))
	section("Reading files", reading.FlagUsagesWrapped(columns))
	section("Every command", cmd.InheritedFlags().FlagUsagesWrapped(columns))
	_, err := fmt.Fprintln(cmd.OutOrStdout(), strings.TrimSpace(text.String()))
	return err
}

// suggestFlag adds the nearest flag to the complaint about an unknown one.
func suggestFlag(cmd *cobra.Command, err error) error {
	typed, unknown := strings.CutPrefix(err.Error(), "unknown flag: ")
	if !unknown {
		return err
	}
	var names []string
	cmd.Flags().VisitAll(func(flag *pflag.Flag) { names = append(names, "--"+flag.Name) })
	if nearest := nearestName(typed, names); nearest != "" {
		return fmt.Errorf("%w; did you mean %s?", err, nearest)
	}
	return fmt.Errorf("%w; see %s --help", err, cmd.CommandPath())
}

// unknownName words the complaint about a name that is not one of names.
func unknownName(what, typed string, names []string) error {
	hint := ""
	if nearest := nearestName(typed, names); nearest != "" {
		hint = " (did you mean " + nearest + "?)"
	}
	return usageErrorf("there is no %s %q%s; the choices are %s", what, typed, hint, strings.Join(names, ", "))
}

// nearestName returns the name that typed is most likely a slip for, or "".
func nearestName(typed string, names []string) string {
	typed = strings.ToLower(typed)
	nearest, least := "", max(3, len(typed)/3+1)
	for _, name := range names {
		edits := editDistance(typed, name)
		if len(typed) > 3 && strings.HasPrefix(name, typed) {
			edits = min(edits, 2) // cut short
		}
		if edits < least {
			nearest, least = name, edits
		}
	}
	return nearest
}

// editDistance is Levenshtein's.
func editDistance(a, b string) int {
	row := make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := range len(a) {
		diagonal := row[0]
		row[0]++
		for j := range len(b) {
			if a[i] != b[j] {
				diagonal++
			}
			diagonal, row[j+1] = row[j+1], min(diagonal, row[j]+1, row[j+1]+1)
		}
	}
	return row[len(b)]
}
