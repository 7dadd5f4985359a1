// Package delay pairs requests that can wait for a better partner, as players
// do in a game lobby.
//
// Requests arrive over time and pair with each other: any two, or one of each
// [Side]. A pair costs its distance, plus the wait cost for each unit of time
// that either request waited. A rule decides when to pair, and with whom:
//
//   - "timers" is the algorithm of Azar, Chiplunkar and Kaplan, "Polylogarithmic
//     Bounds on the Competitiveness of Min-cost (Bipartite) Perfect Matching with
//     Delays". Each edge of a tree is bought once requests have waited below it
//     for twice its length, and two requests pair when their path is bought. Any
//     other metric is first embedded in a random tree. On n places its mean cost
//     is within O(log n) of the optimum, whatever arrives.
//   - "balls" pairs two requests once their waits together cost as much as their
//     distance.
//   - "eager" does so at a share of their distance, the nearest pair first.
//   - "reserve" does so sooner where recent arrivals promise no better partner.
//   - "batch" pairs as many as possible, at the least total distance, at each
//     multiple of a window.
//
// A [Matcher] serves a live stream, on the caller's clock, and lets requests
// withdraw. [Run] replays a recorded [Stream], and [Optimum] finds its cheapest
// pairing in hindsight.
package delay
