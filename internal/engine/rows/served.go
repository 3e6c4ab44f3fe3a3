package rows

import (
	"fmt"
	"slices"

	"github.com/streamreplay/replay/internal/base/flat"
)

// The bits of the Traits column.
const (
	// Uncacheable is a response marked no-store or private.
	Uncacheable = 1 << iota
	SetsCookie
	// LoggedHit and LoggedMiss are what the real cache did. No prediction may read them.
	LoggedHit
	LoggedMiss
	// Ranged is a 206 or a request with a Range, even of the whole object.
	Ranged
	// WithHeaders is a row whose bytes include the response's headers.
	WithHeaders
	// CoarseTime is a time that was logged in whole seconds.
	CoarseTime
	// SizeFromBytes is a row whose size was not logged, so that a short one may be a client that hung up.
	SizeFromBytes
	// purging tells a Purge from a NotModified, in a builder's store.
	purging
)

const (
	// MaxEdges bounds the edges of a trace.
	MaxEdges = 1 << 16
	// maxClients are told apart. Later ones share their numbers, so that memory never follows the rows.
	maxClients = 1 << 20
)

// Served is what a real server needs to know of a request. The numbers are as in the Batch columns of the same names.
type Served struct {
	MaxAge, FetchTime, Validator, Traits int64
	Edge                                 []byte
}

// Serve describes the last row added. Rows that it is not called for have none of these.
func (r *Raw) Serve(s Served) {
	row := r.Len() - 1
	set := func(column *[]int64, value int64) {
		if value != 0 {
			*column = append(padded(*column, row), value)
		}
	}
	set(&r.maxAge, s.MaxAge)
	set(&r.fetchTime, s.FetchTime)
	set(&r.validator, s.Validator)
	set(&r.traits, s.Traits)
	if len(s.Edge) > 0 {
		r.edge.pad(row)
		r.edge.AddText(s.Edge)
	}
}

// ServeAs gives the last row added the ServerColumns of a row of another trace.
func (r *Raw) ServeAs(from *Set, batch *Batch, row int) {
	if from.summary.Has == 0 {
		return
	}
	r.Serve(Served{batch[MaxAge][row], batch[FetchTime][row], batch[Validator][row], batch[Traits][row], from.edgeName(batch[Edge][row])})
	if from.summary.Has.Has(Client) {
		r.Client = append(r.Client, batch[Client][row])
	}
}

func (s *Set) edgeName(edge int64) []byte {
	if edge == 0 {
		return nil
	}
	return []byte(s.EdgeNames()[edge-1])
}

func padded(column []int64, count int) []int64 {
	for len(column) < count {
		column = append(column, 0)
	}
	return column
}

// padServed completes the columns that have been begun, and may be short.
func (r *Raw) padServed() {
	for _, column := range []*[]int64{&r.maxAge, &r.fetchTime, &r.validator, &r.traits, &r.Client} {
		if len(*column) > 0 {
			*column = padded(*column, r.Len())
		}
	}
	if r.edge.Len() > 0 {
		r.edge.pad(r.Len())
	}
}

// addServed fills a batch's ServerColumns. Until Finish, a client is its hash, and edges are numbered as they come.
func (b *Builder) addServed(raw *Raw, batch *Batch) error {
	batch[MaxAge], batch[FetchTime], batch[Validator], batch[Traits] = raw.maxAge, raw.fetchTime, raw.validator, raw.traits
	batch[Client], batch[Edge] = raw.Client, batch[Edge][:0]
	switch {
	case b.Edge != "":
		var name Keys
		name.AddText([]byte(b.Edge))
		batch[Edge] = filled(batch[Edge], raw.Len(), b.edges.number(&name, nil)[0]+1)
	case raw.edge.Len() > 0:
		batch[Edge] = b.edges.number(&raw.edge, batch[Edge])
		for i, edge := range batch[Edge] {
			batch[Edge][i] = max(edge+1, 0)
		}
	}
	if b.edges.names.Len() > MaxEdges {
		return fmt.Errorf("more than %d distinct edges; if that column is something else, give --columns edge=-", MaxEdges)
	}
	return nil
}

// servedNumbering gives edges and clients their final numbers: edges by name, and clients as they first appear.
type servedNumbering struct {
	edgeNames []string
	edges     []int64 // by provisional value
	clients   map[int64]uint32
}

func newServedNumbering(edges *Names) *servedNumbering {
	n := &servedNumbering{edges: make([]int64, edges.Len()+1), clients: map[int64]uint32{}}
	edges.escapeInvalid()
	var found []string
	for id := range int64(edges.Len()) {
		found = append(found, string(edges.AppendName(nil, id)))
	}
	n.edgeNames = slices.Compact(slices.Sorted(slices.Values(found)))
	for id, name := range found {
		at, _ := slices.BinarySearch(n.edgeNames, name)
		n.edges[id+1] = int64(at + 1)
	}
	return n
}

func (n *servedNumbering) number(batch *Batch) {
	for i, edge := range batch[Edge] {
		batch[Edge][i] = n.edges[edge]
	}
	for i, hash := range batch[Client] {
		number, known := n.clients[hash]
		switch {
		case known || hash == 0:
		case len(n.clients) < maxClients:
			number = uint32(len(n.clients) + 1)
			n.clients[hash] = number
		default:
			number = uint32(uint64(hash)>>1%maxClients + 1)
		}
		batch[Client][i] = int64(number)
	}
}

// noteServed adds to Has and Traits.
func (s *Summary) noteServed(batch *Batch) {
	for column := MaxAge; column < ColumnCount; column++ {
		if !s.Has.Has(column) && slices.ContainsFunc(batch[column], func(value int64) bool { return value != 0 }) {
			s.Has |= Only(column)
		}
	}
	for _, traits := range batch[Traits] {
		s.Traits |= traits &^ purging
	}
}

func (s *Summary) countServed(batch *Batch) {
	s.noteServed(batch)
	for _, age := range batch[MaxAge] {
		s.LifetimeRows += min(age, 1)
	}
	for _, taken := range batch[FetchTime] {
		s.FetchTimeRows += min(taken, 1)
	}
	for i, traits := range batch[Traits] {
		s.UncacheableRows += traits & Uncacheable
		if length := batch[Length][i]; traits&LoggedHit != 0 {
			s.Logged.Add(Logged{Rows: 1, Hits: 1, Bytes: length, HitBytes: length})
		} else if traits&LoggedMiss != 0 {
			s.Logged.Add(Logged{Rows: 1, Bytes: length})
		}
	}
}

// zeros stands for the columns that a trace lacks, so that they are cleared once a scan and not once a batch.
type zeros []int64

func (z *zeros) fill(batch *Batch, columns Columns) {
	if len(*z) < batch.Len() {
		*z = flat.Make[int64](batch.Len())
	}
	for column := MaxAge; column < ColumnCount; column++ {
		if columns.Has(column) {
			batch[column] = (*z)[:batch.Len()]
		}
	}
}
