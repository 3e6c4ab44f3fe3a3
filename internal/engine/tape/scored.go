package tape

import (
	"context"
)

// ScoredRun is consecutive accesses, at least one, that are all scored or all not.
type ScoredRun struct {
	// First is the number of accesses before the run.
	First    int64
	Segments []Segment
	// Sizes are as in a Block.
	Sizes  []uint32
	Scored bool

	offset int // in the block
	parts  []Part
	starts []Start
	simple bool
}

// PlayScored passes a tape's runs to visit, in order.
// It is for the analyses that need no policy.
func PlayScored(ctx context.Context, t *Tape, tracks Tracks, visit func(ScoredRun)) error {
	scoring := false
	return t.Play(ctx, tracks, func(block *Block) error {
		from, parts, starts := 0, block.Parts, block.Starts
		playTo := func(to int) {
			if to > from {
				visit(ScoredRun{block.First + int64(from), block.Segments[from:to], block.SizesOf(from, to), scoring, from, parts, starts, t.Simple})
			}
			for from = to; len(parts) > 0 && int(parts[0].Index) < to; {
				parts = parts[1:]
			}
			for len(starts) > 0 && int(starts[0].Index) < to {
				starts = starts[1:]
			}
		}
		for _, mark := range block.Marks {
			if mark.Kind == ScoringOn || mark.Kind == ScoringOff {
				playTo(int(mark.Index))
				scoring = mark.Kind == ScoringOn
			}
		}
		playTo(len(block.Segments))
		return nil
	})
}

// Bytes returns what scored access i reads of its segment of the given size. It
// must be asked of every access in turn.
func (r *ScoredRun) Bytes(i int, size int64) int64 {
	if len(r.parts) > 0 && int(r.parts[0].Index) == r.offset+i {
		size, r.parts = r.parts[0].Bytes, r.parts[1:]
	}
	return size
}

// IsWholeBefore reports whether Bytes would return the size for every access still to be asked of, up to i.
func (r *ScoredRun) IsWholeBefore(i int) bool {
	return len(r.parts) == 0 || int(r.parts[0].Index) >= r.offset+i
}

// Starts reports whether scored access i is a viewing's first. It must be asked
// of every access in turn.
func (r *ScoredRun) Starts(i int) bool {
	if len(r.starts) > 0 && int(r.starts[0].Index) == r.offset+i {
		r.starts = r.starts[1:]
		return true
	}
	return r.simple
}
