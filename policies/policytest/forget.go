package policytest

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/streamreplay/replay/policies"
	"github.com/streamreplay/replay/trace"
)

// Removing returns a spec for the same policy that, after each access, loses the held
// segments that doomed accepts, as it would to a server's expiry or purges. The policy
// must be a policies.Forgetter. The harness counts the removals as evictions.
func Removing(spec policies.Spec, doomed func(*policies.Cache, policies.Segment) bool) policies.Spec {
	build := spec.Definition.New
	spec.Definition.Needs |= policies.Clock
	spec.Definition.New = func(cache *policies.Cache, args policies.Args) policies.Policy {
		policy := build(cache, args).(policies.Forgetter)
		return observed{policy, cache, func(_ *policies.Cache, step Step) {
			if step.Call != Hit && step.Call != Miss {
				return
			}
			for s := range policies.Segment(cache.Segments()) {
				if cache.Holds(s) && doomed(cache, s) {
					remove(cache, policy, s)
				}
			}
		}}
	}
	return spec
}

func remove(cache *policies.Cache, policy policies.Forgetter, s policies.Segment) {
	before := contentsOf(cache)
	if policy.Forget(s); contentsOf(cache) != before {
		panic("it stored or evicted in Forget")
	}
	cache.Evict(s)
}

// implements finds out whether a spec's policy has some optional methods, which takes a cell to build it in.
func implements[Role policies.Policy](ctx context.Context, spec policies.Spec) (is bool, err error) {
	build := spec.Definition.New
	spec.Definition.New = func(cache *policies.Cache, args policies.Args) policies.Policy {
		policy := build(cache, args)
		_, is = policy.(Role)
		return policy
	}
	_, err = trial{spec, workload{name: "short", sweep: sweepOf("whole")}, loopObjectBytes}.decisions(ctx, loop(40))
	return is, err
}

// checkForgetting relies on the cache itself to refuse the eviction of what was forgotten.
func checkForgetting(ctx context.Context, spec policies.Spec, workloads []workload) error {
	if is, err := implements[policies.Forgetter](ctx, spec); err != nil || !is {
		return err
	}
	var failures []error
	for _, w := range workloads {
		for _, segments := range []int64{3, 40} {
			dice := rand.New(rand.NewPCG(uint64(segments), 0))
			removing := Removing(spec, func(cache *policies.Cache, _ policies.Segment) bool {
				const calm, storm = 150, 50 // accesses; so the cache both fills and runs nearly empty
				if cache.Tick()%(calm+storm) < calm {
					return dice.Int64N(8*segments) == 0
				}
				return dice.Int64N(10) == 0
			})
			if _, err := (trial{removing, w, segments * w.segmentBytes}).decisions(ctx, w.requests); err != nil {
				failures = append(failures, fmt.Errorf("%s on the %s trace, with segments removed at random: %w", spec.Text, w.name, err))
			}
		}
	}
	return errors.Join(append(failures, checkReuse(ctx, spec))...)
}

const loopObjectBytes = 1000

// loop asks for objects of one size, some much more often than others.
func loop(length int) (requests []trace.Request) {
	dice := rand.New(rand.NewPCG(1, 0))
	for i := range length {
		requests = append(requests, trace.Request{Time: time.Unix(int64(i), 0), Object: fmt.Sprint(dice.IntN(1 + dice.IntN(100))), Size: loopObjectBytes})
	}
	return requests
}

// checkReuse empties the cache a few times, and then expects it to fill as it otherwise would.
// A layout fills it only once.
func checkReuse(ctx context.Context, spec policies.Spec) error {
	if spec.Definition.Needs&policies.Layout != 0 {
		return nil
	}
	const period, purges, length = 300, 3, 2000
	purged := Removing(spec, func(cache *policies.Cache, _ policies.Segment) bool {
		return cache.Tick()%period == 0 && cache.Tick() <= purges*period
	})
	var most [2]int64
	for i, tried := range []policies.Spec{spec, purged} {
		log, err := trial{tried, workload{name: "purged", sweep: sweepOf("whole")}, 20 * loopObjectBytes}.decisions(ctx, loop(length))
		if err != nil {
			return fmt.Errorf("%s, with the cache purged: %w", spec.Text, err)
		}
		for _, d := range slices.DeleteFunc(log, func(d decision) bool { return d.time < length/2 }) {
			most[i] = max(most[i], d.held.bytes)
		}
	}
	if most[1] < most[0]*9/10 {
		return fmt.Errorf("%s holds at most %d bytes after purges, but %d without them; Forget must give the space back", spec.Text, most[1], most[0])
	}
	return nil
}
