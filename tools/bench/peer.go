//go:build unix

package main

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/streamreplay/replay/internal/base/units"
)

type cell struct {
	Policy      string  `json:"policy"`
	CacheBytes  int64   `json:"cache_bytes"`
	Accesses    int64   `json:"accesses"`
	HitRatio    float64 `json:"hit_ratio"`
	OriginBytes int64   `json:"origin_bytes"`
}

// row is a run of ours, and whatever can be set beside it.
type row struct {
	name, trace, flags string
	// beside returns no timing if its program is not there.
	beside func(r row, ours []cell) (*timing, error)
}

func (b *bench) besidePeer() error {
	const (
		oneCell    = "--policy lru --cache-size 10%"
		sweep      = "--policy lru,fifo,s3fifo,sieve,arc,lfu --cache-size 0.1%,0.3%,1%,3%,10%,20%,40%,80%"
		defaults   = "--policy lru,fifo,lfu,sieve,s3fifo,arc,gdsf,lru-k,playhead,belady --cache-size 1%,2%,5%,10%,20%,40%"
		csvOptions = "time-col=1,obj-id-col=2,obj-size-col=3,obj-id-is-num=1,has-header=true"
	)
	b.table.Header = []string{"Run", "Time", "Memory", "Per access", "Other's time", "Other's memory", "Faster by", "Smaller by"}
	oracle := b.peerOn("zipf.oracleGeneral", "oracleGeneral")
	var failures []error
	for _, r := range []row{
		{"One LRU cell", "zipf.parquet", oneCell, oracle},
		{"One LRU cell, from CSV", "zipf.csv", oneCell, b.peerOn("zipf.csv", "csv", "-t", csvOptions)},
		{"6 policies x 8 sizes", "zipf.parquet", sweep, oracle},
		{"One LRU cell, paced video", "vod.parquet", oneCell, nil},
		{"One LRU cell, --server http", "zipf.parquet", oneCell + " --server http", nil},
		{"One cell, --server nginx", "zipf.parquet", "--cache-size 10% --server nginx", nil},
		{"The default run, Zipf", "short-zipf.parquet", defaults, b.olderRelease},
		{"The default run, video", "short-vod.parquet", defaults, b.olderRelease},
	} {
		if strings.Contains(r.name, b.only) {
			failures = append(failures, b.measure(r))
		}
	}
	return errors.Join(failures...)
}

// provide makes a trace unless it is there. The older release makes those that it must read.
func (b *bench) provide(trace string) error {
	if _, err := os.Stat(filepath.Join(b.dir, trace)); err == nil {
		return nil
	}
	name, short := strings.CutPrefix(trace, "short-")
	maker, requests := b.replay, b.requests
	if short {
		maker, requests = cmp.Or(b.baseline, b.replay), requests/5
	}
	var command string
	switch name {
	case "zipf.parquet":
		command = fmt.Sprintf("generate zipf --requests %d --objects %d --skew 0.9", requests, requests/10)
	case "vod.parquet":
		command = fmt.Sprintf("generate vod --titles %d --viewings %d --arrival-rate 1", requests/1500, requests/108)
	default:
		if err := b.provide("zipf.parquet"); err != nil {
			return err
		}
		command = "export zipf.parquet"
	}
	_, err := timeOnce(b.dir, maker, append(strings.Fields(command), "-o", trace))
	return err
}

func (b *bench) timeReplay(program string, r row) (run timing, cells []cell, err error) {
	if run, err = b.timeMedian(b.dir, program, strings.Fields("run --workers 2 --format json "+r.trace+" "+r.flags)); err == nil {
		err = json.Unmarshal(run.output, &cells)
	}
	return run, cells, err
}

func (b *bench) measure(r row) error {
	if err := b.provide(r.trace); err != nil {
		return err
	}
	ours, cells, err := b.timeReplay(b.replay, r)
	if err != nil {
		return err
	}
	line := []string{
		r.name, fmt.Sprintf("%.2f s", ours.seconds), units.FormatBytes(ours.peakBytes),
		fmt.Sprintf("%.1f ns", ours.seconds*1e9/float64(cells[0].Accesses)/float64(len(cells))), "-", "-", "-", "-",
	}
	var theirs *timing
	if r.beside != nil {
		theirs, err = r.beside(r, cells)
	}
	if theirs != nil && err == nil {
		copy(line[4:], []string{
			fmt.Sprintf("%.2f s", theirs.seconds), units.FormatBytes(theirs.peakBytes),
			fmt.Sprintf("%.1fx", theirs.seconds/ours.seconds), fmt.Sprintf("%.1fx", float64(theirs.peakBytes)/float64(ours.peakBytes)),
		})
	}
	b.table.Add(line...)
	return err
}

// peerOn gives the peer the sizes in bytes, which spares it a pass to find the footprint.
func (b *bench) peerOn(trace, format string, options ...string) func(row, []cell) (*timing, error) {
	return func(r row, ours []cell) (*timing, error) {
		if b.peer == "" {
			return nil, nil
		}
		if err := b.provide(trace); err != nil {
			return nil, err
		}
		var policies, sizes []string
		for _, c := range ours {
			if c.CacheBytes == ours[0].CacheBytes {
				policies = append(policies, c.Policy)
			}
			if c.Policy == ours[0].Policy {
				sizes = append(sizes, strconv.FormatInt(c.CacheBytes, 10))
			}
		}
		theirs, err := b.timeMedian(b.dir, b.peer, append([]string{trace, format, strings.Join(policies, ","), strings.Join(sizes, ","), "--num-thread", "2"}, options...))
		if err != nil {
			return nil, err
		}
		return &theirs, sameWork(r.name, ours[0], theirs.output)
	}
}

// olderRelease must count the same in every cell but playhead's, whose decisions may change between releases.
func (b *bench) olderRelease(r row, ours []cell) (*timing, error) {
	if b.baseline == "" {
		return nil, nil
	}
	theirs, cells, err := b.timeReplay(b.baseline, r)
	if err == nil && !slices.EqualFunc(ours, cells, func(a, b cell) bool { return a == b || a.Policy == "playhead" }) {
		err = fmt.Errorf("%s: %s gives other counts", r.name, b.baseline)
	}
	return &theirs, err
}

var missRatio = regexp.MustCompile(`req, miss ratio ([0-9.]+)`)

// sameWork checks the first cell against the four decimals that the peer prints.
func sameWork(name string, first cell, peerOutput []byte) error {
	match := missRatio.FindSubmatch(peerOutput)
	if match == nil {
		return fmt.Errorf("%s: the peer printed no miss ratio", name)
	}
	if theirs, _ := strconv.ParseFloat(string(match[1]), 64); math.Abs(1-first.HitRatio-theirs) > 0.00006 {
		return fmt.Errorf("%s: our miss ratio is %.5f and the peer's is %.4f", name, 1-first.HitRatio, theirs)
	}
	return nil
}
