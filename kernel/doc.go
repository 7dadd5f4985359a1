// Package kernel holds what the solvers work on: matrices, point sets, metrics
// and the kinds of error.
//
// A solver reads its costs through [Costs]. That is a [Matrix], a [Sparse] list
// of the allowed pairs, the distances [Between] two point sets, or a type of
// your own. Distances are computed on demand, so large inputs need no matrix.
//
// A place is a []float64. Its [Metric] says how to read it: as coordinates, as
// latitude and longitude in degrees, or as the number of a node.
//
// Rows are requests and columns are servers. Where the direction matters, a
// cost is the way from the column's place to the row's.
//
// Every type here is safe for concurrent reads.
package kernel
