package sizing

import (
	"fmt"
	"math"
	"slices"

	"github.com/streamreplay/replay/app/internal/nginxconf"
	"github.com/streamreplay/replay/harness"
	"github.com/streamreplay/replay/internal/base/units"
	"github.com/streamreplay/replay/internal/engine/server"
	"github.com/streamreplay/replay/policies"
)

const ownEviction = "own"

// byServer gives each server a sweep of its own, with the policies that run under it.
func byServer(sweep harness.Sweep) (sweeps []harness.Sweep, _ error) {
	if len(sweep.Servers) == 0 {
		sweep.Servers = []harness.Server{{}}
	}
	for servers := range slices.Chunk(sweep.Servers, 1) {
		if server.Spec(servers[0]).Capacity() > 0 {
			return nil, fmt.Errorf("%s has its size already, and that is what is sought; leave out max_size", servers[0])
		}
		under := sweep
		under.Servers = servers
		cells := under.Cells()
		under.Policies = slices.DeleteFunc(slices.Clone(sweep.Policies), func(spec policies.Spec) bool {
			return !slices.ContainsFunc(cells, func(cell harness.Cell) bool { return cell.Policy == spec.Text })
		})
		if len(under.Policies) > 0 {
			sweeps = append(sweeps, under)
		}
	}
	return sweeps, nil
}

func (s *Study) isModelled() bool { return s.Infinite.OriginBytesFirst != harness.NoCount }

// ample returns a size that holds all that the cache would ever keep.
func (s *Study) ample() int64 {
	if !s.isModelled() {
		return s.Infinite.ObjectBytes
	}
	// A server has overheads, may evict before it is full, and may keep some room for itself.
	const reserved = 4 << 20
	peak := min(s.Infinite.PeakBytesHeld, math.MaxInt64/2)
	return max(s.Infinite.ObjectBytes, peak+peak/4+reserved)
}

// disk returns the bytes to be paid for, when each edge has a cache of some size.
func (s *Study) disk(cacheBytes int64) float64 {
	return float64(float64(cacheBytes)*float64(max(1, s.Infinite.Edges))) + float64(s.Infinite.ShieldBytes)
}

// setting spells an answer, rounded up to a whole MiB, as its server is told it. It
// is empty for a policy that the server does not have.
func (s *Study) setting(a *Answer) string {
	const mebibyte = 1 << 20
	if a.Status != Found || a.Policy != ownEviction {
		return ""
	}
	whole := max(1, (min(a.Chosen.CacheBytes, math.MaxInt64-mebibyte)+mebibyte-1)/mebibyte)
	switch name := s.server.Model().SizeSetting; name {
	case "-s malloc":
		return name + "," + nginxconf.FormatSize(whole*mebibyte)
	case "cache_dir":
		return fmt.Sprintf("%s ufs DIR %d 16 256", name, whole)
	case "storage.config":
		const leastSpan = 128
		return fmt.Sprintf("%s: DIR %dM", name, max(whole, leastSpan))
	default:
		return name + "=" + nginxconf.FormatSize(whole*mebibyte)
	}
}

func (s *Study) tierRemarks() (remarks []string) {
	if edges := s.Infinite.Edges; edges > 1 {
		remarks = append(remarks, fmt.Sprintf("Sizes are for each of the %d edges.", edges))
	}
	if s.Goal.Prices != nil && s.disk(1) > 1 {
		remarks = append(remarks, "The disk's cost is that of every cache: at the answer, "+units.FormatBytes(int64(s.disk(s.ranked()[0].Chosen.CacheBytes)))+" in all.")
	}
	return remarks
}
