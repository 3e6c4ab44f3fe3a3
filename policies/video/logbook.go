package video

import (
	"math"

	"github.com/streamreplay/replay/internal/base/numeric"
	"github.com/streamreplay/replay/policies"
)

// logbook keeps the access logs of segments and of files, and takes their entropies.
type logbook struct {
	cache *policies.Cache
	popularity
	// raw leaves popularities unnormalised; the set's base is that of equation 6's logarithm.
	raw          bool
	logOfSetBase float64

	// now is the time of the latest access, and accesses is N.
	now      float64
	accesses int64
	titleOf  titleIndex
	segments []accessLog
	accessed segmentSet // those whose log has an access
	files    []fileLog
	// known lists the files ever accessed, and knownSegments sums their lengths.
	known         []title
	knownSegments int
	// logged counts the files with an accessed segment, and spread those with several.
	logged, spread int
	// reads counts the logs read for entropies.
	reads        int64
	popularities []float64 // scratch
}

type fileLog struct {
	sum accessLog
	// ever counts the accesses, erased or not.
	ever     int64
	accessed int32
	known    bool
	// erased says that sum is out of date.
	erased bool
	_      [8]byte // to fill one of the processor's lines, which is all that is loaded ahead
}

func newLogbook(cache *policies.Cache, formula popularity, raw bool, setBase float64) logbook {
	return logbook{
		cache: cache, popularity: formula, raw: raw, logOfSetBase: numeric.Log(setBase), titleOf: titlesOf(cache),
		segments: policies.PerSegment[accessLog](cache), accessed: newSegmentSet(cache), files: perTitle[fileLog](cache),
	}
}

// tick counts an access to a file, and returns its log entry.
func (b *logbook) tick(t title) accessLog {
	b.now = b.cache.Now()
	b.accesses++
	b.files[t].ever++
	return accessAt(b.now)
}

func (b *logbook) record(s segment, t title, entry accessLog) {
	file := &b.files[t]
	if !file.known {
		first, end := b.cache.Span(t)
		file.known, b.known, b.knownSegments = true, append(b.known, t), b.knownSegments+int(end-first)
	}
	if entry.accesses > 0 && b.segments[s].accesses == 0 {
		b.accessed.add(s)
		file.accessed++
		b.tally(file.accessed, 1)
	}
	b.segments[s].add(entry)
	file.sum.add(entry)
}

func (b *logbook) erase(s segment) {
	file := &b.files[b.titleOf.at(s)]
	if b.accessed.has(s) {
		b.accessed.remove(s)
		b.tally(file.accessed, -1)
		file.accessed--
	}
	b.segments[s], file.erased = accessLog{}, true
}

// tally notes that a file has gained or lost its nth accessed segment.
func (b *logbook) tally(nth int32, change int) {
	switch nth {
	case 1:
		b.logged += change
	case 2:
		b.spread += change
	}
}

func (b *logbook) sum(first, end segment) (total accessLog) {
	for _, log := range b.segments[first:end] {
		total.add(log)
	}
	return total
}

// fileEntropy is H, equation 1.
func (b *logbook) fileEntropy(t title) float64 {
	b.popularities = b.popularities[:0]
	for s := range b.accessed.between(b.cache.Span(t)) {
		b.popularities = append(b.popularities, 1/b.inverse(&b.segments[s]).at(b.now))
	}
	return b.entropy(exactSums(b.popularities)) / math.Ln10
}

// setEntropy is equation 6.
func (b *logbook) setEntropy() float64 {
	return b.entropy(exactSums(b.filePopularities())) / b.logOfSetBase
}

// reachesSetEntropy is h >= setEntropy(). Rough logarithms settle all but the close calls.
func (b *logbook) reachesSetEntropy(h float64) bool {
	popularities := b.filePopularities()
	sums := roughSums(popularities)
	least, most := sums, sums
	least.logged += float64(roughLogError * sums.total)
	most.logged -= float64(roughLogError * sums.total)
	switch {
	case h < b.entropy(least)/b.logOfSetBase:
		return false
	case h > b.entropy(most)/b.logOfSetBase:
		return true
	}
	return h >= b.entropy(exactSums(popularities))/b.logOfSetBase
}

// filePopularities is equation 3 for each file with an access in its log.
func (b *logbook) filePopularities() []float64 {
	b.popularities = b.popularities[:0]
	for _, t := range b.known {
		file := &b.files[t]
		if file.accessed == 0 {
			b.reads++
			continue
		}
		if file.erased {
			first, end := b.cache.Span(t)
			file.sum, file.erased = b.sum(first, end), false
			b.reads += int64(end - first)
		}
		b.popularities = append(b.popularities, 1/b.inverse(&file.sum).at(b.now))
	}
	return b.popularities
}

// extremes is equations 4 and 5: the least and the greatest H, or zeros if there is none.
func (b *logbook) extremes() (least, most float64) {
	if b.logged == 0 {
		return 0, 0
	}
	least, most = math.Inf(1), math.Inf(-1)
	for _, t := range b.known {
		if b.reads++; b.files[t].accessed > 0 {
			h := b.fileEntropy(t)
			least, most = min(least, h), max(most, h)
		}
	}
	return least, most
}

// entropy is in natural units.
func (b *logbook) entropy(e entropySums) float64 {
	b.reads += e.count
	switch {
	case b.raw:
		scale := b.unit * b.unit / float64(max(1, b.accesses))
		return -scale * (e.logged + float64(e.total*numeric.Log(scale)))
	case e.count < 2:
		return 0
	}
	return max(0, numeric.Log(e.total)-e.logged/e.total)
}
