// Package simplex is the network simplex method for uncapacitated flows
// between sources and sinks.
//
// A basis is a [Tree]. Masses are integers, so flows are exact. The primal
// method solves a [Transport] from scratch or after its costs change; the
// [Dual] method repairs a basis after its masses change.
//
// An arc from tail a to head b has the reduced cost c − π(a) + π(b), which is 0
// on the tree. The basis is optimal when no flow and no reduced cost is negative.
package simplex
