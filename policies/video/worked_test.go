package video_test

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/streamreplay/replay/harness"
	"github.com/streamreplay/replay/policies"
	"github.com/streamreplay/replay/policies/policytest"
	"github.com/streamreplay/replay/tools/trial"
	"github.com/streamreplay/replay/trace"
)

// minute is the bytes in a segment of a worked case.
const minute = 60

// worked is a case small enough to follow by hand. Films are named by a letter
// and have ten one-minute segments, from 0 to 9.
type worked struct {
	name, policy string
	// room is the cache's size in segments.
	room int
	// viewings are like "90:a0-2,7": from second 90 play a0, a1 and a2, seek to a7, play it and stop.
	viewings string
	// held is what the cache has in the end, like "a012 b0".
	held string
}

func runWorked(t *testing.T, cases []worked) {
	t.Helper()
	for _, c := range cases {
		t.Run(c.name, func(t *testing.T) {
			if held, _ := c.play(t, trial.Must(policies.Parse(c.policy))(t)); held != c.held {
				t.Errorf("%s holds %q, want %q", c.policy, held, c.held)
			}
		})
	}
}

func (c worked) play(t *testing.T, spec policies.Spec) (held string, result harness.Result) {
	t.Helper()
	var requests []trace.Request
	var names []string
	for viewing, text := range strings.Fields(c.viewings) {
		start, rest, _ := strings.Cut(text, ":")
		now, name := trial.Must(strconv.Atoi(start))(t), rest[:1]
		if !slices.Contains(names, name) {
			names = append(names, name)
		}
		for stretch := range strings.SplitSeq(rest[1:], ",") {
			first, count := int64(stretch[0]-'0'), int(stretch[len(stretch)-1]-stretch[0])+1
			requests = append(requests, trace.Request{
				Time: trial.Second(float64(now)), Object: name, Size: 10 * minute, Bitrate: 8,
				Offset: first * minute, Length: int64(count) * minute, Viewing: fmt.Sprint(viewing),
			})
			now += 60 * count
		}
	}
	sweep := trial.Sweep(t, fmt.Sprintf("--segment 60s --cache-size %d", c.room*minute))
	sweep.Policies = []policies.Spec{policytest.Observe(spec, func(cache *policies.Cache, _ policytest.Step) {
		var films []string
		for film, name := range names {
			for i := range 10 {
				if cache.Holds(segment(10*film + i)) {
					name += fmt.Sprint(i)
				}
			}
			if len(name) > 1 {
				films = append(films, name)
			}
		}
		held = strings.Join(films, " ")
	})}
	result = trial.Must(harness.Run(t.Context(), trial.Trace(t, requests), sweep))(t)[0]
	return held, result
}
