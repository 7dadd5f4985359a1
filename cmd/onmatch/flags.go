package main

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

// A checkedValue refuses a bad value while flags are parsed, so that the error
// names the flag and comes before any work.
type checkedValue struct {
	kind, text string
	set        func(text string) error
}

func (v *checkedValue) String() string { return v.text }
func (v *checkedValue) Type() string   { return v.kind }

func (v *checkedValue) Set(text string) error {
	v.text = text
	return v.set(text)
}

// count is a whole number of at least least. Its default is *target.
func count(target *int, least int) pflag.Value {
	return &checkedValue{kind: "N", text: strconv.Itoa(*target), set: func(text string) (err error) {
		if *target, err = strconv.Atoi(text); err != nil || *target < least {
			return fmt.Errorf("it must be a whole number, at least %d", least)
		}
		return nil
	}}
}

// countUpTo is a whole number from 0. Any that is larger than most, however large, stands for most.
func countUpTo(target *int, most int) pflag.Value {
	return &checkedValue{kind: "N", text: strconv.Itoa(*target), set: func(text string) error {
		n, err := strconv.Atoi(text)
		if n < 0 || err != nil && !errors.Is(err, strconv.ErrRange) {
			return errors.New("it must be a whole number, at least 0")
		}
		*target = min(n, most)
		return nil
	}}
}

// A bound is a condition on a number, and the words for it.
type bound struct {
	words string
	holds func(x float64) bool
}

var (
	finite   = bound{"a finite number", func(x float64) bool { return !math.IsNaN(x) && !math.IsInf(x, 0) }}
	positive = bound{"a finite number above 0", func(x float64) bool { return x > 0 && !math.IsInf(x, 1) }}
)

func atLeast(least float64) bound {
	return bound{fmt.Sprintf("a finite number, at least %g", least), func(x float64) bool { return x >= least && !math.IsInf(x, 1) }}
}

// number is a float within a bound. Its default is *target.
func number(target *float64, b bound) pflag.Value {
	return &checkedValue{kind: "X", text: fmt.Sprint(*target), set: func(text string) (err error) {
		if *target, err = strconv.ParseFloat(text, 64); err != nil || !b.holds(*target) {
			return fmt.Errorf("it must be %s", b.words)
		}
		return nil
	}}
}

// addChoice adds a flag that takes one of names, and completes them in the shell.
func addChoice(cmd *cobra.Command, target *string, flag, usage string, names ...string) {
	value := &checkedValue{kind: "NAME", text: *target, set: func(text string) error {
		*target = text
		if !slices.Contains(names, text) {
			return unknownName("value", text, names)
		}
		return nil
	}}
	cmd.Flags().Var(value, flag, usage+": "+strings.Join(names, ", "))
	complete(cmd, flag, names)
}

// need refuses a call that lacks any of the flags.
func need(cmd *cobra.Command, flags ...string) error {
	for _, name := range flags {
		if flag := cmd.Flag(name); !flag.Changed || flag.Value.String() == "" {
			return usageErrorf("%s needs --%s; see %s --help", cmd.Name(), name, cmd.CommandPath())
		}
	}
	return nil
}

// exclude refuses flag together with any of the others.
func exclude(cmd *cobra.Command, flag string, others ...string) error {
	for _, other := range others {
		if cmd.Flags().Changed(flag) && cmd.Flags().Changed(other) {
			return usageErrorf("--%s cannot go with --%s", flag, other)
		}
	}
	return nil
}
