package main

import (
	"os"
	"slices"
	"strings"
	"time"

	"github.com/streamreplay/replay/policies"
)

const (
	slowdown = 0.20
	// longestStretch is more than the accesses between two delays take, unless another process had the processor.
	longestStretch = 500 * time.Microsecond
	// slowedVariable makes this program be replay, and lists the policies to slow.
	slowedVariable = "SPEEDCHECK_SLOWED"
	prefix         = "timed-"
)

var timedPolicies = []string{"lru", "fifo", "sieve", "s3fifo"}

// registerTimed wraps the policies whether or not they are slowed, so that the
// delay is the only difference between runs.
func registerTimed() {
	slowed := strings.Split(os.Getenv(slowedVariable), ",")
	for _, definition := range policies.All() {
		if !slices.Contains(timedPolicies, definition.Name) {
			continue
		}
		build, share := definition.New, 0.0
		if slices.Contains(slowed, definition.Name) {
			share = slowdown
		}
		definition.Name = prefix + definition.Name
		definition.New = func(cache *policies.Cache, args policies.Args) policies.Policy {
			since := time.Now()
			return &timed{inner: build(cache, args), share: share, since: since}
		}
		policies.Register(definition)
	}
}

// timed keeps the processor busy for a share of the time that the replay takes.
type timed struct {
	inner    policies.Policy
	share    float64
	since    time.Time
	accesses int
}

func (p *timed) Hit(s policies.Segment)  { p.inner.Hit(s); p.count() }
func (p *timed) Miss(s policies.Segment) { p.inner.Miss(s); p.count() }

func (p *timed) count() {
	if p.accesses++; p.accesses%4096 != 0 {
		return
	}
	now := time.Now()
	worked := min(now.Sub(p.since), longestStretch)
	until := now.Add(time.Duration(p.share * float64(worked)))
	for now.Before(until) {
		now = time.Now()
	}
	p.since = now
}
