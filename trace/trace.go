// Package trace reads and writes request traces.
//
// A Trace keeps its rows on disk, so its memory follows the number of distinct
// objects and viewings, not of requests.
package trace

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"strconv"
	"time"

	"github.com/streamreplay/replay/internal/engine/rows"
	"github.com/streamreplay/replay/trace/internal/field"
)

// Trace is a checked request trace in time order. It must be closed.
type Trace rows.Set

func (t *Trace) set() *rows.Set { return (*rows.Set)(t) }

// Request is one row of a trace: a request, or a stretch of playback.
type Request struct {
	Time   time.Time
	Object string
	// Size is the whole object's bytes.
	Size int64
	// Offset and Length are the bytes delivered. In New, a Length of 0 means
	// the rest of the object.
	Offset, Length int64
	// Bitrate is the full-quality playback rate in bit/s. A row with one is
	// paced: it plays over time.
	Bitrate int64
	// Viewing joins the rows of one title into a viewing. Empty is a viewing
	// of one row. A Trace keeps only a number for it.
	Viewing string
	// ClientBitrate is the viewer's access rate in bit/s, or 0 for unlimited.
	ClientBitrate int64
	// Title is the video that the object is a piece of, if any, and Position
	// is its number there, or -1.
	Title    string
	Position int64

	// The rest is for the models of real servers, and is optional.

	// MaxAge is how long the response stays fresh in a shared cache, in whole
	// seconds, and FetchTime how long the origin took. Each counts if it is
	// above 0, or if its Has field is set.
	MaxAge, FetchTime       time.Duration
	HasMaxAge, HasFetchTime bool
	// Uncacheable is a response that a shared cache must not store.
	Uncacheable bool
	// Edge names the server that took the request.
	Edge string
	// Client tells clients apart, or is 0. A Trace numbers them anew. A client's
	// requests that have no Viewing are one viewing of a title until it falls silent.
	Client int64
	// Validator changes when the object does, or is 0.
	Validator uint32
	// LoggedHit and LoggedMiss are what the real cache did, if that is known.
	LoggedHit, LoggedMiss bool
}

// Summary holds a trace's totals.
type Summary struct {
	Requests, Objects, Viewings int64
	// BytesRequested sums the rows' lengths, and ObjectBytes the objects' sizes.
	BytesRequested, ObjectBytes int64
	// First and Last are the earliest and latest arrivals.
	First, Last time.Time
}

// Name returns what results call the trace.
func (t *Trace) Name() string { return t.set().Name() }

// Summary returns the trace's totals.
func (t *Trace) Summary() Summary {
	s := t.set().Summary()
	return Summary{
		Requests: s.Rows, Objects: int64(len(t.set().Objects().Size)), Viewings: s.Viewings,
		BytesRequested: s.BytesRequested, ObjectBytes: s.ObjectBytes,
		First: time.UnixMicro(s.FirstTime).UTC(), Last: time.UnixMicro(s.LastTime).UTC(),
	}
}

// Notes returns what was assumed, dropped or mended in reading the trace.
func (t *Trace) Notes() []string { return t.set().Notes() }

// Close frees the trace's files.
func (t *Trace) Close() error { return t.set().Close() }

// New makes a trace from requests, which may come in any order. If their source can fail, use Collect.
func New(ctx context.Context, name string, requests iter.Seq[Request]) (*Trace, error) {
	return Collect(ctx, name, func(yield func(Request, error) bool) {
		requests(func(request Request) bool { return yield(request, nil) })
	})
}

// Collect is New for a source that can fail. Its first error is returned, and no trace.
func Collect(ctx context.Context, name string, requests iter.Seq2[Request, error]) (*Trace, error) {
	var builder rows.Builder
	defer builder.Discard()
	var raw rows.Raw
	added := 0
	flush := func() error {
		count := raw.Len()
		err := builder.Add(&raw)
		if bad := (*rows.RowError)(nil); errors.As(err, &bad) {
			return fmt.Errorf("%s: request %d: %w", name, added+bad.Row+1, err)
		}
		added += count
		raw.Reset()
		return errors.Join(err, ctx.Err())
	}
	for request, err := range requests {
		if err != nil {
			return nil, fmt.Errorf("%s: request %d: %w", name, added+raw.Len()+1, err)
		}
		if request.appendTo(&raw); raw.Len() == rows.BatchRows {
			if err := flush(); err != nil {
				return nil, err
			}
		}
	}
	if err := flush(); err != nil {
		return nil, err
	}
	return finish(ctx, &builder, name, name)
}

