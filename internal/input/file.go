package input

import (
	"errors"
	"fmt"
	"io"
	"strconv"

	"github.com/onmatch/onmatch/kernel"
)

// Limits on what is read. Input past one is refused with [kernel.ErrLimit].
const (
	MaxLineBytes  = 64 << 20
	MaxDimensions = 1 << 16
	MaxRows       = 100_000_000 // also nodes and edges
	MaxNumbers    = kernel.MaxEntries
)

// Format settles what a file leaves open. An empty field means "detect it".
type Format struct {
	Encoding    string // a WHATWG name, such as "windows-1251"
	Delimiter   string // a key of Delimiters
	Decimal     string // "point" or "comma"
	DateOrder   string // "dmy" or "mdy"
	Header      string // "yes" or "no"
	Labels      string // of a cost matrix: "none", "rows", "columns" or "both"
	SkipBadRows bool
}

// A File is an input and how to read it.
type File struct {
	Format
	// Path names the file in messages, and is opened unless Reader is set.
	Path   string
	Reader io.Reader
	// Through, if set, wraps the raw bytes, to hash them or to stop early.
	Through func(io.Reader) io.Reader
	// Flag is the flag that gave the file, such as "servers".
	Flag string
	// Columns are chosen for this file and must exist. SharedColumns are chosen
	// for all files, and apply to those that have them.
	Columns, SharedColumns Columns
	// Warn, if set, hears of everything that was skipped or assumed.
	Warn func(message string)
}

func (f File) warnf(format string, args ...any) {
	if f.Warn != nil {
		f.Warn(f.Path + ": " + fmt.Sprintf(format, args...))
	}
}

func (f File) errorf(kind error, format string, args ...any) error {
	return fmt.Errorf("%w: %s: %s", kind, f.Path, fmt.Sprintf(format, args...))
}

func (f File) invalidf(format string, args ...any) error {
	return f.errorf(kernel.ErrInvalid, format, args...)
}

func (f File) columnsFlag() string {
	if f.Flag == "" {
		return "--columns"
	}
	return "--" + f.Flag + "-columns"
}

// checkSize refuses a table of rows by width numbers that is past a limit.
func (f File) checkSize(rows, width int) error {
	numbers := float64(rows) * float64(width)
	if max(rows, width) <= MaxRows && numbers <= MaxNumbers {
		return nil
	}
	const gib = 1 << 30
	return f.errorf(kernel.ErrLimit, "%d × %d numbers would need %.1f GiB; the limits are %d a side and %.0f GiB",
		rows, width, 8*numbers/gib, MaxRows, 8*float64(MaxNumbers)/gib)
}

// A RowError is a fault of one row alone: reading can go on after it.
type RowError struct{ error }

// Unwrap returns the fault, which wraps one of the kernel's error kinds.
func (e RowError) Unwrap() error { return e.error }

// IsRowError reports whether reading can go on after err.
func IsRowError(err error) bool {
	return errors.As(err, new(RowError))
}

// Rows ties the items that were read to the rows of their file.
type Rows struct {
	// Total counts the file's rows, skipped ones included.
	Total int
	// IDs holds each item's id, or is nil if the file has none.
	IDs []string
	// index is nil while item i is row i.
	index []int
	items int
}

// Count returns the Rows of n items that have no ids and skip nothing.
func Count(n int) Rows { return Rows{Total: n, items: n} }

// Len returns the number of items.
func (r *Rows) Len() int { return r.items }

// Index returns the row of an item, counting from 0 in file order.
func (r *Rows) Index(item int) int {
	if r.index == nil {
		return item
	}
	return r.index[item]
}

// Name returns an item's id, or failing that its row.
func (r *Rows) Name(item int) string {
	if r.IDs != nil && r.IDs[item] != "" {
		return r.IDs[item]
	}
	return strconv.Itoa(r.Index(item))
}

// add records that the next item came from the given row.
func (r *Rows) add(row int) {
	if r.index == nil && row != r.items {
		r.index = make([]int, r.items, r.items+1)
		for i := range r.index {
			r.index[i] = i
		}
	}
	if r.index != nil {
		r.index = append(r.index, row)
	}
	r.items++
	r.Total = row + 1
}

// quote shows a piece of a file in a message: on one line, and short.
func quote(text string) string {
	const most = 60
	if len(text) > most {
		return strconv.Quote(text[:most]) + "…"
	}
	return strconv.Quote(text)
}
