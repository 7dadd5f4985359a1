package online

import "context"

// Predictions wraps an algorithm as in Theorem 8 of "Online Metric Matching:
// Beyond the Worst Case". It is [Combined] over [Lifted] of inner, which trusts
// the predictions, and inner, which ignores them. In a metric, every run costs
// at most 9 times the cheaper of the two, for the default γ.
//
// It needs [WithPredictions], and refuses a cost table.
func Predictions(inner Constructor) Constructor {
	return algorithm{name: "predictions", newRule: func(ctx context.Context, s *setup) (rule, error) {
		if s.predictions == nil {
			return nil, s.missing("predictions")
		}
		return newCombined(ctx, s, []Constructor{Lifted(inner), inner})
	}}.constructor()
}
