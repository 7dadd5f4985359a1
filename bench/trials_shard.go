package bench

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/onmatch/onmatch/kernel"
)

// recordFormat changes whenever an old record would merge to other figures.
const recordFormat = 1

// A Shard is one of Count equal parts of an experiment. Index runs from 1 to
// Count; part 1 holds trials 0, Count, 2·Count and so on.
type Shard struct {
	Index int `json:"index"`
	Count int `json:"count"`
}

var wholeShard = Shard{Index: 1, Count: 1}

// ParseShard reads "I/N". It takes 0/N for N/N, so that a job array may count
// from 0 or from 1.
func ParseShard(text string) (Shard, error) {
	left, right, _ := strings.Cut(text, "/")
	index, indexErr := strconv.Atoi(strings.TrimSpace(left))
	count, countErr := strconv.Atoi(strings.TrimSpace(right))
	if indexErr != nil || countErr != nil {
		return Shard{}, fmt.Errorf("%w: the shard %q is not of the form I/N, such as 2/4", kernel.ErrInvalid, text)
	}
	if index == 0 {
		index = count
	}
	shard := Shard{Index: index, Count: count}
	return shard, shard.check()
}

// String returns the shard as "I/N".
func (s Shard) String() string { return fmt.Sprintf("%d/%d", s.Index, s.Count) }

func (s Shard) check() error {
	if s.Index < 1 || s.Index > s.Count {
		return fmt.Errorf("%w: there is no shard %v: in I/N, I runs from 1 to N", kernel.ErrInvalid, s)
	}
	return nil
}

// size returns how many of the trials fall to the shard.
func (s Shard) size(trials int) int {
	if s.Index > trials {
		return 0
	}
	return (trials-s.Index)/s.Count + 1
}

// trial returns the number of the shard's k-th trial.
func (s Shard) trial(k int) int { return k*s.Count + s.Index - 1 }

// A Record holds the outcomes of an experiment, or of one shard of it. It
// survives a round trip through [encoding/json] exactly.
type Record struct {
	// Format is the version of the record's layout and meaning.
	Format int `json:"format"`
	Experiment
	// Outcomes are those of the shard's trials, in order.
	Outcomes []Outcome `json:"outcomes"`
	// LaterCurves sums the curves of the trials after the first 32, whose
	// outcomes hold none. It is for [Merge] and [Record.Summary] to read.
	LaterCurves curveSums `json:"later_curves,omitzero"`
}

// Merge joins the shards of one experiment, given in any order, into the
// record of a single run. It fails with [kernel.ErrInvalid] if a shard is
// missing, repeated, damaged or from another experiment.
func Merge(shards ...*Record) (*Record, error) {
	if len(shards) == 0 {
		return nil, fmt.Errorf("%w: there are no shards to merge", kernel.ErrInvalid)
	}
	present := make(map[int]bool, len(shards))
	for _, record := range shards {
		if err := record.check(); err != nil {
			return nil, err
		}
		if difference := record.differenceFrom(shards[0]); difference != "" {
			return nil, fmt.Errorf("%w: shards %v and %v are from different runs: they differ in %s",
				kernel.ErrInvalid, shards[0].Shard, record.Shard, difference)
		}
		if present[record.Shard.Index] {
			return nil, fmt.Errorf("%w: shard %v is repeated", kernel.ErrInvalid, record.Shard)
		}
		present[record.Shard.Index] = true
	}
	if count := shards[0].Shard.Count; len(present) < count {
		return nil, missingShards(present, count)
	}

	whole := *shards[0]
	whole.Shard, whole.Outcomes, whole.LaterCurves = wholeShard, make([]Outcome, whole.Trials), curveSums{}
	for _, record := range shards {
		whole.LaterCurves.join(record.LaterCurves)
		for k, outcome := range record.Outcomes {
			whole.Outcomes[record.Shard.trial(k)] = outcome
		}
	}
	return &whole, nil
}

// check vets a record that may have come from a file.
func (r *Record) check() error {
	if r == nil || r.Format == 0 {
		return fmt.Errorf("%w: not a shard: it has no format version", kernel.ErrInvalid)
	}
	if r.Format != recordFormat {
		return fmt.Errorf("%w: shard %v has format %d, and this version reads format %d",
			kernel.ErrInvalid, r.Shard, r.Format, recordFormat)
	}
	if err := r.Experiment.check(); err != nil {
		return err
	}
	if want := r.Shard.size(r.Trials); len(r.Outcomes) != want {
		return fmt.Errorf("%w: shard %v holds %d trials, and should hold %d", kernel.ErrInvalid, r.Shard, len(r.Outcomes), want)
	}
	for k, outcome := range r.Outcomes {
		if err := r.checkOutcome(r.Shard.trial(k), outcome); err != nil {
			return err
		}
	}
	return r.LaterCurves.check(r)
}

// differenceFrom names what sets the two experiments apart, if anything does.
func (r *Record) differenceFrom(other *Record) string {
	switch {
	case r.Shard.Count != other.Shard.Count:
		return "the number of shards"
	case r.Trials != other.Trials:
		return "the number of trials"
	case r.Seed != other.Seed:
		return "the seed"
	case !slices.Equal(r.Algorithms, other.Algorithms):
		return "the algorithms"
	case r.Fingerprint != other.Fingerprint:
		return "the fingerprint of their input and settings"
	}
	return ""
}

func missingShards(present map[int]bool, count int) error {
	const mostListed = 8
	var listed []string
	for index := 1; index <= count && len(listed) < mostListed; index++ {
		if !present[index] {
			listed = append(listed, Shard{Index: index, Count: count}.String())
		}
	}
	if more := count - len(present) - len(listed); more > 0 {
		listed = append(listed, fmt.Sprintf("and %d more", more))
	}
	return fmt.Errorf("%w: missing shards: %s", kernel.ErrInvalid, strings.Join(listed, ", "))
}
