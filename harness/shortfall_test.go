package harness_test

import (
	"fmt"
	"slices"
	"testing"

	"github.com/streamreplay/replay/harness"
	"github.com/streamreplay/replay/policies"
	"github.com/streamreplay/replay/tools/trial"
)

// shortfallSpy stores nothing, and lists the shortfalls that it is told of.
type shortfallSpy struct {
	cache *policies.Cache
	told  *[]string
}

func (shortfallSpy) Hit(policies.Segment)  {}
func (shortfallSpy) Watch(policies.Notice) {}

func (p shortfallSpy) Miss(policies.Segment) {
	for s, unread, ok := p.cache.NextShortfall(); ok; s, unread, ok = p.cache.NextShortfall() {
		*p.told = append(*p.told, fmt.Sprintf("at %v s, %d of segment %d", p.cache.Now(), unread, s))
	}
}

func TestShortfallsComeOnlyOnceAnAccessIsOver(t *testing.T) {
	t.Parallel()
	// The film plays a byte a second: 6 bytes of segment 0, all of 1 and 3 of 2. The file's are 3 and 4.
	requests := trial.Text(t, `time,object,size,offset,length,bitrate
0,film,30,4,19,8
1,file,15,0,2,
2,file,15,10,5,
18,file,15,0,15,
20,file,15,0,10,
`)
	want := []string{"at 2 s, 8 of segment 3", "at 6 s, 4 of segment 0", "at 20 s, 7 of segment 2"}
	for _, flags := range []string{"", " --warmup 3", " --layers 2"} {
		var told []string
		sweep := trial.Sweep(t, "--policy playhead --segment 10 --cache-size 20"+flags)
		sweep.Policies[0].Definition.New = func(cache *policies.Cache, _ policies.Args) policies.Policy {
			return shortfallSpy{cache, &told}
		}
		trial.Must(harness.Run(t.Context(), requests, sweep))(t)
		if !slices.Equal(told, want) {
			t.Errorf("with %q the policy was told %q, want %q", flags, told, want)
		}
	}
}
