package harness

import (
	"context"
	"sync"
	"sync/atomic"

	"github.com/streamreplay/replay/internal/engine/rows"
	"github.com/streamreplay/replay/internal/engine/tape"
)

// reel is the jobs that share a cut, and so a tape. The first of them to run
// starts the recording, and the last frees it.
type reel struct {
	subject    *subject
	set        *rows.Set // the subject's rows to replay
	segmenting Segmenting
	cut        tape.Cut
	segments   int
	options    tape.Options
	jobs       []*job

	start     sync.Once
	tape      *tape.Tape
	err       error
	recording sync.WaitGroup
	runsLeft  atomic.Int64
}

// isWholeObjects reports whether each row is all of an object that is one segment, and no piece of a title.
func (r *reel) isWholeObjects() bool {
	objects := r.set.Objects()
	return tape.IsSimple(r.set.Summary()) && r.segments == len(objects.Size) && objects.Title == nil
}

func (r *reel) acquire(ctx context.Context) (*tape.Tape, error) {
	r.start.Do(func() {
		var content *tape.Catalog
		if content, r.err = tape.NewCatalog(r.set.Objects(), r.cut); r.err == nil {
			recorded := tape.New(r.set, content, r.options)
			r.tape = recorded
			r.recording.Go(func() { _ = recorded.Record(ctx) }) // its readers get the error
		}
	})
	return r.tape, r.err
}

func (r *reel) release(runs int) {
	if r.runsLeft.Add(-int64(runs)) == 0 {
		r.close()
	}
}

func (r *reel) close() {
	if r.recording.Wait(); r.tape != nil {
		r.tape.Close()
		r.tape = nil
	}
}
