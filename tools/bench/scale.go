//go:build unix

package main

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/streamreplay/replay/internal/base/units"
)

func (b *bench) atScale() error {
	b.table.Header = []string{"Run", "Time", "Memory"}
	zipf, ideal := "zipf --requests %d --objects "+fmt.Sprint(b.requests/20), "--policy lru,s3fifo,belady"
	return errors.Join(
		b.tenfold("Zipf", zipf, b.requests/2, ideal),
		b.tenfold("Zipf under nginx", zipf, b.requests/2, "--server nginx"),
		b.tenfold("Video", "vod --viewings %d --arrival-rate 1 --titles "+fmt.Sprint(b.requests/4000), b.requests/200, ideal),
		b.budgets(), b.manyCells(), b.longest())
}

func (b *bench) addRun(name string, measure func(dir, program string, args []string) (timing, error), flags string) error {
	run, err := measure(b.dir, b.replay, strings.Fields("run --workers 2 "+flags))
	if err == nil {
		b.table.Add(name, fmt.Sprintf("%.1f s", run.seconds), units.FormatBytes(run.peakBytes))
	}
	return err
}

// tenfold replays a workload, and then ten times as much of it over the same objects.
func (b *bench) tenfold(name, generator string, amount int64, flags string) error {
	for _, times := range []int64{1, 10} {
		if err := b.prepare("generate " + fmt.Sprintf(generator, times*amount) + " -o rows.parquet"); err != nil {
			return err
		}
		if err := b.addRun(fmt.Sprintf("%s, %dx the rows", name, times), b.timeMedian, "rows.parquet --cache-size 10% "+flags); err != nil {
			return err
		}
	}
	return nil
}

func (b *bench) budgets() error {
	err := b.prepare(fmt.Sprintf("generate zipf --requests %d --objects %d --skew 0.6 -o wide.parquet", b.requests, b.requests/2))
	for _, mebibytes := range []int64{1200, 850} {
		budget := max(100, mebibytes*b.requests/20e6) << 20
		if err == nil {
			err = b.addRun("A budget of "+units.FormatBytes(budget), timeOnce,
				fmt.Sprint("wide.parquet --policy lru,arc,lfu,gdsf,belady --cache-size 10%,80% --memory ", budget))
		}
	}
	return err
}

func (b *bench) manyCells() error {
	var sizes []string
	for percent := range 100 {
		sizes = append(sizes, fmt.Sprint(percent+1, "%"))
	}
	if err := b.prepare(fmt.Sprintf("generate zipf --requests %d --objects %d -o short.parquet", b.requests/200, b.requests/2000)); err != nil {
		return err
	}
	return b.addRun("10,000 cells", timeOnce,
		"short.parquet --policy lru,fifo,sieve,s3fifo,arc,lfu,clock,random,2q,slru --seeds 10 --out cells --cache-size "+strings.Join(sizes, ","))
}

func (b *bench) longest() error {
	requests := 50 * b.requests
	experiment := fmt.Appendf(nil, "version: 1\ngenerator: {kind: zipf, requests: %d, objects: %d}\n", requests, requests/20)
	if err := os.WriteFile(filepath.Join(b.dir, "longest.yaml"), experiment, 0o666); err != nil {
		return err
	}
	return b.addRun(units.FormatCount(requests)+" requests", timeOnce, "longest.yaml --policy lru,sieve,s3fifo --cache-size 10% --memory 8GiB")
}
