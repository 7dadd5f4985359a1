package bench

import (
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/onmatch/onmatch/kernel"
)

const (
	// curveSteps is coarse, since curves serve pictures.
	curveSteps = 100
	// curveTrials keep curves of their own. Later ones are summed, which keeps records small.
	curveTrials = 32
	// digitBits keeps the sum of maxTrials digits below 2^53, which any reader of JSON holds exactly.
	digitBits = 30
)

// curveSums adds curves up with no rounding, so that neither the order in which
// trials end nor their split into shards shows in the result. It is a long
// accumulator, as in Kulisch's exact dot product, that leaves carries for later.
type curveSums struct {
	Trials int `json:"trials"`
	// Digits[algorithm][place][step] counts units of 2^(digitBits·place).
	Digits []map[int][]int64 `json:"digits"`
}

func (s *curveSums) digits(algorithm, place int) []int64 {
	for len(s.Digits) <= algorithm {
		s.Digits = append(s.Digits, map[int][]int64{})
	}
	row := s.Digits[algorithm][place]
	if row == nil {
		row = make([]int64, curveSteps+1)
		s.Digits[algorithm][place] = row
	}
	return row
}

// add takes one trial's curves, if it has any.
func (s *curveSums) add(curves [][]float64) {
	if len(curves) > 0 {
		s.Trials++
	}
	for algorithm, curve := range curves {
		for step, rest := range curve {
			for rest != 0 && isFinite(rest) {
				place := int(math.Floor(float64(math.Ilogb(rest)) / digitBits))
				digit := math.Trunc(math.Ldexp(rest, -digitBits*place))
				s.digits(algorithm, place)[step] += int64(digit)
				rest -= math.Ldexp(digit, digitBits*place)
			}
		}
	}
}

func (s *curveSums) join(other curveSums) {
	s.Trials += other.Trials
	for algorithm, places := range other.Digits {
		for place, digits := range places {
			row := s.digits(algorithm, place)
			for step, digit := range digits {
				row[step] += digit
			}
		}
	}
}

func (s *curveSums) check(r *Record) error {
	whole := 0 <= s.Trials && s.Trials <= len(r.Outcomes) && len(s.Digits) <= len(r.Algorithms)
	for _, places := range s.Digits {
		for _, digits := range places {
			whole = whole && len(digits) == curveSteps+1
		}
	}
	if !whole {
		return fmt.Errorf("%w: the summed curves of shard %v are damaged", kernel.ErrInvalid, r.Shard)
	}
	return nil
}

// mean is nil if no trial gave curves.
func (s *curveSums) mean(algorithm int) []float64 {
	if s.Trials == 0 {
		return nil
	}
	mean := make([]float64, curveSteps+1)
	if algorithm >= len(s.Digits) {
		return mean
	}
	for _, place := range slices.Sorted(maps.Keys(s.Digits[algorithm])) {
		for step, digit := range s.Digits[algorithm][place] {
			mean[step] += math.Ldexp(float64(digit)/float64(s.Trials), digitBits*place)
		}
	}
	return mean
}

// allCurves sums the curves that the record keeps apart with those that it has summed.
func (r *Record) allCurves() (all curveSums) {
	all.join(r.LaterCurves)
	for _, outcome := range r.Outcomes {
		all.add(outcome.Curves)
	}
	return all
}

// resampleCurves interpolates each curve at curveSteps equal steps from zero.
func resampleCurves(curves [][]float64) [][]float64 {
	var resampled [][]float64
	for _, totals := range curves {
		after := func(steps int) float64 {
			if steps == 0 {
				return 0
			}
			return totals[steps-1]
		}
		curve := make([]float64, curveSteps+1)
		for k := range curve {
			steps, part := k*len(totals)/curveSteps, k*len(totals)%curveSteps
			curve[k] = after(steps)
			if part > 0 {
				curve[k] += float64((after(steps+1) - after(steps)) * (float64(part) / curveSteps))
			}
		}
		resampled = append(resampled, curve)
	}
	return resampled
}
