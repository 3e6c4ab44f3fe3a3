package harness

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/streamreplay/replay/internal/engine/proxy"
)

func TestBatches(t *testing.T) {
	const jobMemory = 10
	for _, c := range []struct {
		why, policies  string
		sizes, workers int
		memoryEach     int64
		want           string
	}{
		{"the longest start first", "belady,lru,gdsf,playhead,lhd", 1, 2, math.MaxInt64, "lhd:1 playhead:1 gdsf:1 belady:1 lru:1"},
		{"only sizes of one policy go together", "lru,lru:admit=size,fifo", 2, 2, math.MaxInt64, "lru:admit=size:2 lru:admit=size:1 lru:1,2 fifo:1,2"},
		{"at most eight, dealt out", "lru", 9, 1, math.MaxInt64, "lru:1,3,5,7,9 lru:2,4,6,8"},
		{"no worker is left idle", "lru", 4, 2, math.MaxInt64, "lru:1,3 lru:2,4"},
		{"a long batch is split among many workers", "playhead,gdsf", 4, 4, math.MaxInt64, "playhead:1,4 playhead:2 playhead:3 gdsf:4 gdsf:3 gdsf:2 gdsf:1"},
		{"or apart, if memory is short", "lru", 2, 1, 2 * jobMemory, "lru:1 lru:2"},
	} {
		var r reel
		for size := c.sizes; size > 0; size-- {
			for policy, spec := range must(ParsePolicies(strings.Split(c.policies, ",")...)) {
				settings := proxy.Settings{Capacity: int64(size), Blocks: spec.Definition.SizesAtOnce > 0}
				r.jobs = append(r.jobs, &job{spec: spec, policy: policy, settings: settings, memory: jobMemory, ceiling: &ceiling{}})
			}
		}
		var got []string
		for _, b := range r.batches(c.workers, c.memoryEach) {
			var sizes []string
			for _, j := range b {
				sizes = append(sizes, fmt.Sprint(j.settings.Capacity))
			}
			got = append(got, b[0].spec.Text+":"+strings.Join(sizes, ","))
		}
		if strings.Join(got, " ") != c.want {
			t.Errorf("%s: got %v, want %s", c.why, got, c.want)
		}
	}
}
