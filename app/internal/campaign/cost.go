package campaign

import (
	"context"
	"os"

	"github.com/streamreplay/replay/harness"
	"github.com/streamreplay/replay/internal/engine/rows"
	"github.com/streamreplay/replay/policies"
	"github.com/streamreplay/replay/trace"
)

// weigh counts the accesses of each trace and cut, if there are several to
// balance. Opening many traces in every shard would cost more than it saved, so
// those go by their files' sizes.
func (p *Plan) weigh(ctx context.Context) error {
	const mostOpened = 8
	if len(p.decodes(p.Places())) == 1 {
		return nil
	}
	for index := range p.parts {
		part := &p.parts[index]
		bytes, rereadable := part.fileBytes()
		if len(p.parts) > mostOpened || !rereadable {
			part.accesses = guessAccesses(&part.Sweep, bytes)
			continue
		}
		opened, err := p.open(ctx, part)
		if err != nil {
			return err
		}
		part.accesses = accessesOf(&part.Sweep, opened)
		opened.Close()
	}
	return nil
}

func (p *plannedPart) fileBytes() (bytes int64, rereadable bool) {
	for _, path := range p.Files {
		info, err := os.Stat(path)
		if err != nil || !info.Mode().IsRegular() {
			return 0, false
		}
		bytes += info.Size()
	}
	return bytes, true
}

func guessAccesses(sweep *harness.Sweep, fileBytes int64) map[string]float64 {
	const bytesPerRow, rowsIfGenerated, segmentsPerRow = 10, 1e5, 20
	rows := float64(fileBytes / bytesPerRow)
	if fileBytes == 0 {
		rows = rowsIfGenerated
	}
	accesses := map[string]float64{}
	for _, segmenting := range sweep.Segments {
		if accesses[segmenting.String()] = rows; segmenting.String() != "whole" {
			accesses[segmenting.String()] *= segmentsPerRow
		}
	}
	return accesses
}

func accessesOf(sweep *harness.Sweep, opened *trace.Trace) map[string]float64 {
	accesses, summary := map[string]float64{}, (*rows.Set)(opened).Summary()
	for _, segmenting := range sweep.Segments {
		extra := float64(segmenting.Count(opened, sweep.AssumedBitrate) - opened.Summary().Objects)
		accesses[segmenting.String()] = float64(summary.Rows) + float64(extra*(float64(summary.BytesRequested)/float64(summary.ObjectBytes)))
	}
	return accesses
}

// cost estimates a cell's time, in units that only compare with each other.
func (p *Plan) cost(place int) float64 {
	cell := &p.cells[place]
	return float64(cell.weight * max(1, p.parts[cell.part].accesses[cell.Segment]))
}

// weightOf guesses a policy's time per access, against LRU's, from what it needs.
func weightOf(policy policies.Definition) float64 {
	weight := 1.0
	if policy.Slow {
		weight = 15
	}
	for _, need := range []policies.Needs{policies.Viewers, policies.Future, policies.PartialSegments} {
		if policy.Needs&need != 0 {
			weight += 2
		}
	}
	return weight
}
