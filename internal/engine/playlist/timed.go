package playlist

import (
	"cmp"
	"slices"
)

// track is the pieces of one track or rendition of a title, in order.
type track struct {
	pieces []*piece
	step   int64 // the usual difference between their numbers, or 0 for a single one
}

// countTimes replaces the numbers of pieces that are named by their time, on whatever
// scale each track has, with a count of pieces.
func countTimes(all []piece) {
	var order []*piece
	for i := range all {
		if all[i].certainty != notPiece {
			order = append(order, &all[i])
		}
	}
	slices.SortFunc(order, func(a, b *piece) int {
		if a.title != b.title {
			return cmp.Compare(a.title, b.title)
		}
		return cmp.Or(cmp.Compare(a.track, b.track), cmp.Compare(a.position, b.position))
	})
	var tracks []track
	isTimed := false
	for start, i := 0, 1; i <= len(order); i++ {
		endsTitle := i == len(order) || order[i].title != order[start].title
		if !endsTitle && order[i].track == order[start].track {
			continue
		}
		step, timed := stepOf(order[start:i])
		tracks, isTimed, start = append(tracks, track{order[start:i], step}), isTimed || timed, i
		if endsTitle {
			if isTimed && !slices.ContainsFunc(tracks, func(t track) bool { return t.step == 1 }) {
				countTracks(tracks)
			}
			tracks, isTimed = tracks[:0], false
		}
	}
}

// stepOf tells times from a count with gaps: they go up in large steps, or in even ones.
func stepOf(pieces []*piece) (step int64, timed bool) {
	const large, fewestEven = 1000, 4
	var steps []int64
	for i := 1; i < len(pieces); i++ {
		if step = pieces[i].position - pieces[i-1].position; step == 1 {
			return 1, false
		} else if step > 0 {
			steps = append(steps, step)
		}
	}
	if len(steps) == 0 {
		return 0, false
	}
	slices.Sort(steps)
	step = steps[(len(steps)-1)/2]
	isClock := pieces[0].position > 1e9
	return step, step >= large || (isClock || len(steps) >= fewestEven) && steps[len(steps)*3/4]-steps[0] <= 1
}

// countTracks counts tracks together where they have one scale, which they show by a step or a time in common.
func countTracks(tracks []track) {
	slices.SortStableFunc(tracks, func(a, b track) int { return cmp.Compare(len(b.pieces), len(a.pieces)) })
	var scales []track
	byTime, byStep := map[int64]int{}, map[int64]int{}
	fromStart := false
	for _, t := range tracks {
		at, known := byStep[t.step]
		for _, p := range t.pieces {
			if !known && p.position > 0 {
				at, known = byTime[p.position]
			}
		}
		if !known && t.step == 0 && len(scales) > 0 {
			at = max(0, slices.IndexFunc(scales, func(s track) bool { return s.pieces[0].isSound() == t.pieces[0].isSound() }))
		} else if !known {
			at, scales = len(scales), append(scales, track{step: max(t.step, 1)})
			byStep[scales[at].step] = at
		}
		scales[at].pieces = append(scales[at].pieces, t.pieces...)
		for _, p := range t.pieces {
			byTime[p.position] = at
		}
		fromStart = fromStart || t.pieces[0].position <= 2*t.step
	}
	for _, scale := range scales {
		slices.SortFunc(scale.pieces, func(a, b *piece) int { return cmp.Compare(a.position, b.position) })
		// A live stream's clock has run too long for pieces of uneven length to be counted from its start.
		var time, count int64
		if !fromStart {
			time = scale.pieces[0].position
		}
		for _, p := range scale.pieces {
			if more := piecesIn(p.position-time, scale.step); more > 0 {
				time, count = p.position, count+more
			}
			p.position = count
		}
	}
}

// piecesIn takes a short stretch that is no multiple of the step for one long piece.
func piecesIn(stretch, step int64) int64 {
	count := (stretch + step/2) / step
	if off := stretch - count*step; count > 1 && count <= 3 && max(off, -off) > step/10 {
		return 1
	}
	return count
}
