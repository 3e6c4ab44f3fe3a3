//go:build unix

package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"

	"github.com/streamreplay/replay/internal/base/units"
)

type cell struct {
	CacheBytes int64   `json:"cache_bytes"`
	Accesses   int64   `json:"accesses"`
	HitRatio   float64 `json:"hit_ratio"`
}

func (b *bench) besidePeer() error {
	err := b.prepare(
		fmt.Sprintf("generate zipf --requests %d --objects %d --skew 0.9 -o zipf.parquet", b.requests, b.requests/10),
		"export zipf.parquet -o zipf.csv",
		"export zipf.parquet -o zipf.oracleGeneral",
		fmt.Sprintf("generate vod --titles %d --viewings %d --arrival-rate 1 -o vod.parquet", b.requests/1500, b.requests/108),
	)
	if err != nil {
		return err
	}
	b.table.Header = []string{"Run", "Time", "Memory", "Per access", "Peer's time", "Peer's memory", "Faster by", "Smaller by"}
	csvOptions := "time-col=1,obj-id-col=2,obj-size-col=3,obj-id-is-num=1,has-header=true"
	return errors.Join(
		b.compare("One LRU cell", "zipf.parquet", "lru", "10%", "zipf.oracleGeneral", "oracleGeneral"),
		b.compare("One LRU cell, from CSV", "zipf.csv", "lru", "10%", "zipf.csv", "csv", "-t", csvOptions),
		b.compare("6 policies x 8 sizes", "zipf.parquet", "lru,fifo,s3fifo,sieve,arc,lfu", "0.1%,0.3%,1%,3%,10%,20%,40%,80%", "zipf.oracleGeneral", "oracleGeneral"),
		b.compare("One LRU cell, paced video", "vod.parquet", "lru", "10%"))
}

// compare adds a row. The peer reads what peerInput names, and is given the sizes
// in bytes, which spares it a pass to find the footprint.
func (b *bench) compare(name, trace, policies, sizes string, peerInput ...string) error {
	ours, err := timeMedian(b.dir, b.replay, []string{"run", trace, "--policy", policies, "--cache-size", sizes, "--workers", "2", "--format", "json"})
	if err != nil {
		return err
	}
	var cells []cell
	if err := json.Unmarshal(ours.output, &cells); err != nil {
		return err
	}
	row := []string{
		name, fmt.Sprintf("%.2f s", ours.seconds), units.FormatBytes(ours.peakBytes),
		fmt.Sprintf("%.1f ns", ours.seconds*1e9/float64(cells[0].Accesses)/float64(len(cells))), "-", "-", "-", "-",
	}
	b.table.Add(row...)
	if b.peer == "" || len(peerInput) == 0 {
		return nil
	}
	var bytes []string
	for i := 0; i < len(cells); i += strings.Count(policies, ",") + 1 {
		bytes = append(bytes, strconv.FormatInt(cells[i].CacheBytes, 10))
	}
	theirs, err := timeMedian(b.dir, b.peer, append([]string{peerInput[0], peerInput[1], policies, strings.Join(bytes, ","), "--num-thread", "2"}, peerInput[2:]...))
	if err != nil {
		return err
	}
	copy(row[4:], []string{
		fmt.Sprintf("%.2f s", theirs.seconds), units.FormatBytes(theirs.peakBytes),
		fmt.Sprintf("%.1fx", theirs.seconds/ours.seconds), fmt.Sprintf("%.1fx", float64(theirs.peakBytes)/float64(ours.peakBytes)),
	})
	return sameWork(name, cells[0], theirs.output)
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
