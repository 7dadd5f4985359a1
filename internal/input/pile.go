package input

import (
	"runtime/debug"
	"slices"
	"sort"
	"unsafe"

	"github.com/onmatch/onmatch/internal/base/memory"
	"github.com/onmatch/onmatch/kernel"
)

const (
	firstBlock = 1 << 6
	lastBlock  = 1 << 18
	// largeBytes is garbage enough to be worth a collection of its own.
	largeBytes = 32 << 20
)

// A pile collects an unknown number of values. Unlike a slice that grows, it
// never moves them, and so leaves no garbage.
type pile[T any] struct {
	blocks [][]T
	count  int
	// tooLarge is set once there is no memory for a copy of the values.
	tooLarge bool
}

func (p *pile[T]) add(value T) {
	last := len(p.blocks) - 1
	if last < 0 || len(p.blocks[last]) == cap(p.blocks[last]) {
		p.tooLarge = p.tooLarge || !memory.Fits(p.bytes())
		p.blocks = append(p.blocks, make([]T, 0, min(max(firstBlock, p.count), lastBlock)))
		last++
	}
	p.blocks[last] = append(p.blocks[last], value)
	p.count++
}

func (p *pile[T]) addAll(values []T) {
	if last := len(p.blocks) - 1; last >= 0 && len(values) <= cap(p.blocks[last])-len(p.blocks[last]) {
		p.blocks[last] = append(p.blocks[last], values...)
		p.count += len(values)
		return
	}
	for _, value := range values {
		p.add(value)
	}
}

func (p *pile[T]) bytes() int64 {
	var value T
	return int64(p.count) * int64(unsafe.Sizeof(value))
}

// check refuses a file that has outgrown the memory.
func (p *pile[T]) check(f *File) error {
	if p.tooLarge {
		return f.errorf(kernel.ErrLimit, "the file holds over %d MiB of numbers, and there is no memory for more", p.bytes()>>20)
	}
	return nil
}

// all yields each value's position, and the value to read or change.
func (p *pile[T]) all(yield func(int, *T) bool) {
	position := 0
	for _, block := range p.blocks {
		for k := range block {
			if !yield(position, &block[k]) {
				return
			}
			position++
		}
	}
}

// take returns the values as one slice, and empties the pile.
func (p *pile[T]) take() []T {
	values := slices.Concat(p.blocks...)
	p.release()
	return values
}

// release empties the pile, so that its memory is there for the solver.
func (p *pile[T]) release() {
	size := p.bytes()
	*p = pile[T]{}
	collectIfLarge(size)
}

func collectIfLarge(garbageBytes int64) {
	if garbageBytes >= largeBytes {
		debug.FreeOSMemory()
	}
}

// texts collects strings side by side. Until they are taken, the collector has
// no pointers to follow, and no buffer of the file stays alive for one of them.
type texts struct {
	joined  []byte
	lengths pile[int32]
}

func (t *texts) add(text string) {
	if len(t.joined)+len(text) > cap(t.joined) { // append would grow it by a quarter
		t.joined = slices.Grow(t.joined, len(t.joined)+len(text))
	}
	t.joined = append(t.joined, text...)
	t.lengths.add(int32(len(text)))
}

// take returns nil if there are no strings.
func (t *texts) take() (all []string) {
	joined := string(t.joined)
	all = slices.Grow(all, t.lengths.count)
	for _, length := range t.lengths.all {
		all, joined = append(all, joined[:*length]), joined[*length:]
	}
	return all
}

// A lineIndex remembers the line of each item, in little room where they are consecutive.
type lineIndex struct {
	runs  []lineRun
	items int
}

type lineRun struct{ firstItem, offset int }

// add records the line of the next item.
func (x *lineIndex) add(line int) {
	if n := len(x.runs); n == 0 || x.runs[n-1].offset != line-x.items {
		x.runs = append(x.runs, lineRun{x.items, line - x.items})
	}
	x.items++
}

func (x *lineIndex) lineOf(item int) int {
	after := sort.Search(len(x.runs), func(k int) bool { return x.runs[k].firstItem > item })
	return item + x.runs[after-1].offset
}
