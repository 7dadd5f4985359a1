package simplex

import "github.com/onmatch/onmatch/internal/base/buffers"

// A forest collects arcs in any order, and then hangs them in a tree.
type forest struct {
	arcs []Arc
	// By node: how many arcs are left, and the exclusive or of their numbers.
	degree, last []int32
	towardLeader []int32 // for join: a node of the same tree, or for the leader its size negated
}

func (f *forest) reset(nodes int) {
	f.arcs, f.degree, f.last = f.arcs[:0], buffers.Filled(f.degree, nodes, 0), buffers.Filled(f.last, nodes, 0)
	f.towardLeader = buffers.Filled(f.towardLeader, nodes, -1)
}

// join adds the arc unless it closes a cycle with those joined before.
func (f *forest) join(arc Arc) bool {
	tail, head := f.leader(arc.Tail), f.leader(arc.Head)
	if tail != head {
		f.towardLeader[head] += f.towardLeader[tail]
		f.towardLeader[tail] = head
		f.add(arc)
	}
	return tail != head
}

func (f *forest) sizeAround(v int32) int32 { return -f.towardLeader[f.leader(v)] }

func (f *forest) leader(v int32) int32 {
	for next := f.towardLeader[v]; next >= 0; v, next = next, f.towardLeader[next] {
		if beyond := f.towardLeader[next]; beyond >= 0 {
			f.towardLeader[v] = beyond
		}
	}
	return v
}

func (f *forest) add(arc Arc) {
	for _, v := range [...]int32{arc.Tail, arc.Head} {
		f.degree[v]++
		f.last[v] ^= int32(len(f.arcs))
	}
	f.arcs = append(f.arcs, arc)
}

// plant links leaf after leaf.
func (f *forest) plant(tree *Tree) {
	for leaf := range tree.root {
		for v := leaf; f.degree[v] == 1; {
			number := f.last[v]
			tree.link(v, f.arcs[number])
			f.degree[v], v = 0, tree.nodes[v].parent
			f.degree[v]--
			f.last[v] ^= number
		}
	}
}
