package tape

import (
	"math"

	"github.com/streamreplay/replay/internal/engine/rows"
)

// Ask is what a real server sees of an access.
type Ask struct {
	// Offset is the first byte read, in the object, and Bytes are read from this segment.
	Offset, Bytes int64
	// Size and Version describe the object as it is at the time. Size is 0 if it never changes.
	Size    int64
	Version uint32
	// FetchTime and MaxAge are as in rows.
	FetchTime, MaxAge uint32
	Edge              uint16
	Flags             AskFlags
}

// AskFlags are a row's traits, and more.
type AskFlags uint32

// The flags.
const (
	Uncacheable AskFlags = rows.Uncacheable
	SetsCookie  AskFlags = rows.SetsCookie
	LoggedHit   AskFlags = rows.LoggedHit
	LoggedMiss  AskFlags = rows.LoggedMiss
	Ranged      AskFlags = rows.Ranged
	WithHeaders AskFlags = rows.WithHeaders
	CoarseTime  AskFlags = rows.CoarseTime

	// BeginsRow is a row's first access, and Follows a later one of an unpaced row.
	BeginsRow AskFlags = 1 << (iota + 9)
	Follows
	HasValidator
	// HungUp is a row that was taken to be cut short, for want of a logged size.
	HungUp
	NotModified
	// Scored is set only on a Signal.
	Scored
	FirstFreeFlag
)

// Signal is a request answered with 304, or else a purge, just before the access at Index.
type Signal struct {
	Ask
	// Object numbers strangers after the trace's objects.
	Object, Time int64
	Index        int32
}

// Asker describes a trace's rows and signals, which it is given once and in order.
type Asker interface {
	Row(batch *rows.Batch, row int) Ask
	Signal(rows.Signal) Ask
	// Edges returns how many there are.
	Edges() int
}

// asking records the Asks track.
type asking struct {
	Asker
	row     Ask // the row in hand
	signals *rows.SignalReader
	next    rows.Signal
	hasNext bool
}

func newAsking(asker Asker, set *rows.Set) *asking {
	a := &asking{Asker: asker, signals: set.Signals()}
	a.next, a.hasNext = a.signals.Next()
	return a
}

// signalUntil records the signals up to a time.
func (r *recorder) signalUntil(time int64) {
	for a := r.asking; a.hasNext && a.next.Time-r.summary.FirstTime <= time && r.failure == nil; a.next, a.hasNext = a.signals.Next() {
		signal := Signal{Ask: a.Signal(a.next), Object: a.next.Object, Time: a.next.Time - r.summary.FirstTime}
		if r.playUntil(2 * signal.Time); len(r.block.Signals) >= blockAccesses {
			r.flush()
		}
		if signal.Index = int32(len(r.block.Segments)); signal.Object < 0 {
			signal.Object = int64(len(r.tape.Catalog.Objects.Size)) + a.next.Stranger
		}
		if r.warm() || !r.tape.HasWarmup() {
			signal.Flags |= Scored
		}
		r.block.Signals = append(r.block.Signals, signal)
	}
}

func (r *recorder) finishSignals() error {
	if r.asking == nil {
		return nil
	}
	r.signalUntil(math.MaxInt64)
	return r.asking.signals.Err()
}

// ask records what a playback asks of its segment.
func (r *recorder) ask(p *playback, bytes int64) {
	p.ask.Bytes = bytes
	r.block.Asks = append(r.block.Asks, *p.ask)
	p.ask.Offset += bytes
	if p.ask.Flags &^= BeginsRow; p.play.Bitrate == 0 {
		p.ask.Flags |= Follows
	}
}
