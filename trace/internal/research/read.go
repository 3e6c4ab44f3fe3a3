package research

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"

	"github.com/zeebo/xxh3"

	"github.com/streamreplay/replay/internal/base/pipeline"
	"github.com/streamreplay/replay/internal/base/text"
	"github.com/streamreplay/replay/internal/base/units"
	"github.com/streamreplay/replay/internal/engine/rows"
	"github.com/streamreplay/replay/trace/internal/lines"
)

// record is one operation, as a file gives it.
type record struct {
	line int // from 0 in its chunk
	// The object is the chunk's keys from keyStart to keyEnd, or else block.
	keyStart, keyEnd int
	block            uint64

	time, size, offset, length, headers, count, ttl, traits int64
	// skipped is the operation, if it is no read.
	skipped []byte
	// isStrange marks an operation that the format is not known to have.
	isStrange bool
}

func newRecord(line int) record {
	return record{line: line, time: rows.Absent, size: rows.Absent, length: rows.Absent, count: 1}
}

// Account is what became of a file's rows.
type Account struct {
	kept, requests int64
	skipped        map[string]*int64
}

func (a *Account) skip(reason []byte, rows int64) {
	const mostReasons = 16
	if a.skipped == nil {
		a.skipped = map[string]*int64{}
	}
	count := a.skipped[string(reason)]
	if count == nil && len(a.skipped) >= mostReasons {
		reason, count = []byte("other"), a.skipped["other"]
	}
	if count == nil {
		count = new(int64)
		a.skipped[string(reason)] = count
	}
	*count += rows
}

func (a *Account) rows() int64 {
	total := a.kept
	for _, count := range a.skipped {
		total += *count
	}
	return total
}

// Kept says how many rows were requests.
func (a *Account) Kept() string {
	kept := "kept " + units.FormatCount(a.kept) + " of " + units.FormatCount(a.rows()) + " rows"
	if a.requests != a.kept {
		kept += ", which stand for " + units.FormatCount(a.requests) + " requests"
	}
	return kept
}

// Skipped counts the other rows by reason, the commonest first. It is empty if there were none.
func (a *Account) Skipped() string {
	if len(a.skipped) == 0 {
		return ""
	}
	reasons := slices.SortedFunc(maps.Keys(a.skipped), func(x, y string) int {
		return cmp.Or(cmp.Compare(*a.skipped[y], *a.skipped[x]), strings.Compare(x, y))
	})
	for i, reason := range reasons {
		reasons[i] = text.Printable(reason) + ": " + units.FormatCount(*a.skipped[reason])
	}
	return fmt.Sprintf("only reads are requests: kept %s of %s rows and skipped %s (%s)",
		units.FormatCount(a.kept), units.FormatCount(a.rows()), units.FormatCount(a.rows()-a.kept), strings.Join(reasons, ", "))
}

// Traces is what the files of one trace share. Its zero value is ready.
type Traces struct {
	// Total is the account of them all.
	Total Account
	// lifetimes has the TTL that each key was last written with, by its hash.
	lifetimes map[uint64]int64
}

// requests turns records into a builder's rows.
type requests struct {
	Account
	*Traces
	builder *rows.Builder
	// unit is what places in the file count, and place that of the chunk.
	unit       string
	place      int
	blockBytes int64
	raw        rows.Raw
	places     []int // by row of raw
}

func (t *Traces) newRequests(builder *rows.Builder, unit string, place int) *requests {
	if t.lifetimes == nil {
		t.lifetimes = map[uint64]int64{}
	}
	return &requests{Traces: t, builder: builder, unit: unit, place: place}
}

// finish adds the file's account to the total.
func (q *requests) finish() *Account {
	q.Total.kept += q.kept
	for _, reason := range slices.Sorted(maps.Keys(q.skipped)) {
		q.Total.skip([]byte(reason), *q.skipped[reason])
	}
	return &q.Account
}