func finish(ctx context.Context, builder *rows.Builder, name, where string) (*Trace, error) {
	set, err := builder.Finish(ctx, name)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", where, err)
	}
	return (*Trace)(set), nil
}

func (r Request) appendTo(raw *rows.Raw) {
	if r.Length == 0 {
		r.Length = rows.Absent
	}
	if r.Title == "" || r.Position == -1 {
		r.Position = rows.Absent
	}
	raw.Object.AddText([]byte(r.Object))
	raw.Viewing.AddText([]byte(r.Viewing))
	raw.Title.AddText([]byte(r.Title))
	raw.Time, raw.Size = append(raw.Time, r.Time.UnixMicro()), append(raw.Size, r.Size)
	raw.Offset, raw.Length = append(raw.Offset, r.Offset), append(raw.Length, r.Length)
	raw.Bitrate, raw.ClientBitrate = append(raw.Bitrate, r.Bitrate), append(raw.ClientBitrate, r.ClientBitrate)
	raw.Position = append(raw.Position, r.Position)
	if r.Client != 0 {
		raw.Client = append(append(raw.Client, make([]int64, raw.Len()-1-len(raw.Client))...), r.Client)
	}
	served := rows.Served{Validator: int64(r.Validator), Edge: []byte(r.Edge)}
	if r.HasMaxAge || r.MaxAge > 0 {
		served.MaxAge = int64(max(r.MaxAge, 0)/time.Second) + 1
	}
	if r.HasFetchTime || r.FetchTime > 0 {
		served.FetchTime = max(r.FetchTime, 0).Microseconds() + 1
	}
	if served.Traits = field.Cacheable.Traits(!r.Uncacheable); r.LoggedHit || r.LoggedMiss {
		served.Traits |= field.LoggedHit.Traits(r.LoggedHit)
	}
	raw.Serve(served)
}

func (r *Request) takeServed(batch *rows.Batch, row int, edges []string) {
	age, taken, traits := batch[rows.MaxAge][row], batch[rows.FetchTime][row], batch[rows.Traits][row]
	r.MaxAge, r.HasMaxAge = time.Duration(max(age-1, 0))*time.Second, age > 0
	r.FetchTime, r.HasFetchTime = time.Duration(max(taken-1, 0))*time.Microsecond, taken > 0
	r.Uncacheable, r.LoggedHit, r.LoggedMiss = traits&rows.Uncacheable != 0, traits&rows.LoggedHit != 0, traits&rows.LoggedMiss != 0
	r.Client, r.Validator = batch[rows.Client][row], uint32(batch[rows.Validator][row])
	if edge := batch[rows.Edge][row]; edge > 0 {
		r.Edge = edges[edge-1]
	}
}

// Scan passes every request to visit, in time order, until visit returns an error.
func (t *Trace) Scan(ctx context.Context, visit func(Request) error) error {
	labels, err := t.set().Labels()
	if err != nil {
		return err
	}
	objects, hasViewings, edges := t.set().Objects(), t.set().Summary().HasViewings, t.set().EdgeNames()
	return t.set().Scan(ctx, rows.AllColumns, func(batch *rows.Batch) error {
		for i, object := range batch[rows.Object] {
			request := Request{
				Time: time.UnixMicro(batch[rows.Time][i]).UTC(), Object: string(labels.Objects.AppendName(nil, object)),
				Size: batch[rows.Size][i], Offset: batch[rows.Offset][i], Length: batch[rows.Length][i],
				Bitrate: batch[rows.Bitrate][i], ClientBitrate: batch[rows.ClientBitrate][i], Position: -1,
			}
			if request.takeServed(batch, i, edges); hasViewings {
				request.Viewing = strconv.FormatInt(batch[rows.Viewing][i], 10)
			}
			if objects.Title != nil {
				request.Position = max(objects.Position[object], -1)
				if title := objects.Title[object]; title > 0 {
					request.Title = string(labels.Titles.AppendName(nil, title-1))
				}
			}
			if err := visit(request); err != nil {
				return err
			}
		}
		return nil
	})
}
