package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"runtime"
	"runtime/pprof"
	"slices"

	"github.com/spf13/cobra"

	"github.com/onmatch/onmatch/bench"
	"github.com/onmatch/onmatch/cmd/onmatch/internal/report"
	"github.com/onmatch/onmatch/internal/vector/cpu"
)

// app holds what all commands share: the streams, and the flags that any takes.
type app struct {
	stdin  io.Reader
	stdout io.Writer
	stderr *report.Console

	json       bool
	output     string
	format     report.Format // of output
	plot       string
	seed       uint64
	threads    int
	cpuProfile string

	inputs inputs
	// started tells a failure of the work from a wrong call.
	started bool
	// race gets the variants of --compare. The benchmark takes them for itself.
	race func(ctx context.Context, variants []*bench.Variant, repeat int) error
}

func newApp(stdin io.Reader, stdout, stderr io.Writer) *app {
	a := &app{stdin: stdin, stdout: stdout, stderr: report.NewConsole(stderr)}
	a.inputs.app, a.race = a, a.raceAndReport
	return a
}

// execute runs one command line, and returns the exit status.
func execute(ctx context.Context, args []string, stdin io.Reader, stdout, stderr io.Writer) int {
	a := newApp(stdin, stdout, stderr)
	root := a.rootCommand()
	root.SetArgs(append([]string{}, args...)) // with nil, cobra would read os.Args
	root.SetOut(stdout)
	root.SetErr(stderr)
	err := root.ExecuteContext(ctx)
	if err != nil && !a.started {
		// Parsing may have stopped short of the flag.
		a.json = a.json || slices.Contains(args, "--json")
		err = usageError{err}
	}
	return a.exit(ctx, err)
}

func (a *app) rootCommand() *cobra.Command {
	root := &cobra.Command{
		Use:   "onmatch",
		Short: "Online matching, and exact assignment and transport",
		Long: "Onmatch matches requests to servers as they arrive, and shows what that cost beside the best\n" +
			"matching in hindsight. It also solves assignment and transport problems exactly.",
		Example: "  onmatch compare --n 50\n" +
			"  onmatch run --algorithm greedy --servers examples/servers.csv --requests examples/requests.csv --optimum",
		Version:       currentVersion(),
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	flags := root.PersistentFlags()
	flags.BoolVar(&a.json, "json", false, "print one JSON object, not a table")
	flags.StringVarP(&a.output, "output", "o", "", "write the result to a `FILE`: .csv, .tsv, .json, .xlsx or .geojson, and .gz to compress")
	flags.BoolVarP(&a.stderr.Quiet, "quiet", "q", false, "show no progress")
	flags.Uint64Var(&a.seed, "seed", 1, "the seed of every random choice")
	flags.Var(countUpTo(&a.threads, runtime.NumCPU()), "threads", "how many cores to use (default all)")
	flags.StringVar(&a.cpuProfile, "cpuprofile", "", "write a profile for 'go tool pprof' to a `FILE`")
	root.PersistentPreRun = registerCompletions
	root.SetFlagErrorFunc(suggestFlag)
	root.AddCommand(a.replayCommand(), a.dispatchCommand(), a.runCommand(), a.compareCommand(), a.assignCommand(), a.transportCommand(), a.delayCommand(),
		a.stochasticCommand(), a.inspectCommand(), a.mergeCommand(), a.algorithmsCommand(), a.versionCommand())
	root.SetUsageFunc(printUsage)
	return root
}

// action wraps a command's work in what every command does before and after it.
func (a *app) action(work func(ctx context.Context, cmd *cobra.Command) error) func(*cobra.Command, []string) error {
	return func(cmd *cobra.Command, args []string) (err error) {
		a.started = true
		if warning := cpu.Warning(); warning != "" {
			a.warnf("%s", warning)
		}
		if err := cmp.Or(a.inputs.checkStdin(), a.checkOutputs(cmd, append(a.inputs.paths(), args...))); err != nil {
			return err
		}
		if a.threads > 0 {
			defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(a.threads))
		}
		if a.cpuProfile != "" {
			stop, startErr := startProfile(a.cpuProfile)
			if startErr != nil {
				return startErr
			}
			defer func() { err = errors.Join(err, stop()) }()
		}
		return work(cmd.Context(), cmd)
	}
}

func startProfile(path string) (stop func() error, err error) {
	file, err := os.Create(path)
	if err != nil {
		return nil, err
	}
	if err := pprof.StartCPUProfile(file); err != nil {
		return nil, errors.Join(err, file.Close())
	}
	return func() error {
		pprof.StopCPUProfile()
		return file.Close()
	}, nil
}

// reading shows that files are being read, unless someone may be typing one.
func (a *app) reading() (stop func()) {
	if slices.Contains(a.inputs.paths(), "-") {
		return func() {}
	}
	return report.StartProgress(a.stderr, "reading").Stop
}

func (a *app) warnf(format string, args ...any) {
	fmt.Fprintln(a.stderr, "onmatch: warning:", report.OneLine(fmt.Sprintf(format, args...)))
}
