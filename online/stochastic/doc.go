// Package stochastic fills as many bins as it can with balls that arrive one at
// a time, when the rate of each type of ball is known.
//
// A [Graph] says which bins each type may use. Balls are drawn independently,
// in proportion to the rates. Each must take a free adjacent bin at once, or be
// dropped. The model is that of Manshadi, Oveis Gharan and Saberi, "Online
// Stochastic Matching: Online Actions Based on Offline Statistics".
//
// [NewPlan] samples the arrivals, matches each sample as well as hindsight
// allows, and records f, how often each edge is used. [NewMatcher] then starts
// one online run of a [Policy]. Graphs and plans never change, so any number of
// goroutines may share them; a matcher belongs to one.
package stochastic
