package live

import (
	"context"
	"strconv"

	"github.com/streamreplay/replay/internal/engine/rows"
)

// recording builds the trace that the proxy was given, for a prediction to replay.
type recording struct {
	rows.Builder
	script  *script
	raw     rows.Raw
	pending int
}

func (r *recording) add(c cue, time int64) error {
	raw, served := &r.raw, c.served
	served.Validator, served.Traits = 1+c.edition.version, served.Traits&(rows.Uncacheable|rows.SetsCookie)
	_, taken := c.takes(c.edition.size)
	served.FetchTime = 1 + taken.Microseconds()
	switch c.purpose {
	case conditional:
		raw.AddSignal(rows.NotModified, time, []byte(c.target), 0, served)
	case purge:
		raw.AddSignal(rows.Purge, time, []byte(c.target), 0, served)
	case download:
		raw.Object.AddText([]byte(c.target))
		size := c.edition.size
		if !c.ranged && c.wanted.end < size { // as a log shows a client that hung up, which is no range
			size, served.Traits = c.wanted.end, served.Traits|rows.SizeFromBytes
		}
		raw.Time, raw.Size = append(raw.Time, time), append(raw.Size, size)
		raw.Offset, raw.Length = append(raw.Offset, c.wanted.start), append(raw.Length, c.wanted.length())
		if r.script.summary.HasViewings {
			raw.Viewing.AddText(strconv.AppendInt(nil, c.viewing, 10))
		}
		if objects := r.script.set.Objects(); objects.Title != nil {
			var title []byte
			if number := objects.Title[c.object]; number > 0 {
				title = r.script.labels.Titles.AppendName(nil, number-1)
			}
			raw.Title.AddText(title)
			raw.Position = append(raw.Position, objects.Position[c.object])
		}
		if c.ranged {
			served.Traits |= rows.Ranged
		}
		raw.Serve(served)
	}
	// Small batches, so that none holds up the requests.
	if r.pending++; r.pending < 1024 {
		return nil
	}
	return r.flush()
}

func (r *recording) flush() error {
	defer r.raw.Reset()
	r.pending = 0
	return r.Add(&r.raw)
}

func (r *recording) finish(ctx context.Context, name string) (*rows.Set, error) {
	if err := r.flush(); err != nil {
		return nil, err
	}
	return r.Finish(ctx, name)
}
