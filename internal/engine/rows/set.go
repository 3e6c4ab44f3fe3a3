// Package rows is a request trace in its working form: checked, in time order,
// with objects and viewings numbered from 0 as they first appear, and read in
// columnar batches. Every reader and generator produces one through a Builder.
package rows

import (
	"context"
	"math"
	"sync"
)

// Column is one value that every row has.
type Column int

// The columns. Optional ones hold 0 where a row has no value.
const (
	Time Column = iota // microseconds since 1970
	Object
	Size
	Offset
	Length
	Bitrate
	ClientBitrate
	Viewing
	MaxAge    // seconds that the response stays fresh in a shared cache, plus one
	FetchTime // microseconds that the origin took, plus one
	Edge      // its number in Set.EdgeNames, plus one
	Client    // from 1, as clients first appear
	Validator // a hash of the ETag or Last-Modified
	Traits    // bits, from Uncacheable on
	ColumnCount
)

// Columns is a set of columns.
type Columns uint32

// The usual sets.
const (
	AllColumns Columns = 1<<ColumnCount - 1
	// IdealColumns are all that an ideal cache can use, and ServerColumns the rest.
	IdealColumns  Columns = 1<<MaxAge - 1
	ServerColumns         = AllColumns &^ IdealColumns
)

// Only returns the set of the given columns.
func Only(columns ...Column) (set Columns) {
	for _, column := range columns {
		set |= 1 << column
	}
	return set
}

// Has reports whether the column is in the set.
func (c Columns) Has(column Column) bool { return c&(1<<column) != 0 }

// Batch is consecutive rows. Only the columns asked for are filled, and Object
// always is.
type Batch [ColumnCount][]int64

// Len returns the number of rows.
func (b *Batch) Len() int { return len(b[Object]) }

// Absent marks a value that was not given.
const Absent = math.MinInt64

// Summary is what one pass over a trace learns. It is stored in trace files.
type Summary struct {
	Rows           int64 `json:"rows"`
	Viewings       int64 `json:"viewings"`
	BytesRequested int64 `json:"bytes_requested"`
	ObjectBytes    int64 `json:"object_bytes"`
	FirstTime      int64 `json:"first_time"`
	LastTime       int64 `json:"last_time"`
	PacedRows      int64 `json:"paced_rows"`
	// PartialRows read less than their own size.
	PartialRows int64 `json:"partial_rows"`
	// RangedRows have an offset, or a length that is not their size.
	RangedRows int64 `json:"ranged_rows"`
	// ResizedObjects were given more than one size.
	ResizedObjects int64 `json:"resized_objects"`
	HasClients     bool  `json:"has_clients"`
	// HasViewings is false when each row is a viewing, numbered as the row is.
	HasViewings bool `json:"has_viewings"`
	// Untimed is set where the input had no times, so that the rows are a second apart.
	Untimed bool `json:"untimed,omitzero"`
	// Logged is what the real cache did, where a log says.
	Logged Logged `json:"logged,omitzero"`

	// Has is the ServerColumns in which some row or signal has a value, and Traits the bits that some has.
	Has    Columns `json:"has,omitzero"`
	Traits int64   `json:"traits,omitzero"`
	Edges  int64   `json:"edges,omitzero"`
	// These count the rows with a MaxAge, that are Uncacheable, and with a FetchTime.
	LifetimeRows    int64 `json:"lifetime_rows,omitzero"`
	UncacheableRows int64 `json:"uncacheable_rows,omitzero"`
	FetchTimeRows   int64 `json:"fetch_time_rows,omitzero"`
	// NotModified and Purges count the signals, and Strangers the objects that only they name.
	NotModified int64 `json:"not_modified,omitzero"`
	Purges      int64 `json:"purges,omitzero"`
	Strangers   int64 `json:"strangers,omitzero"`
}

// Signals returns how many there are of either kind.
func (s Summary) Signals() int64 { return s.NotModified + s.Purges }

// Logged counts the rows that a log marks as a hit or a miss.
type Logged struct {
	Rows     int64 `json:"rows"`
	Hits     int64 `json:"hits"`
	Bytes    int64 `json:"bytes"`
	HitBytes int64 `json:"hit_bytes"`
}

// Add adds more to the counts.
func (l *Logged) Add(more Logged) {
	l.Rows, l.Hits, l.Bytes, l.HitBytes = l.Rows+more.Rows, l.Hits+more.Hits, l.Bytes+more.Bytes, l.HitBytes+more.HitBytes
}

// WholeObjects reports whether every row reads all of its object.
func (s Summary) WholeObjects() bool { return s.RangedRows == 0 && s.ResizedObjects == 0 }

// Objects describes each object, by number. All but Size are nil when no row
// gives them.
type Objects struct {
	Size     []int64
	Bitrate  []int64 // the largest of any row, or 0
	Title    []int64 // the title's number plus one, or 0
	Position []int64 // or Absent; nil exactly when Title is
}

// Labels gives objects, titles and the signals' strangers their names back.
type Labels struct{ Objects, Titles, Strangers *Names }

// Source holds the rows of a Set.
type Source interface {
	// Scan passes every row to visit, in order. The batch is reused. Scans may
	// run at the same time.
	Scan(ctx context.Context, columns Columns, visit func(*Batch) error) error
	Close() error
}

// Set is a whole trace.
type Set struct {
	name    string
	summary Summary
	objects Objects
	notes   []string
	source  Source
	labels  func() (Labels, error)
}

// NewSet wraps rows that are already in working form. Labels are loaded only
// if they are wanted, since a replay needs none.
func NewSet(name string, summary Summary, objects Objects, source Source, labels func() (Labels, error)) *Set {
	return &Set{name: name, summary: summary, objects: objects, source: source, labels: sync.OnceValues(labels)}
}

// Name returns what results and errors call the trace.
func (s *Set) Name() string { return s.name }

// Rename changes the name.
func (s *Set) Rename(name string) { s.name = name }

// Summary returns the totals.
func (s *Set) Summary() Summary { return s.summary }

// Objects returns the object table, which must not be changed.
func (s *Set) Objects() Objects { return s.objects }

// Labels returns the names of objects and titles.
func (s *Set) Labels() (Labels, error) { return s.labels() }

// Notes returns what the user should know about how the trace was read.
func (s *Set) Notes() []string { return s.notes }

// AddNotes adds to Notes.
func (s *Set) AddNotes(notes ...string) { s.notes = append(s.notes, notes...) }

// SetNotes replaces Notes.
func (s *Set) SetNotes(notes []string) { s.notes = notes }

// Scan is Source.Scan. The ServerColumns that the trace lacks share their zeros, which must not be changed.
func (s *Set) Scan(ctx context.Context, columns Columns, visit func(*Batch) error) error {
	lacking := columns & ServerColumns &^ s.summary.Has
	if lacking == 0 {
		return s.source.Scan(ctx, columns|Only(Object), visit)
	}
	var none zeros
	return s.source.Scan(ctx, columns&^lacking|Only(Object), func(batch *Batch) error {
		none.fill(batch, lacking)
		return visit(batch)
	})
}

// Close frees the files behind the rows.
func (s *Set) Close() error { return s.source.Close() }
