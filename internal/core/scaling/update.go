package scaling

import (
	"context"
	"math"

	"github.com/onmatch/onmatch/internal/base/buffers"
	"github.com/onmatch/onmatch/internal/vector/simd"
)

// update is the working memory of updateLevels.
type update struct {
	transposed bool
	firstIn    []int32
	linksIn    []link // by column

	// held has the arcs in use. Row i's list starts at i. A waiting row also holds a column of its own, beyond the real ones.
	held []chained
	// The highest level of each row, and rise of each column, that the search has found to be allowed.
	levels, rises []int32
	// Columns wait in a bucket for each distance.
	buckets []int32
	queued  []chained
	passed  []link
}

// A chained is an entry of a linked list.
type chained struct {
	link
	previous int32
}

// farthest is how many steps one update can add.
const farthest = 1 << 12

func (m *Market) transpose(ctx context.Context) {
	ends := buffers.Filled(m.firstIn, len(m.columns)+2, 0)
	for k := 0; k < len(m.links) && !done(ctx, k); k++ {
		ends[m.links[k].end+2]++
	}
	for j := range m.columns {
		ends[j+2] += ends[j+1]
	}
	m.linksIn, m.passed = buffers.Touch(ctx, m.linksIn, len(m.links)), buffers.Resize(m.passed, len(m.rows)+1)
	for i := int32(0); int(i) < len(m.rows) && !done(ctx, int(i)); i++ {
		for _, l := range m.links[m.first[i]:m.first[i+1]] {
			m.linksIn[ends[l.end+1]] = link{i, l.steps}
			ends[l.end+1]++
		}
	}
	m.firstIn, m.transposed = ends, true
}

// updateLevels raises every node by its distance from the columns that have room, so
// that pushes lead there. It is Dial's search (1969), and ends once it has reached the
// waiting rows. It reports false if one of them has no path.
func (m *Market) updateLevels(ctx context.Context) bool {
	if !m.transposed {
		m.transpose(ctx)
	}
	m.held = buffers.Filled(m.held, len(m.rows), chained{link{end: none}, none})
	m.levels, m.rises = buffers.Filled(m.levels, len(m.rows), math.MaxInt32), buffers.Filled(m.rises, len(m.columns)+len(m.waiting), math.MaxInt32)
	m.buckets, m.queued = buffers.Filled(m.buckets, farthest+1, none), m.queued[:0]
	for j := 0; j < len(m.columns) && !done(ctx, j); j++ {
		for _, h := range m.columns[j].holders {
			m.hold(h.row, link{int32(j), h.steps})
		}
		if m.columns[j].room > 0 {
			m.rises[j] = m.rise[j]
			m.enqueue(int32(j), 0)
		}
	}
	for k, i := range m.waiting {
		m.hold(i, link{int32(len(m.columns) + k), m.level[i]})
	}

	distance, unreached := int32(0), len(m.waiting)
	for visits := 0; unreached > 0 && distance < farthest; visits++ {
		if done(ctx, visits) {
			return false
		}
		if m.buckets[distance] == none {
			distance++
			continue
		}
		entry := m.queued[m.buckets[distance]]
		m.buckets[distance] = entry.previous
		switch j := entry.end; {
		case m.rises[j]-m.rise[j] != distance: // It has since come nearer.
		case int(j) < len(m.columns):
			m.reachRows(j)
		default:
			unreached--
		}
	}
	for i, level := range m.level {
		m.level[i] = max(level, min(m.levels[i], level+distance))
	}
	for j := range m.columns {
		m.rise[j] = min(m.rises[j], m.rise[j]+distance)
	}
	return unreached == 0 || m.buckets[farthest] != none
}

func (m *Market) hold(i int32, l link) {
	previous := int32(none)
	if m.held[i].end != none {
		previous, m.held = int32(len(m.held)), append(m.held, m.held[i])
	}
	m.held[i] = chained{l, previous}
}

func (m *Market) enqueue(node, distance int32) {
	bucket := &m.buckets[min(distance, farthest)]
	m.queued = append(m.queued, chained{link{end: node}, *bucket})
	*bucket = int32(len(m.queued) - 1)
}

// reachRows goes back from column j to the rows that list it, and on to the columns that they hold.
func (m *Market) reachRows(j int32) {
	links, levels, passed, count := m.linksIn[m.firstIn[j]:m.firstIn[j+1]], m.levels, m.passed, 0
	m.Work += int64(len(links))
	// Whether a link lowers a level cannot be predicted, so they are judged without branching.
	rise := m.rises[j]
	for _, l := range links {
		passed[count] = link{l.end, l.steps + rise + 1}
		count += simd.OneIf(l.steps+rise+1 < levels[l.end])
	}
	for _, l := range passed[:count] {
		levels[l.end] = l.steps
		for at := l.end; at != none; at = m.held[at].previous {
			if h := m.held[at].link; l.steps-h.steps < m.rises[h.end] {
				m.rises[h.end] = l.steps - h.steps
				m.enqueue(h.end, l.steps-h.steps-m.rise[h.end])
			}
		}
	}
}
