// Package harness replays a trace against policies and scores them.
package harness

import (
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/streamreplay/replay/policies"
	_ "github.com/streamreplay/replay/policies/all" // a sweep can name any built-in policy
	"github.com/streamreplay/replay/trace"
)

// Sweep says what to run: one cell for each combination of its lists. Start
// from DefaultSweep.
type Sweep struct {
	Policies   []policies.Spec
	CacheSizes []CacheSize
	Segments   []Segmenting
	Seeds      []uint64
	Playouts   []Playout
	// Bandwidths replace OriginRate. With Layers they also limit quality.
	Bandwidths []*trace.Bandwidth
	Warmup     Warmup
	Sample     Sample
	// Layers cuts every video into that many equal layers; with 0, any share can be served.
	Layers int

	// Servers each have cells of their own; with none, the server is ideal. A named one, such as
	// nginx, evicts as it really does under the policy "own", and OnlyOwnEviction spares it the other policies.
	Servers         []Server
	OnlyOwnEviction bool
	// Edges and Shield, if it is set, make tiers. CacheSizes are then each edge's.
	Edges  Edges
	Shield *Shield

	// CostRatio is the cost of a byte from the origin over that of one to a viewer.
	CostRatio float64
	// OriginRTT and OriginRate, in bit/s, set the delay of a missed start.
	OriginRTT  time.Duration
	OriginRate int64
	// AssumedBitrate, in bit/s, turns playing times into bytes where the trace has no bitrate.
	AssumedBitrate int64

	// Window, if set, also gives the metrics for each stretch of that length.
	Window time.Duration
	// Repeat times each cell that many times.
	Repeat int
	// Memory is a budget in bytes for the whole process, or 0 for none. Cells
	// wait until they fit, and one that never could is an error.
	Memory int64
	// Workers is how many cells run at once; 0 is one for each processor.
	Workers int
	// Progress, if set, is told the share of the work done. Calls may overlap.
	Progress func(done float64)
	// Skip, if set, leaves out cells, by their index in Cells.
	Skip func(index int) bool
	// Done, if set, is given each result at once; an error from it ends the run. Calls may overlap.
	Done func(index int, result Result) error
}

// DefaultSweep returns what `replay run` does with no flags.
func DefaultSweep() Sweep {
	sweep := Sweep{
		Segments: []Segmenting{{}}, Playouts: []Playout{{}}, Seeds: []uint64{1},
		CostRatio: 5, OriginRTT: 50 * time.Millisecond, OriginRate: 20e6, AssumedBitrate: 4e6,
	}
	sweep.Policies = must(ParsePolicies("lru", "fifo", "lfu", "sieve", "s3fifo", "arc", "gdsf", "lru-k", "playhead", "belady"))
	sweep.CacheSizes = must(ParseCacheSizes("1%", "2%", "5%", "10%", "20%", "40%"))
	return sweep
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// ParsePolicies reads policy specs, where "all" stands for every registered policy,
// and "own" for a named server's own eviction.
func ParsePolicies(texts ...string) ([]policies.Spec, error) {
	var expanded []string
	for _, text := range texts {
		if text != "all" {
			expanded = append(expanded, text)
			continue
		}
		for _, definition := range policies.All() {
			expanded = append(expanded, definition.Name)
		}
	}
	return parseDistinct(expanded, parsePolicy)
}

// ParseCacheSizes is ParseCacheSize for a list.
func ParseCacheSizes(texts ...string) ([]CacheSize, error) {
	return parseDistinct(texts, ParseCacheSize)
}

// ParseSegments is ParseSegmenting for a list.
func ParseSegments(texts ...string) ([]Segmenting, error) {
	return parseDistinct(texts, ParseSegmenting)
}

// ParsePlayouts is ParsePlayout for a list.
func ParsePlayouts(texts ...string) ([]Playout, error) { return parseDistinct(texts, ParsePlayout) }

func parseDistinct[T any](texts []string, parse func(string) (T, error)) ([]T, error) {
	var values []T
	seen := map[string]bool{}
	for _, text := range texts {
		value, err := parse(text)
		if err != nil {
			return nil, err
		}
		if !seen[text] {
			seen[text], values = true, append(values, value)
		}
	}
	return values, nil
}

// Settings lists what decides a cell's figures, besides the trace and the cell itself.
func (s *Sweep) Settings() string {
	settings := fmt.Sprintf("warmup=%s layers=%d cost-ratio=%v origin-rtt=%s origin-rate=%d assume-bitrate=%d",
		s.Warmup, s.Layers, s.CostRatio, s.OriginRTT, s.OriginRate, s.AssumedBitrate)
	if s.Sample.share > 0 {
		settings += " sample=" + s.Sample.text
	}
	return settings + s.tierSettings()
}

const (
	maxLayers  = 255
	maxWindows = 10_000
	maxCells   = 1_000_000
)

// Check reports a setting that Run would refuse whatever the trace.
func (s *Sweep) Check() error {
	cells := float64(max(1, len(s.Bandwidths)))
	for _, count := range []int{len(s.Policies), len(s.CacheSizes), len(s.Segments), len(s.Playouts), len(s.Seeds), len(s.servers())} {
		cells *= float64(count)
	}
	switch {
	case cells == 0:
		return errors.New("a sweep needs at least one policy, cache size, segment length, playout and seed")
	case cells > maxCells:
		return fmt.Errorf("the sweep has %.0f cells, and the limit is a million; split it", cells)
	case s.Layers < 0 || s.Layers > maxLayers:
		return fmt.Errorf("layers must be from 1 to %d", maxLayers)
	case s.Window < 0 || s.Window > 0 && s.Window < time.Millisecond:
		return errors.New("a window must be 1ms or longer")
	case !(s.CostRatio >= 0) || math.IsInf(s.CostRatio, 0):
		return errors.New("the cost ratio must be a number, 0 or more")
	case s.OriginRate <= 0 || s.AssumedBitrate <= 0 || s.OriginRTT < 0:
		return errors.New("the origin rate and the assumed bitrate must be above 0, and the round trip not below")
	case s.Workers < 0 || s.Repeat < 0 || s.Memory < 0:
		return errors.New("workers, repeat and memory cannot be negative")
	}
	return s.checkServers()
}
