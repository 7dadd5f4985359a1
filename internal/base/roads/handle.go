package roads

import "context"

// A Handle is embedded in kernel.Points. Its method is private to this package,
// so the rest of the module reaches the roads and no program outside it can.
type Handle struct{ held *Sites }

// Hold returns a handle on sites, which may be nil.
func Hold(sites *Sites) Handle { return Handle{sites} }

func (h Handle) sites() *Sites { return h.held }

// Of returns the sites of a *kernel.Points, or nil if it is not on a road network.
func Of(points interface{ sites() *Sites }) *Sites { return points.sites() }

// A Pair is embedded in kernel.PointCosts, as a [Handle] is in its two point sets.
type Pair struct{ rows, cols *Sites }

// Between returns the pair of those sites, which are nil off the roads.
func Between(rows, cols *Sites) Pair { return Pair{rows, cols} }

func (p Pair) pair() Pair { return p }

// AwaitRow returns the context's error, and stands before each read of a row of
// any costs. On roads it runs the search behind that row, which the read could not interrupt.
func AwaitRow(ctx context.Context, costs any, i int) error {
	if c, ok := costs.(interface{ pair() Pair }); ok && c.pair().cols != nil {
		if _, err := c.pair().cols.Row(ctx, c.pair().rows.nodes[i]); err != nil {
			return err
		}
	}
	return ctx.Err()
}

// Await runs the search behind the costs from a *kernel.Points to a place. Off the roads it does nothing.
func Await(ctx context.Context, points interface{ sites() *Sites }, place []float64) (err error) {
	if sites := Of(points); sites != nil {
		_, err = sites.Row(ctx, int(place[0]))
	}
	return err
}

// AwaitRows is [AwaitRow] for the first so many rows.
func AwaitRows(ctx context.Context, costs any, rows int) error {
	for i := range rows {
		if err := AwaitRow(ctx, costs, i); err != nil {
			return err
		}
	}
	return nil
}
