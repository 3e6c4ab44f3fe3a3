package policytest

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strconv"
	"time"

	"github.com/streamreplay/replay/harness"
	"github.com/streamreplay/replay/policies"
	"github.com/streamreplay/replay/trace"
)

// checkBlocks holds a policy with SizesAtOnce to its own Hit and Miss in one cache: every figure must be the
// same, in every window, with the sizes played together and each alone.
func checkBlocks(ctx context.Context, spec policies.Spec, workloads []workload) error {
	if spec.Definition.SizesAtOnce == 0 {
		if is, err := implements[policies.BlockPolicy](ctx, spec); err != nil || !is {
			return err
		}
		return fmt.Errorf("%s has PlayBlock, but would never be given a block; set SizesAtOnce in its Definition", spec.Text)
	}
	var failures []error
	for _, w := range append(slices.Clone(workloads), churn(1, 1), churn(2, 4), churn(3, 1000)) {
		if err := compareWays(ctx, spec, w); err != nil {
			failures = append(failures, fmt.Errorf("%s on the %s trace: %w", spec.Text, w.name, err))
		}
	}
	return errors.Join(failures...)
}

const churnLength = 70_000

// churn is several blocks long, and mixes favourites, loops and scans of objects of up to some size.
func churn(seed uint64, largest int64) workload {
	const objects, phase = 3000, 2500
	dice := rand.New(rand.NewPCG(seed, 0))
	w := workload{name: fmt.Sprint("churning (sizes up to ", largest, ")"), sweep: sweepOf("whole"), segmentBytes: (largest + 1) / 2}
	sizes := make([]int64, objects)
	for i := range sizes {
		sizes[i] = 1 + dice.Int64N(1+dice.Int64N(largest))
	}
	var first, span int
	for i := range churnLength {
		if i%phase == 0 {
			first, span = dice.IntN(objects), 1+dice.IntN(1+dice.IntN(objects))
		}
		object := (first + i%span) % objects
		if dice.IntN(3) > i/phase%3 {
			object = dice.IntN(1 + dice.IntN(1+dice.IntN(objects)))
		}
		w.requests = append(w.requests, trace.Request{Time: time.UnixMilli(int64(i)), Object: strconv.Itoa(object), Size: sizes[object]})
	}
	return w
}

func compareWays(ctx context.Context, spec policies.Spec, w workload) error {
	replayed, err := trace.New(ctx, w.name, slices.Values(w.requests))
	if err != nil {
		return err
	}
	defer replayed.Close()
	sweep := w.sweep
	sweep.CacheSizes = nil
	for _, halves := range []int64{80, 0, 1, 5, 12, 30, 200, 700, 1 << 20} {
		size, _ := harness.ParseCacheSize(fmt.Sprint(halves * w.segmentBytes / 2)) // a plain number
		sweep.CacheSizes = append(sweep.CacheSizes, size)
	}
	plain, alone := spec, spec
	plain.Text, plain.Definition.SizesAtOnce = "plain", 0
	alone.Text, alone.Definition.SizesAtOnce = "alone", 1
	sweep.Policies, sweep.Workers = []policies.Spec{plain, spec, alone}, 1
	if len(w.requests) < churnLength { // windows would cut the long traces' blocks short
		sweep.Window = w.requests[len(w.requests)-1].Time.Sub(w.requests[0].Time) / 8
	}
	results, err := harness.Run(ctx, replayed, sweep)
	if err != nil {
		return err
	}
	for ways := range slices.Chunk(results, len(sweep.Policies)) {
		for _, got := range ways[1:] {
			if want := ways[0]; figuresOf(got) != figuresOf(want) {
				return fmt.Errorf("with %d bytes PlayBlock differs from Hit and Miss: %d hits and %d evictions, against %d and %d",
					got.CacheBytes, got.Hits, got.Evictions, want.Hits, want.Evictions)
			}
		}
	}
	return nil
}

func figuresOf(result harness.Result) (figures string) {
	for _, window := range result.Windows {
		figures += figuresOf(window)
	}
	result.Policy, result.Elapsed, result.Windows, result.Notes = "", 0, nil, nil
	return figures + fmt.Sprintf("%+v", result)
}
