package online

import (
	"context"
	"fmt"
	"math"

	"github.com/onmatch/onmatch/internal/base/roads"
	"github.com/onmatch/onmatch/internal/core/spatial"
	"github.com/onmatch/onmatch/kernel"
)

// stock knows which servers are free, and which of them suits a request best.
type stock struct {
	servers *kernel.Points
	taken   []bool
	pool    *spatial.Pool // when minimising
	weights []float64     // when maximising: scratch for one row
}

func newStock(ctx context.Context, servers *kernel.Points, maximize bool) *stock {
	s := &stock{servers: servers, taken: make([]bool, servers.Len())}
	if maximize {
		s.weights = make([]float64, servers.Len())
	} else {
		s.pool = spatial.NewPool(ctx, servers)
	}
	return s
}

// best returns the free server of least cost, or of greatest weight. Ties go to
// the lowest index.
func (s *stock) best(ctx context.Context, request []float64) (int, error) {
	search := s.heaviest
	if s.pool != nil {
		search = s.pool.Nearest
	}
	server, err := search(ctx, request)
	if err != nil {
		return 0, err
	}
	if server < 0 {
		return 0, unreachable(request)
	}
	if !s.reaches(server, request) {
		return 0, fmt.Errorf("%w: server %d has cost %v for the request at %v; +Inf forbids a pair, or -Inf when maximising",
			kernel.ErrInvalid, server, s.servers.Cost(request, server), request)
	}
	return server, nil
}

func (s *stock) heaviest(ctx context.Context, request []float64) (int, error) {
	if err := roads.Await(ctx, s.servers, request); err != nil {
		return -1, err
	}
	s.servers.Costs(s.weights, request)
	server, most := -1, math.Inf(-1)
	for j, weight := range s.weights {
		if weight > most && !s.taken[j] {
			server, most = j, weight
		}
	}
	return server, nil
}

// reaches reports whether server, which may be -1 for none, can serve request.
func (s *stock) reaches(server int, request []float64) bool {
	return server >= 0 && !math.IsInf(s.servers.Cost(request, server), 0)
}

// takePreferred takes the preferred server if it can serve the request, and
// otherwise the best one. Every algorithm ends so where its own choice may be a
// forbidden pair, or where it has no choice, which it says with -1.
func (s *stock) takePreferred(ctx context.Context, preferred int, request []float64) (int, error) {
	if !s.reaches(preferred, request) {
		var err error
		if preferred, err = s.best(ctx, request); err != nil {
			return 0, err
		}
	}
	s.take(preferred)
	return preferred, nil
}

func (s *stock) take(server int) {
	s.taken[server] = true
	if s.pool != nil {
		s.pool.Take(server)
	}
}

// unset returns the indices at which flags is false, in order.
func unset(flags []bool) []int {
	indices := make([]int, 0, len(flags))
	for i, flag := range flags {
		if !flag {
			indices = append(indices, i)
		}
	}
	return indices
}
