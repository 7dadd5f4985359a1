// Package fleet dispatches servers that join, move, leave and come back, as
// the cars of a taxi service do. Each request takes a free server at once, and
// that server is gone until it joins again.
//
// There are two rules, for every [kernel.Metric]:
//
//   - "greedy" takes the nearest free server.
//   - "priced" adds a surcharge to the servers that stand where demand will
//     outrun supply. The surcharges come from the duals of a transport between
//     the free servers and recent pickups, which it solves again from time to
//     time, region by region. No bound is proved for it.
//
// Under both, ties go to the server that joined first.
//
// A [Fleet] owns no clock and no goroutine, and its answers depend only on the
// order of the calls. Its memory follows the free servers, not the events so far.
package fleet
