package datasets

import (
	"strconv"
	"time"

	"github.com/streamreplay/replay/internal/base/flat"
	"github.com/streamreplay/replay/internal/base/numeric"
	"github.com/streamreplay/replay/internal/engine/rows"
	"github.com/streamreplay/replay/internal/engine/tape"
)

// cinema merges the viewings of a VoD workload into rows in time order. Times
// are in microseconds, and places in a film in milliseconds.
type cinema struct {
	VoD
	films      []film
	byRank     []uint32
	popularity sampler
	classes    sampler
	// Separate streams keep the same arrivals when only the viewers' habits change.
	arrivals, habits, drift numeric.Random

	arrived     int64
	nextArrival float64
	swapsOwed   float64
	seats       []viewing
	freeSeats   []uint32
	due         flat.Agenda[uint32] // seats, by the time of their next row
	name        []byte
}

type film struct{ length, bitrate, size int64 }

func (f film) bytesBefore(place int64) int64 {
	if place >= f.length {
		return f.size
	}
	return min(f.size, tape.PlayedBytes(f.bitrate, time.Duration(place)*time.Millisecond))
}

type viewing struct {
	number     int64
	title      uint32
	clientRate int64
	stretches  []stretch
}

func newCinema(v VoD) *cinema {
	c := &cinema{
		VoD: v, popularity: newZipfSampler(v.Titles, v.Skew),
		arrivals: numeric.NewRandom(v.Seed, 2), habits: numeric.NewRandom(v.Seed, 3), drift: numeric.NewRandom(v.Seed, 4),
	}
	random := numeric.NewRandom(v.Seed, 1)
	for title := range v.Titles {
		seconds := int64(v.MinLength/time.Second) + random.Int64N(int64((v.MaxLength-v.MinLength)/time.Second)+1)
		var bitrate int64
		if v.MaxSize > 0 { // whole bytes a second, so that playing times cut evenly
			bitrate = 8 * max(1, (v.MinSize+random.Int64N(v.MaxSize-v.MinSize+1))/seconds)
		} else {
			bitrate = v.Bitrates[random.IntN(len(v.Bitrates))]
		}
		c.films, c.byRank = append(c.films, film{seconds * 1000, bitrate, seconds * bitrate / 8}), append(c.byRank, uint32(title))
	}
	var weights []float64
	for _, class := range v.Classes {
		weights = append(weights, class.Weight)
	}
	c.classes = newSampler(weights)
	return c
}

func (c *cinema) fill(raw *rows.Raw) {
	for raw.Len() < rows.BatchRows {
		switch {
		case c.arrived < c.Viewings && (len(c.due) == 0 || int64(c.nextArrival) < c.due[0].Time):
			c.admit()
		case len(c.due) > 0:
			c.play(raw)
		default:
			return
		}
	}
}

func (c *cinema) admit() {
	if len(c.freeSeats) == 0 {
		c.freeSeats, c.seats = append(c.freeSeats, uint32(len(c.seats))), append(c.seats, viewing{})
	}
	seat := c.freeSeats[len(c.freeSeats)-1]
	c.freeSeats = c.freeSeats[:len(c.freeSeats)-1]
	v := viewing{number: c.arrived, title: c.byRank[c.popularity.pick(c.arrivals.Uint64())]}
	if draw := c.arrivals.Uint64(); len(c.Classes) > 0 {
		v.clientRate = c.Classes[c.classes.pick(draw)].Rate
	}
	v.stretches = c.watch(v.title)
	c.seats[seat] = v
	c.due.Push(flat.Due[uint32]{Time: int64(c.nextArrival), Order: v.number, Item: seat})
	c.arrived++
	gap := c.arrivals.Exponential(1e6 / c.ArrivalRate)
	c.nextArrival += gap
	c.shuffleRanks(gap)
}

// shuffleRanks swaps pairs of ranks, often enough to move each title once every Drift.
func (c *cinema) shuffleRanks(elapsed float64) {
	if c.Drift == 0 {
		return
	}
	const fullShuffles = 8 // more would change nothing
	c.swapsOwed += float64(min(fullShuffles, elapsed/float64(c.Drift.Microseconds())/2) * float64(c.Titles))
	for ; c.swapsOwed >= 1; c.swapsOwed-- {
		a, b := c.drift.Int64N(c.Titles), c.drift.Int64N(c.Titles)
		c.byRank[a], c.byRank[b] = c.byRank[b], c.byRank[a]
	}
}

// play writes the row that is due, and schedules its viewing's next.
func (c *cinema) play(raw *rows.Raw) {
	entry := c.due.Pop()
	v := &c.seats[entry.Item]
	raw.Time = append(raw.Time, entry.Time)
	raw.Viewing.AddNumber(uint64(v.number))
	if len(c.Classes) > 0 {
		raw.ClientBitrate = append(raw.ClientBitrate, v.clientRate)
	}
	if c.Piece > 0 {
		entry.Time += c.requestPiece(raw, v)
	} else {
		entry.Time += c.playStretch(raw, v)
	}
	if len(v.stretches) > 0 {
		c.due.Push(entry)
	} else {
		c.freeSeats = append(c.freeSeats, entry.Item)
	}
}

func (c *cinema) playStretch(raw *rows.Raw, v *viewing) (lasts int64) {
	f, next := c.films[v.title], v.stretches[0]
	v.stretches = v.stretches[1:]
	offset := min(f.bytesBefore(next.from), f.size-1)
	length := max(1, f.bytesBefore(next.to)-offset)
	raw.Object.AddNumber(uint64(v.title) + 1)
	raw.Size, raw.Bitrate = append(raw.Size, f.size), append(raw.Bitrate, f.bitrate)
	raw.Offset, raw.Length = append(raw.Offset, offset), append(raw.Length, length)
	return int64(float64(length) * 8e6 / float64(f.bitrate))
}

func (c *cinema) requestPiece(raw *rows.Raw, v *viewing) (lasts int64) {
	f, next, piece := c.films[v.title], &v.stretches[0], c.Piece.Milliseconds()
	position := next.from / piece
	end := min((position+1)*piece, next.to)
	lasts = (end - next.from) * 1000
	if next.from = end; end == next.to {
		v.stretches = v.stretches[1:]
	}
	c.name = strconv.AppendInt(append(strconv.AppendInt(c.name[:0], int64(v.title)+1, 10), '/'), position, 10)
	raw.Object.AddText(c.name)
	raw.Title.AddNumber(uint64(v.title) + 1)
	raw.Position = append(raw.Position, position)
	raw.Size = append(raw.Size, max(1, f.bytesBefore((position+1)*piece)-f.bytesBefore(position*piece)))
	return lasts
}
