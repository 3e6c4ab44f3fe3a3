package video

import (
	"math"

	"github.com/streamreplay/replay/internal/base/flat"
	"github.com/streamreplay/replay/internal/base/numeric"
)

type thresholdRule string

const (
	entropyOfSet    thresholdRule = "set"
	leastEntropy    thresholdRule = "min"
	greatestEntropy thresholdRule = "max"
)

// threshold decides whether a file's entropy H reaches Φ.
//
// Both change with every moment and depend on every log. While the known files
// have at most exactUpTo segments they are computed for each decision. Beyond
// that, a figure that took n logs to compute serves for n accesses: all
// accesses for Φ, and the file's own for H.
type threshold struct {
	logs      *logbook
	rule      thresholdRule
	exactUpTo int

	// rival is the file that last had a greater entropy than one that asked.
	rival title
	phi   estimate
	// fewest is how many accessed segments a file needs for its H to reach phi.
	fewest    float64
	entropies []estimate // by file
}

// estimate is a value, and the count of accesses at which it expires.
type estimate struct {
	value   float64
	expires int64
}

func newThreshold(logs *logbook, rule thresholdRule, exactUpTo int) threshold {
	return threshold{logs: logs, rule: rule, exactUpTo: exactUpTo, entropies: flat.Make[estimate](logs.cache.Titles())}
}

// reachedBy takes a file that has just been accessed.
func (th *threshold) reachedBy(t title) bool {
	logs := th.logs
	single := logs.files[t].accessed == 1 && !logs.raw // so its H is 0
	switch {
	case th.rule == leastEntropy:
		return true
	case single && th.rule == entropyOfSet:
		return logs.logged == 1
	case single:
		return logs.spread == 0
	case logs.knownSegments > th.exactUpTo:
		return th.seemsReachedBy(t)
	case th.rule == entropyOfSet:
		return logs.reachesSetEntropy(logs.fileEntropy(t))
	}
	return th.isGreatest(t)
}

func (th *threshold) isGreatest(t title) bool {
	h := th.logs.fileEntropy(t)
	beats := func(other title) bool { return th.logs.files[other].accessed > 0 && th.logs.fileEntropy(other) > h }
	if beats(th.rival) {
		return false
	}
	for _, other := range th.logs.known {
		if beats(other) {
			th.rival = other
			return false
		}
	}
	return true
}

func (th *threshold) seemsReachedBy(t title) bool {
	logs := th.logs
	if logs.accesses >= th.phi.expires {
		before := logs.reads
		if th.rule == entropyOfSet {
			th.phi.value = logs.setEntropy()
		} else {
			_, th.phi.value = logs.extremes()
		}
		th.phi.expires = logs.accesses + logs.reads - before
		th.fewest = math.Floor(numeric.Pow(10, th.phi.value))
	}
	accessed := logs.files[t].accessed
	if !logs.raw && float64(accessed) < th.fewest {
		return false
	}
	h := &th.entropies[t]
	if accesses := logs.files[t].ever; accesses >= h.expires {
		*h = estimate{logs.fileEntropy(t), accesses + int64(accessed)}
	}
	return h.value >= th.phi.value
}
