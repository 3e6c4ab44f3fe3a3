package proxy

import (
	"context"
	"time"

	"github.com/streamreplay/replay/internal/engine/tape"
)

// group is the cells that are played in one pass over the tape. There is only one, unless the policy
// is a Leader or takes blocks. With blocks, only the first has a policy and a whole Cache.
type group struct {
	cells    []*replay
	player   BlockPolicy // nil if the policy is told of one access at a time
	block    Block
	startups sharedStartups
}

// Replay plays a tape against the policy that build makes.
func Replay(ctx context.Context, t *tape.Tape, settings Settings, build func(*Cache) Policy) (Outcome, error) {
	outcomes, err := ReplayTogether(ctx, t, []Settings{settings}, build)
	if err != nil {
		return Outcome{}, err
	}
	return outcomes[0], nil
}

// ReplayTogether is Replay for up to MostCaches cells that differ only in capacity, which
// must not fall from one to the next. If the policy takes blocks or is a Leader, it must be able
// to play that many at once, and they share the time equally. If not, they are played in turn.
func ReplayTogether(ctx context.Context, t *tape.Tape, cells []Settings, build func(*Cache) Policy) (outcomes []Outcome, _ error) {
	for len(outcomes) < len(cells) {
		more, err := replayFirst(ctx, t, cells[len(outcomes):], build)
		if err != nil {
			return nil, err
		}
		outcomes = append(outcomes, more...)
	}
	return outcomes, nil
}

// replayFirst plays the first cell, and the others with it if it can.
func replayFirst(ctx context.Context, t *tape.Tape, cells []Settings, build func(*Cache) Policy) (outcomes []Outcome, _ error) {
	began := time.Now()
	lead := newReplay(t, newCache(t.Catalog, cells[0].linked()))
	defer lead.cache.end()
	lead.hire(build)
	g := &group{cells: []*replay{lead}, player: lead.cache.blockPolicy(lead.policy)}
	for _, further := range cells[1:] {
		settings := further.linked()
		if g.player != nil {
			g.cells = append(g.cells, newReplay(t, &Cache{capacity: settings.Capacity, free: settings.Capacity, leastFree: settings.Capacity, settings: settings}))
		} else if leader, leads := lead.policy.(Leader); leads && settings.PlaysTogether() {
			g.cells = append(g.cells, newReplay(t, newCache(t.Catalog, settings)))
			g.cells[len(g.cells)-1].hire(leader.Join)
		}
	}
	g.share(time.Since(began))
	if err := g.play(ctx, t); err != nil {
		return nil, err
	}
	if finisher, ok := lead.policy.(Finisher); ok {
		lead.cache.event = &tape.Event{Time: lead.lastTime}
		finisher.Finish()
	}
	g.handOutAll()
	for _, r := range g.cells {
		r.cache.block = nil // a caller may keep the cache, but has no use for the block
		outcomes = append(outcomes, Outcome{r.finalCounts(), r.sample, lead.cache.notes})
	}
	return outcomes, nil
}

// linked returns a copy that has a link.
func (s Settings) linked() *Settings {
	if s.Link == nil {
		s.Link = SteadyLink(0, 1)
	}
	return &s
}

func (g *group) share(elapsed time.Duration) {
	for _, r := range g.cells {
		r.counts.Elapsed += elapsed / time.Duration(len(g.cells))
	}
}

func (g *group) play(ctx context.Context, t *tape.Tape) error {
	lead := g.cells[0]
	tracks := lead.cache.settings.Tracks
	if g.player != nil {
		tracks |= tape.Sizes
	}
	if lead.rehearsing = lead.cache.settings.Places && !t.HasWarmup(); lead.rehearsing {
		if err := t.Play(ctx, tracks, g.playBlock); err != nil {
			return err
		}
		lead.rehearsing = false
	}
	var rowsDone int64
	return t.Play(ctx, tracks, func(block *tape.Block) error {
		for _, r := range g.cells {
			if r.cache.settings.Window != nil && block.Window != r.window.index {
				r.endWindow()
				r.window.index = block.Window
			}
		}
		err := g.playBlock(block)
		for _, r := range g.cells {
			if progress := r.cache.settings.Progress; progress != nil {
				progress(block.RowsRead - rowsDone)
			}
		}
		rowsDone = block.RowsRead
		return err
	})
}

func (g *group) playBlock(block *tape.Block) error {
	began := time.Now()
	for _, r := range g.cells {
		r.beginBlock(block)
	}
	from := 0
	for _, mark := range block.Marks {
		g.playRun(from, int(mark.Index))
		from = int(mark.Index)
		for _, r := range g.cells {
			r.follow(mark)
		}
	}
	g.playRun(from, len(block.Segments))
	for _, r := range g.cells {
		if err := r.endBlock(block); err != nil {
			return err
		}
	}
	g.share(time.Since(began))
	return nil
}

// playRun plays accesses that are all scored or all not.
func (g *group) playRun(from, to int) {
	switch lead := g.cells[0]; {
	case from == to:
		return
	case g.player != nil:
		g.playTogether(from, to)
	case lead.graded != nil:
		lead.graded.play(from, to)
	case len(g.cells) == 1:
		lead.playWhole(lead.policy, from, to)
	default:
		for i := from; i < to; i++ {
			for _, r := range g.cells {
				r.playWhole(r.policy, i, i+1)
			}
		}
	}
	for _, r := range g.cells {
		r.settle(r.scoring)
	}
}
