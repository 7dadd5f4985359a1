// Package dijkstra grows a matching one request at a time, along shortest
// augmenting paths in the residual graph.
//
// A path's t-net-cost is t times the cost of the pairs that it adds, less the
// cost of those that it removes. With t = 1 each step is that of the Hungarian
// method, and the matching stays optimal. With t > 1 it is the step of
// Raghvendra's robust online algorithm ("A Robust and Optimal Online Algorithm
// for Minimum Metric Bipartite Matching", 2016).
//
// The duals y keep that paper's invariants, up to rounding, for costs that are not negative:
//
//	y(request) + y(server) ≤ t·cost, and = cost on the matching
//	y(server) ≤ 0, and = 0 while the server is free
//
// Unlike the paper's, the search stops at the first free server, and it stores no matrix.
package dijkstra
