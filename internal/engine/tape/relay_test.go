package tape_test

import (
	"errors"
	"path/filepath"
	"slices"
	"sync"
	"testing"

	"github.com/streamreplay/replay/datasets"
	"github.com/streamreplay/replay/internal/engine/rows"
	"github.com/streamreplay/replay/internal/engine/tape"
	"github.com/streamreplay/replay/tools/trial"
)

// longTape is more blocks than a relay holds, and more bytes than a spool keeps in memory.
func longTape(t *testing.T, passes int) (_ *tape.Tape, objects []tape.Segment) {
	t.Helper()
	zipf := datasets.DefaultZipf()
	zipf.Requests, zipf.Objects = 1_500_000, 1000
	set := (*rows.Set)(trial.Keep(zipf.Generate(t.Context()))(t))
	trial.Must(0, set.Scan(t.Context(), 0, func(batch *rows.Batch) error {
		for _, object := range batch[rows.Object] {
			objects = append(objects, tape.Segment(object))
		}
		return nil
	}))(t)
	recorded := tape.New(set, trial.Must(tape.NewCatalog(set.Objects(), tape.Cut{}))(t), tape.Options{Passes: passes})
	t.Cleanup(recorded.Close)
	return recorded, objects
}

func playAll(t *testing.T, recorded *tape.Tape, want []tape.Segment) {
	t.Helper()
	var got []tape.Segment
	err := recorded.Play(t.Context(), tape.Sizes, func(block *tape.Block) error {
		if !slices.EqualFunc(block.Segments, block.Sizes, func(s tape.Segment, size uint32) bool { return recorded.Catalog.Sizes[s] == int64(size) }) {
			return errors.New("a block has the wrong sizes")
		}
		got = append(got, block.Segments...)
		return nil
	})
	if err != nil || !slices.Equal(got, want) {
		t.Errorf("%d accesses came back as %d, or changed: %v", len(want), len(got), err)
	}
}

func TestPassesThatAreAllAtOnceNeedNoDisk(t *testing.T) {
	recorded, objects := longTape(t, 3)
	t.Setenv("TMPDIR", filepath.Join(t.TempDir(), "missing"))
	var passes sync.WaitGroup
	passes.Go(func() { playAll(t, recorded, objects) })
	passes.Go(func() { playAll(t, recorded, objects) })
	passes.Go(func() { // one that fails must not hold the others up
		defer func() { _ = recover() }()
		_ = recorded.Play(t.Context(), 0, func(*tape.Block) error { panic("a policy's bug") })
	})
	tape.AwaitPasses(recorded)
	trial.Must(0, recorded.Record(t.Context()))(t)
	if passes.Wait(); recorded.Play(t.Context(), 0, func(*tape.Block) error { return nil }) == nil {
		t.Error("a further pass was given blocks that are gone")
	}
}

func TestALatePassGetsTheWholeTape(t *testing.T) {
	recorded, objects := longTape(t, 2)
	var early sync.WaitGroup
	early.Go(func() { playAll(t, recorded, objects) })
	trial.Must(0, recorded.Record(t.Context()))(t)
	early.Wait()
	playAll(t, recorded, objects)
}
