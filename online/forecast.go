package online

import (
	"slices"

	"github.com/onmatch/onmatch/kernel"
)

// A forecast counts requests by type: those of the history, and those seen since.
//
// New types would force a cold solve, so a request at a new place first counts
// towards the nearest type. Such places become types of their own only once
// they are a good share of all that is known.
type forecast struct {
	servers *kernel.Points
	types   *kernel.Points
	counts  []float64 // by type
	locate  locator

	settled []float64 // counts, without the strays
	strays  []float64 // the places of the requests that have no type of their own
	known   float64   // the total of settled
}

var (
	// With no history, the first guess is that requests come where the servers
	// are, which makes every price 0. It counts as this many requests a server.
	guessPerServer = 0.15
	// The strays become types when they are this many, and this share of the rest.
	leastStrays, strayShare = 20, 0.5
)

func newForecast(s *setup) (*forecast, error) {
	var (
		prior distribution
		known float64
		err   error
	)
	if s.demand.known() {
		prior, err = s.distribution()
		known = float64(s.demand.places.Len())
		if s.demand.weights != nil || s.demand.sample != nil {
			// These tell of a distribution, and not how many requests lie behind it.
			known = max(known, float64(drawsPerServer*s.servers.Len()))
		}
	} else {
		prior, err = uniformDemand(s.servers)
		known = guessPerServer * float64(s.servers.Len())
	}
	if err != nil {
		return nil, err
	}
	f := &forecast{servers: s.servers}
	f.reset(prior, known)
	return f, nil
}

func (f *forecast) reset(d distribution, known float64) {
	f.types, f.known, f.strays = d.types, known, f.strays[:0]
	f.locate = newLocator(d.types, f.servers)
	f.settled = make([]float64, len(d.shares))
	for typ, share := range d.shares {
		f.settled[typ] = share * known
	}
	f.counts = slices.Clone(f.settled)
}

func (f *forecast) observe(request []float64) {
	typ := f.locate(request)
	if typ >= 0 {
		f.counts[typ]++
	}
	if typ >= 0 && slices.Equal(f.types.At(typ), request) {
		f.settled[typ]++
		f.known++
	} else {
		f.strays = append(f.strays, request...)
	}
}

// stale reports whether it is time to renew.
func (f *forecast) stale() bool {
	strays := len(f.strays) / f.types.Dim()
	return strays >= leastStrays && float64(strays) >= strayShare*f.known
}

// renew makes types of the strays.
func (f *forecast) renew() error {
	dim := f.types.Dim()
	var coords []float64
	for typ := range f.settled {
		coords = append(coords, f.types.At(typ)...)
	}
	places, err := kernel.NewPoints(f.types.Metric(), dim, append(coords, f.strays...))
	if err != nil {
		return err
	}
	strays := len(f.strays) / dim
	counts := slices.Concat(f.settled, slices.Repeat([]float64{1}, strays))
	f.reset(newDistribution(places, counts), f.known+float64(strays))
	return nil
}
