// Package policytest is the conformance suite that every policy must pass.
package policytest

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"testing"
	"time"

	"github.com/streamreplay/replay/harness"
	"github.com/streamreplay/replay/policies"
	"github.com/streamreplay/replay/trace"
)

// Run checks a registered policy, given as on the command line. On plain,
// ranged, paced, layered and HLS traces it must keep within its capacity, repeat itself
// for the same seed, evict nothing for a segment too large to store, and,
// unless it is offline, decide the same when the trace's future is cut off.
// A policies.Forgetter must also bear removals at random, and use their space again.
// A policies.BlockPolicy must give the same figures by blocks as by Hit and Miss.
func Run(t *testing.T, policy string) {
	t.Helper()
	spec, err := policies.Parse(policy)
	if err == nil {
		spec, err = spec.Allow(t.Context(), "python3", "")
	}
	if err == nil {
		err = check(t.Context(), spec)
	}
	if err != nil {
		t.Error(err)
	}
}

func check(ctx context.Context, spec policies.Spec) error {
	all, err := workloads()
	if err != nil {
		return err
	}
	var failures []error
	for _, w := range all {
		for _, capacity := range []int64{0, w.segmentBytes * 5 / 2, w.segmentBytes * 40, 1 << 40} {
			if err := (trial{spec, w, capacity}).check(ctx); err != nil {
				failures = append(failures, fmt.Errorf("%s on the %s trace with %d bytes: %w", spec.Text, w.name, capacity, err))
			}
		}
	}
	return errors.Join(append(failures, checkOversized(ctx, spec), checkForgetting(ctx, spec, all), checkBlocks(ctx, spec, all), checkWithoutViewers(ctx, spec, all[0]))...)
}

type trial struct {
	spec     policies.Spec
	workload workload
	capacity int64
}

// decision is a step, and what was held after it.
type decision struct {
	Step
	time float64
	held contents
}

type contents struct {
	digest uint64
	bytes  int64
}

func contentsOf(cache *policies.Cache) (held contents) {
	for s := range policies.Segment(cache.Segments()) {
		if cache.Holds(s) {
			held.bytes += cache.Size(s)
			held.digest = (held.digest*31+uint64(s))*1000003 + uint64(cache.Size(s))
		}
	}
	return held
}

func (t trial) check(ctx context.Context) error {
	requests := t.workload.requests
	first, err := t.decisions(ctx, requests)
	if err != nil {
		return err
	}
	again, err := t.decisions(ctx, requests)
	if err != nil {
		return err
	}
	if !slices.Equal(first, again) {
		return errors.New("two runs with the same seed differ; use Cache.NewRandom, keep no global state, and do not range over maps")
	}
	if t.spec.Definition.Offline() {
		return nil
	}
	cutAt := requests[len(requests)/2].Time
	cut, err := t.decisions(ctx, cutFuture(requests, cutAt))
	if err != nil {
		return err
	}
	isLater := func(d decision) bool { return d.time >= float64(cutAt.Sub(requests[0].Time).Microseconds())/1e6 }
	if !slices.Equal(slices.DeleteFunc(first, isLater), slices.DeleteFunc(cut, isLater)) {
		return errors.New("cutting off the future changed an earlier decision; decide nothing by Cache.Segments or Cache.Titles")
	}
	return nil
}

func (t trial) decisions(ctx context.Context, requests []trace.Request) (log []decision, err error) {
	replayed, err := trace.New(ctx, t.workload.name, slices.Values(requests))
	if err != nil {
		return nil, err
	}
	defer replayed.Close()
	sweep := t.workload.sweep
	if sweep.CacheSizes, err = harness.ParseCacheSizes(fmt.Sprint(t.capacity)); err != nil {
		return nil, err
	}
	sweep.Policies = []policies.Spec{Observe(t.spec, func(cache *policies.Cache, step Step) {
		next := decision{step, cache.Now(), contentsOf(cache)}
		if next.held.bytes > t.capacity {
			panic(fmt.Sprintf("it holds %d bytes", next.held.bytes))
		}
		log = append(log, next)
	})}
	_, err = harness.Run(ctx, replayed, sweep)
	return log, err
}

// cutFuture keeps what happens before a time, and ends playback soon after it.
// The pieces of a title are the origin's catalogue, which a policy may know, so
// those not yet seen are still requested once.
func cutFuture(requests []trace.Request, at time.Time) (cut []trace.Request) {
	seen := map[string]bool{}
	for _, r := range requests {
		if r.Bitrate > 0 {
			r.Length = min(r.Length, int64(math.Ceil(at.Sub(r.Time).Seconds()+1))*r.Bitrate/8)
		}
		if r.Time.Before(at) || r.Title != "" && !seen[r.Object] {
			cut, seen[r.Object] = append(cut, r), true
		}
	}
	return cut
}

func checkOversized(ctx context.Context, spec policies.Spec) error {
	const small, capacity, huge = 100, 10 * 100, 1 << 40
	var requests []trace.Request
	for i := range 400 {
		request := trace.Request{Time: time.Unix(int64(i), 0), Object: fmt.Sprint(i % 7), Size: small}
		if i >= 200 && i%10 == 0 {
			request.Object, request.Size = "huge", huge
		}
		requests = append(requests, request)
	}
	const hugeSegment = 7 // by first appearance
	log, err := trial{spec, workload{name: "oversized", sweep: sweepOf("whole")}, capacity}.decisions(ctx, requests)
	for i, d := range log {
		isAccess := d.Call == Hit || d.Call == Miss || d.Call == Watch && d.Notice.Kind == policies.Passed
		if isAccess && d.Segment == hugeSegment && d.held != log[i-1].held {
			return fmt.Errorf("%s: a segment far larger than the cache changed what was held", spec.Text)
		}
	}
	return err
}

// checkWithoutViewers holds a policy to its word that viewers of whole objects make no difference to it.
func checkWithoutViewers(ctx context.Context, spec policies.Spec, plain workload) error {
	if !spec.Definition.FollowsOnlyVideos {
		return nil
	}
	told := spec
	told.Definition.FollowsOnlyVideos = false
	var logs [2][]decision
	for i, tried := range []policies.Spec{spec, told} {
		log, err := trial{tried, plain, 5 * plain.segmentBytes}.decisions(ctx, plain.requests)
		if err != nil {
			return err
		}
		logs[i] = slices.DeleteFunc(log, func(d decision) bool { return d.Call == Watch })
	}
	if !slices.Equal(logs[0], logs[1]) {
		return fmt.Errorf("%s declares FollowsOnlyVideos, but decides otherwise on whole objects when it is told of their viewers", spec.Text)
	}
	return nil
}