func (q *requests) use(ctx context.Context, c *chunk) error {
	for i := range c.records {
		r := &c.records[i]
		key := c.keys[r.keyStart:r.keyEnd]
		if r.length > 0 {
			r.length = max(r.length-r.headers, 0)
		}
		q.carryLifetime(r, key)
		switch {
		case r.skipped != nil:
			q.skip(r.skipped, 1)
		case r.size == 0 || r.length == 0 || r.count == 0:
			q.skip([]byte("reads of no bytes"), 1)
		default:
			if err := q.add(ctx, r, key); err != nil {
				return err
			}
		}
	}
	if c.checkpoints > 0 {
		q.skip([]byte("checkpoints"), int64(c.checkpoints))
	}
	if err := q.flush(ctx); err != nil {
		return err
	}
	if q.place += c.lines; c.failure != nil {
		return fmt.Errorf("%s %d: %w", q.unit, q.place, c.failure)
	}
	return nil
}

// carryLifetime gives a read the TTL of its key's last write, which is where key-value traces have it.
func (q *requests) carryLifetime(r *record, key []byte) {
	if len(q.lifetimes) == 0 && (r.ttl == 0 || r.skipped == nil) {
		return
	}
	hash := r.block
	if len(key) > 0 {
		hash = xxh3.Hash(key)
	}
	switch {
	case r.skipped == nil:
		r.ttl = cmp.Or(r.ttl, q.lifetimes[hash])
	case r.ttl > 0:
		q.lifetimes[hash] = r.ttl
	case strings.EqualFold(string(r.skipped), "set"):
		delete(q.lifetimes, hash)
	}
}

func (q *requests) add(ctx context.Context, r *record, key []byte) error {
	const longestTTL = 1<<31 - 1
	q.kept, q.requests = q.kept+1, q.requests+r.count
	raw := &q.raw
	if q.blockBytes > 0 {
		r.size, key = q.blockBytes, nil
	}
	for i := range r.count {
		switch {
		case len(key) > 0:
			raw.Object.AddText(key)
		case q.blockBytes > 0:
			raw.Object.AddNumber(r.block + uint64(i))
		default:
			raw.Object.AddNumber(r.block)
		}
		if r.time != rows.Absent {
			raw.Time = append(raw.Time, r.time)
		}
		if r.size == rows.Absent && r.length != rows.Absent {
			raw.Fragments = append(raw.Fragments, rows.Fragment{Row: len(raw.Size)})
		}
		raw.Size, raw.Offset, raw.Length = append(raw.Size, r.size), append(raw.Offset, r.offset), append(raw.Length, r.length)
		if r.ttl > 0 {
			raw.Serve(rows.Served{MaxAge: min(r.ttl, longestTTL) + 1, Traits: r.traits})
		} else if r.traits != 0 {
			raw.Serve(rows.Served{Traits: r.traits})
		}
		if q.places = append(q.places, q.place+r.line); raw.Len() == rows.BatchRows {
			if err := q.flush(ctx); err != nil {
				return err
			}
		}
	}
	return nil
}

func (q *requests) flush(ctx context.Context) error {
	err := q.builder.Add(&q.raw)
	if bad, is := errors.AsType[*rows.RowError](err); is {
		return fmt.Errorf("%s %d: %w", q.unit, q.places[bad.Row], err)
	}
	q.raw.Reset()
	q.places = q.places[:0]
	return cmp.Or(err, ctx.Err())
}

// Read adds a file's requests to builder.
func (t *Traces) Read(ctx context.Context, l *Layout, input io.Reader, builder *rows.Builder) (*Account, error) {
	if _, err := io.CopyN(io.Discard, input, int64(l.above.End)); err != nil {
		return nil, err
	}
	q := t.newRequests(builder, "line", l.above.Number+1)
	q.blockBytes = l.blockBytes
	cutter := lines.Cutter{Input: input, Delimiter: l.delimiter}
	err := pipeline.Run(ctx, func(c *chunk) error { return cutter.Fill(&c.data) }, l.parse, func(c *chunk) error { return q.use(ctx, c) })
	if errors.Is(err, lines.ErrTooLong) {
		return nil, fmt.Errorf("line %d: %w", q.place, err)
	}
	return q.finish(), err
}
