package live

import (
	"cmp"
	"context"
	"math"
	"strconv"
	"time"

	"github.com/streamreplay/replay/internal/engine/rows"
	"github.com/streamreplay/replay/internal/engine/server"
	"github.com/streamreplay/replay/internal/engine/tape"
)

const (
	// assumedLifetime is in seconds.
	assumedLifetime = 24 * 60 * 60
	longestHeaders  = 1 << 10
	// logTraits are set only by the readers of access logs.
	logTraits = rows.LoggedHit | rows.LoggedMiss | rows.Ranged | rows.WithHeaders | rows.CoarseTime | rows.SizeFromBytes
)

// cue is a flight, and its time in the trace, in microseconds from the first row.
type cue struct {
	*flight
	at              int64
	served          rows.Served // as played
	object, viewing int64
}

// script turns a trace's rows and signals into cues.
type script struct {
	Settings
	set     *rows.Set
	summary rows.Summary
	labels  rows.Labels
	targets targets
	// These are the models' own, so that the origin takes the times, and objects change, as they assume.
	traffic *server.Traffic
	asker   tape.Asker
	// states is each object's, by number. It is nil if none can change.
	states         []objectState
	cues, viewings int64
	// assumed counts the cues that were given assumedLifetime.
	assumed int64
}

// objectState counts an object's changes, since Last-Modified must rise with each.
type objectState struct {
	mark, version uint32
	isSeen        bool
}

func newScript(ctx context.Context, set *rows.Set, settings Settings) (*script, error) {
	labels, err := set.Labels()
	if err != nil {
		return nil, err
	}
	traffic, err := server.Study(ctx, set, server.Routing{}, settings.OriginRTT, settings.OriginRate)
	if err != nil {
		return nil, err
	}
	s := &script{Settings: settings, set: set, summary: set.Summary(), labels: labels, targets: newTargets(labels.Objects), traffic: traffic, asker: traffic.NewAsker()}
	if s.summary.ResizedObjects > 0 || s.summary.Has.Has(rows.Validator) {
		s.states = make([]objectState, len(set.Objects().Size))
	}
	return s, nil
}

// play passes on every cue, in order of time.
func (s *script) play(ctx context.Context, use func(cue) error) error {
	signals := s.set.Signals()
	signal, hasSignal := signals.Next()
	signalsUpTo := func(time int64) (err error) {
		for ; hasSignal && signal.Time <= time && err == nil; signal, hasSignal = signals.Next() {
			err = use(s.ofSignal(signal))
		}
		return err
	}
	err := s.set.Scan(ctx, rows.AllColumns, func(batch *rows.Batch) error {
		for first, end := 0, 0; first < batch.Len(); first = end {
			for end < batch.Len() && batch[rows.Time][end] == batch[rows.Time][first] {
				end++
			}
			if err := signalsUpTo(batch[rows.Time][first]); err != nil {
				return err
			}
			for row := first; row < end; row++ {
				c := s.ofRow(batch, row)
				if batch[rows.Traits][row]&rows.CoarseTime != 0 { // spread over their second
					c.at += int64(row-first) * time.Second.Microseconds() / int64(end-first)
				}
				if err := use(c); err != nil {
					return err
				}
			}
		}
		return nil
	})
	if err == nil {
		err = signalsUpTo(math.MaxInt64)
	}
	if err == nil {
		err = signals.Err()
	}
	return err
}

func (s *script) ofRow(batch *rows.Batch, row int) cue {
	value := func(column rows.Column) int64 { return batch[column][row] }
	object, ask := value(rows.Object), s.asker.Row(batch, row)
	c := s.newCue(value(rows.Time), object, s.labels.Objects.AppendName(nil, object),
		rows.Served{MaxAge: value(rows.MaxAge), FetchTime: value(rows.FetchTime), Traits: value(rows.Traits)})
	c.edition, c.ranged, c.requested = s.editionOf(object, ask), ask.Flags&tape.Ranged != 0, value(rows.Length)
	// A logged size that counts the headers is a little more or less than the object's.
	c.wanted = span{min(value(rows.Offset), c.edition.size-1), min(value(rows.Offset)+value(rows.Length), c.edition.size)}
	if !c.ranged && value(rows.Traits)&rows.WithHeaders != 0 && c.edition.size-c.wanted.end < longestHeaders {
		c.wanted.end = c.edition.size
	}
	if c.viewing = value(rows.Viewing); !s.summary.HasViewings || c.viewing >= s.viewings {
		if c.startBytes = tape.StartupBytes; value(rows.Bitrate) > 0 {
			c.startBytes = max(1, value(rows.Bitrate)/4) // two seconds of playback
		}
		s.viewings++
	}
	return c
}

func (s *script) ofSignal(signal rows.Signal) cue {
	c := s.newCue(signal.Time, signal.Object, signal.AppendName(nil, s.labels),
		rows.Served{MaxAge: signal.MaxAge, FetchTime: signal.FetchTime, Traits: signal.Traits})
	if ask := s.asker.Signal(signal); signal.Object >= 0 {
		c.edition = s.editionOf(signal.Object, ask)
	} else { // no line gives its size
		c.edition.size = max(1, s.summary.ObjectBytes/int64(len(s.set.Objects().Size)))
	}
	if c.purpose, c.wanted = conditional, (span{0, c.edition.size}); signal.Kind == rows.Purge {
		c.purpose = purge
	}
	return c
}

func (s *script) editionOf(object int64, ask tape.Ask) edition {
	size := cmp.Or(ask.Size, s.set.Objects().Size[object])
	if s.states == nil {
		return edition{size: size}
	}
	state := &s.states[object]
	if state.isSeen && state.mark != ask.Version {
		state.version++
	}
	state.mark, state.isSeen = ask.Version, true
	return edition{size, int64(state.version)}
}

func (s *script) newCue(at, object int64, name []byte, served rows.Served) cue {
	s.cues++
	f := &flight{number: s.cues, target: s.targets.of(string(name)), setsCookie: served.Traits&rows.SetsCookie != 0}
	f.takes = func(body int64) (toHeaders, toEnd time.Duration) {
		toHeaders, toEnd = s.traffic.FetchTimes(object, served.FetchTime, body, body == f.edition.size)
		return s.Speed.scale(toHeaders), s.Speed.scale(toEnd)
	}
	switch {
	case served.Traits&rows.Uncacheable != 0:
		f.cacheControl = "no-store"
	case served.MaxAge > 1 && s.Speed != Max:
		served.MaxAge = 1 + int64(min(max(1, math.Round(float64(served.MaxAge-1)/float64(s.Speed))), math.MaxInt32))
	case served.MaxAge == 0 && (s.summary.LifetimeRows == 0 || s.summary.Traits&logTraits == 0):
		// In a log that records lifetimes, a line without one means that the origin stated none.
		served.MaxAge = 1 + assumedLifetime
		s.assumed++
	}
	if f.cacheControl == "" && served.MaxAge > 0 {
		f.cacheControl = "max-age=" + strconv.FormatInt(served.MaxAge-1, 10)
	}
	return cue{flight: f, at: at - s.summary.FirstTime, served: served, object: object}
}
