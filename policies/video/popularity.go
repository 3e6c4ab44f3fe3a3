package video

// accessLog is Nie's record of a segment, or the sum of several segments' records.
type accessLog struct {
	first, latest            float64
	accesses, rewinds, skips int64
}

// accessAt returns the log of one access.
func accessAt(now float64) accessLog { return accessLog{first: now, latest: now, accesses: 1} }

func (l *accessLog) add(other accessLog) {
	switch {
	case l.accesses == 0:
		l.first, l.latest = other.first, other.latest
	case other.accesses > 0:
		l.first, l.latest = min(l.first, other.first), max(l.latest, other.latest)
	}
	l.accesses += other.accesses
	l.rewinds += other.rewinds
	l.skips += other.skips
}

type firstInterval string

const (
	sinceReplayBegan firstInterval = "elapsed"
	oneUnit          firstInterval = "unit"
)

// popularity is equations 2 and 3 of Nie's paper.
type popularity struct {
	alpha float64
	// unit is the seconds in the paper's unit of time.
	unit          float64
	firstInterval firstInterval
}

// inverse returns 1 / P for a log that has an access, but for the factor
// N / unit², which all logs share.
func (p popularity) inverse(l *accessLog) line {
	span := l.latest - l.first
	if span == 0 {
		if span = p.unit; p.firstInterval == sinceReplayBegan {
			span = max(span, l.latest)
		}
	}
	accesses := float64(l.accesses)
	return lineFrom(l.latest-p.unit, span*(float64(l.skips)+p.alpha)/(accesses*accesses*(float64(l.rewinds)+p.alpha)))
}

const unplayedSlope = 0x1p600

// rank is inverse for any log. What was prefetched and never accessed has no
// popularity, so it ranks beyond all else, the longest in its place first.
func (p popularity) rank(l *accessLog, now float64) line {
	if l.accesses == 0 {
		return lineFrom(now-p.unit, unplayedSlope)
	}
	return p.inverse(l)
}
