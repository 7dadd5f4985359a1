package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/onmatch/onmatch/bench"
	"github.com/onmatch/onmatch/cmd/onmatch/internal/report"
	"github.com/onmatch/onmatch/internal/base/seeds"
	"github.com/onmatch/onmatch/internal/input"
	"github.com/onmatch/onmatch/kernel"
	"github.com/onmatch/onmatch/online"
)

func (a *app) compareCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "compare [--servers F --requests F | --generate KIND --n N]",
		Short: "Compare online algorithms with the optimum",
		Long: "Compare runs every algorithm that the inputs allow, or those listed, and divides each mean cost by\n" +
			"the mean optimum. On files, trials repeat the same requests with fresh randomness. With no files,\n" +
			"each trial has a new generated workload.",
		Example: "  onmatch compare\n" +
			"  onmatch compare --servers examples/servers.csv --requests examples/requests.csv --algorithms greedy,robust",
		Args: cobra.NoArgs,
	}
	trials := a.addTrialFlags(cmd, online.Names(), bench.Kinds(), 10)
	cmd.Flag("trials").DefValue += fmt.Sprintf(", or %d on files", trialsOnFiles)
	flags := a.addMatchFlags(cmd)
	a.addPlot(cmd, "the ratios and the running costs")
	cmd.RunE = a.action(func(ctx context.Context, cmd *cobra.Command) error {
		if err := trials.check(cmd, func(name string) error { _, err := lookupMatcher(name); return err }); err != nil {
			return err
		}
		c := &comparison{trialFlags: trials, matchFlags: flags, app: a}
		return c.run(ctx, cmd)
	})
	return cmd
}

// trialsOnFiles is low because files are large, and only the algorithms' own randomness varies.
const trialsOnFiles = 4

type comparison struct {
	*trialFlags
	*matchFlags
	app *app
	// fixed and its optimum serve every trial, if the input is files.
	fixed        *matchProblem
	fixedOptimum float64
}

func (c *comparison) run(ctx context.Context, cmd *cobra.Command) (err error) {
	files := []string{"servers", "requests", "history", "predictions", "costs", "tree", "network"}
	if err := cmp.Or(exclude(cmd, "generate", files...), exclude(cmd, "n", files...)); err != nil {
		return err
	}
	var workload string
	if slices.ContainsFunc(files, c.app.inputs.given) {
		if c.fixed, err = c.app.loadMatchProblem(ctx, cmd, c.matchFlags, false); err != nil {
			return err
		}
		if !cmd.Flags().Changed("trials") {
			c.trials = trialsOnFiles
		}
	} else {
		c.kind = cmp.Or(c.kind, "uniform")
		workload = c.kind + ", "
	}
	sample, err := c.problem(c.app.seed)
	if err != nil {
		return err
	}
	if len(c.algorithms) == 0 {
		if c.algorithms, err = c.applicable(ctx, sample); err != nil {
			return err
		}
	}
	if c.fixed != nil {
		progress := report.StartProgress(c.app.stderr, "optimum")
		c.fixedOptimum, err = c.fixed.optimum(ctx)
		if progress.Stop(); err != nil {
			return err
		}
	}
	workload += fmt.Sprintf("%d requests and %d servers, %v", sample.requests.Len(), sample.servers.Len(), sample.servers.Points.Metric())
	return c.app.runTrials(ctx, cmd, c.trialFlags,
		caption{Value: "cost", Workload: workload, Steps: "requests", Span: float64(sample.requests.Len())}, c.trial)
}

// problem returns the files' problem, or else generates one from seed.
func (c *comparison) problem(seed uint64) (*matchProblem, error) {
	if c.fixed != nil {
		return c.fixed, nil
	}
	w, err := bench.Generate(c.kind, c.size, seed)
	if err != nil {
		return nil, err
	}
	places, err := c.app.inputs.remeasure(w.Servers, w.Requests, w.History)
	if err != nil {
		return nil, err
	}
	return &matchProblem{matchFlags: c.matchFlags, servers: places[0], requests: places[1], history: places[2], predictions: &input.Places{}}, nil
}

// applicable returns the algorithms that can start on p, and names the others.
func (c *comparison) applicable(ctx context.Context, p *matchProblem) ([]string, error) {
	var names, leftOut []string
	for _, name := range online.Names() {
		_, err := p.newMatcher(ctx, name, c.app.seed)
		switch {
		case err == nil:
			names = append(names, name)
		case errors.As(err, new(lackingError)), errors.Is(err, errors.ErrUnsupported), errors.Is(err, kernel.ErrLimit):
			reason := strings.TrimPrefix(err.Error(), kernel.ErrInvalid.Error()+": ")
			if !strings.HasPrefix(reason, name+" ") {
				reason = name + ": " + reason
			}
			leftOut = append(leftOut, reason)
		default:
			return nil, fmt.Errorf("%s: %w", name, err)
		}
	}
	c.app.leftOut(leftOut...)
	return names, nil
}

func (c *comparison) trial(ctx context.Context, _ int, seed uint64) (bench.Outcome, error) {
	// Two streams, so that no algorithm's choices echo the workload's.
	p, err := c.problem(seeds.Derive(seed, 0))
	if err != nil {
		return bench.Outcome{}, err
	}
	outcome := bench.Outcome{Optimum: c.fixedOptimum}
	if c.fixed == nil {
		if outcome.Optimum, err = p.optimum(ctx); err != nil {
			return bench.Outcome{}, err
		}
	}
	for _, name := range c.algorithms {
		total, curve := 0.0, make([]float64, p.requests.Len())
		start := time.Now()
		err := p.play(ctx, name, seeds.Derive(seed, 1), func(request int, m online.Match) {
			total += m.Cost
			curve[request] = total
		})
		if err != nil {
			return bench.Outcome{}, err
		}
		outcome.Seconds = append(outcome.Seconds, time.Since(start).Seconds())
		outcome.Values = append(outcome.Values, total)
		outcome.Curves = append(outcome.Curves, curve)
	}
	return outcome, nil
}
