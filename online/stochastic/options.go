package stochastic

// Each use of a seed draws from its own stream. One seed may thus be given to
// a plan, to [Graph.Draw] and to a matcher, and the plan learns nothing of the
// balls that will really come.
const (
	arrivalStream = 1<<63 + iota
	planStream
	matcherStream
)

// An Option configures [NewPlan] or [NewMatcher]. Each ignores the options that
// are meant for the other.
type Option func(*settings)

type settings struct {
	seed             uint64
	samples, threads int
	progress         func(done, total int)
	plan             *Plan
	fallback         bool
}

func settingsOf(opts []Option) settings {
	s := settings{seed: 1}
	for _, opt := range opts {
		if opt != nil {
			opt(&s)
		}
	}
	return s
}

// WithSeed sets the seed of a plan's samples, or of a matcher's choices. The
// default is 1.
func WithSeed(seed uint64) Option { return func(s *settings) { s.seed = seed } }

// WithSamples sets how many runs a plan samples, up to 10 million. The default,
// also chosen by 0, is enough to see the average type 4,096 times, or fewer on
// a graph where that would take more than a few seconds, but at least 100.
func WithSamples(samples int) Option { return func(s *settings) { s.samples = samples } }

// WithThreads sets how many goroutines sample a plan, which has no effect on
// the result. The default is one for each core.
func WithThreads(threads int) Option { return func(s *settings) { s.threads = threads } }

// WithProgress has [NewPlan] report the samples done so far, from one goroutine
// at a time.
func WithProgress(report func(done, total int)) Option {
	return func(s *settings) { s.progress = report }
}

// WithPlan gives a matcher the statistics that its policy needs.
func WithPlan(plan *Plan) Option { return func(s *settings) { s.plan = plan } }

// WithFallback makes a matcher give any free neighbour to a ball that its
// policy would drop.
func WithFallback() Option { return func(s *settings) { s.fallback = true } }
