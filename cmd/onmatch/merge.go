package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"

	"github.com/spf13/cobra"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"github.com/onmatch/onmatch/bench"
	"github.com/onmatch/onmatch/kernel"
)

func (a *app) mergeCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "merge SHARD.json...",
		Short: "Join the shards of a comparison",
		Long: "Merge joins the files that --shard wrote, and prints what a single run would have.\n" +
			"It refuses shards that are missing, repeated or from different runs.",
		Example: "  onmatch compare --n 50 --shard 1/2 --output shard1.json\n" +
			"  onmatch compare --n 50 --shard 2/2 --output shard2.json\n" +
			"  onmatch merge shard1.json shard2.json",
		Args: func(_ *cobra.Command, shards []string) error {
			if len(shards) == 0 {
				return errors.New("merge needs the files that --shard wrote; see onmatch merge --help")
			}
			return nil
		},
	}
	a.addPlot(cmd, "the ratios and the running totals")
	cmd.RunE = a.action(func(_ context.Context, cmd *cobra.Command) error {
		var shard shardFile
		var records []*bench.Record
		for _, path := range cmd.Flags().Args() {
			var err error
			if shard, err = readShard(path); err != nil {
				return err
			}
			records = append(records, shard.Record)
		}
		whole, err := bench.Merge(records...)
		if err != nil {
			return err
		}
		return a.deliverSummary(whole.Summary(), shard.Caption)
	})
	return cmd
}

func readShard(path string) (shardFile, error) {
	text, err := os.ReadFile(path)
	if err != nil {
		return shardFile{}, fmt.Errorf("%w: %w", kernel.ErrInvalid, err)
	}
	// PowerShell's > writes UTF-16.
	if text, _, err = transform.Bytes(unicode.BOMOverride(transform.Nop), text); err != nil {
		return shardFile{}, fmt.Errorf("%w: %s: %w", kernel.ErrInvalid, path, err)
	}
	var shard shardFile
	if err := json.Unmarshal(text, &shard); err != nil {
		return shardFile{}, fmt.Errorf("%w: %s is not a whole shard file: %w", kernel.ErrInvalid, path, err)
	}
	if shard.Record == nil || shard.Format == 0 {
		return shardFile{}, fmt.Errorf("%w: %s has no format version, so --shard did not write it", kernel.ErrInvalid, path)
	}
	return shard, nil
}
