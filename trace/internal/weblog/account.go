package weblog

import (
	"bytes"
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/streamreplay/replay/internal/base/units"
	"github.com/streamreplay/replay/internal/engine/rows"
)

// skipReason has one of its fields set.
type skipReason struct {
	method string
	status int
	cause  string
}

func (r skipReason) String() string {
	switch {
	case r.method != "":
		return "method " + r.method
	case r.status != 0:
		return fmt.Sprint("status ", r.status)
	}
	return r.cause
}

// counts is what became of some lines.
type counts struct {
	kept, unreadable                            int64
	skipped                                     map[skipReason]int64
	unplaced, severalRanges, withHeaders, short int64
	marked, odd, sliced                         int64
	addresses                                   firstAddresses
}

func (c *counts) skip(reason skipReason) {
	if c.skipped == nil {
		c.skipped = map[skipReason]int64{}
	}
	c.skipped[reason]++
}

func oneIf(holds bool) int64 {
	if holds {
		return 1
	}
	return 0
}

func (c *counts) keep(r *record, part extent, traits int64) {
	c.kept++
	c.unplaced += oneIf(part.unplaced)
	c.severalRanges += oneIf(part.severalRanges)
	c.withHeaders += oneIf(part.withHeaders)
	c.short += oneIf(r.short)
	c.marked += oneIf(traits&(rows.LoggedHit|rows.LoggedMiss) != 0)
}

func (c *counts) add(more counts) {
	c.kept, c.unreadable, c.short = c.kept+more.kept, c.unreadable+more.unreadable, c.short+more.short
	c.unplaced, c.severalRanges, c.withHeaders = c.unplaced+more.unplaced, c.severalRanges+more.severalRanges, c.withHeaders+more.withHeaders
	c.marked, c.odd, c.sliced = c.marked+more.marked, c.odd+more.odd, c.sliced+more.sliced
	for _, address := range more.addresses {
		c.addresses.count(address.hash, address.rows)
	}
	if c.skipped == nil {
		c.skipped = map[skipReason]int64{}
	}
	for reason, count := range more.skipped {
		c.skipped[reason] += count
	}
}

func (c *counts) lines() int64 {
	total := c.kept + c.unreadable
	for _, count := range c.skipped {
		total += count
	}
	return total
}

func (c *counts) String() string {
	return "kept " + units.FormatCount(c.kept) + " of " + units.FormatCount(c.lines()) + " lines"
}

// reasons lists why lines were skipped, the commonest first.
func (c *counts) reasons() string {
	reasons := slices.SortedFunc(maps.Keys(c.skipped), func(a, b skipReason) int {
		return cmp.Or(cmp.Compare(c.skipped[b], c.skipped[a]), strings.Compare(a.String(), b.String()))
	})
	var parts []string
	for _, reason := range reasons {
		parts = append(parts, reason.String()+": "+units.FormatCount(c.skipped[reason]))
	}
	if c.unreadable > 0 {
		parts = append(parts, "unreadable: "+units.FormatCount(c.unreadable))
	}
	return strings.Join(parts, ", ")
}

func (c *counts) notes() (notes []string) {
	if skipped := c.lines() - c.kept; skipped > 0 {
		notes = append(notes, fmt.Sprintf("%s and skipped %s (%s)", c, units.FormatCount(skipped), c.reasons()))
	}
	for _, note := range []struct {
		count int64
		text  string
	}{
		{c.unplaced, "206 responses with no range logged, each taken to start at 0 (log Content-Range to place them)"},
		{c.severalRanges, "responses to several ranges, each taken as one run of bytes from the first"},
		{c.withHeaders, "rows whose bytes include the response's headers, as the log has no other count"},
		{c.short, "lines that end before their format does, read as far as they go"},
		{min(c.marked, 1) * (c.kept - c.marked), "rows logged as neither a hit nor a miss, left out of the logged hit ratios"},
		{c.sliced, "206 responses with an empty Content-Range; if log_subrequest is on, its slices were counted as requests, so give --server-config"},
		{c.odd, "values of max_age, fetch_time or a true-or-false column that are no such thing, left out"},
	} {
		if note.count > 0 {
			notes = append(notes, note.text+": "+units.FormatCount(note.count))
		}
	}
	return append(notes, c.addresses.notes(c.kept)...)
}

// isHit reads a cache's word for what it did. A hit is a body that came from the
// cache, even if the origin was asked whether it is still fresh. Of a list, the
// last is the cache nearest the viewer.
func isHit(result []byte) (hit, marked bool) {
	if len(result) == 0 {
		return false, false
	}
	if bytes.HasPrefix(result, []byte("TCP_")) {
		result, _, _ = bytes.Cut(result, []byte(":")) // Squid's route follows
	}
	var buffer [32]byte
	word := buffer[:0]
	for _, c := range bytes.TrimSpace(result[bytes.LastIndexByte(result, ',')+1:]) {
		if c-'A' < 26 {
			c += 'a' - 'A'
		}
		word = append(word, c)
	}
	switch string(word) {
	case "hit", "1", "true", "stale", "updating", "revalidated":
		return true, true
	case "miss", "0", "false", "expired", "dynamic", "unknown", "none", "private_nostore", "cache_noconfig":
		return false, true
	}
	has := func(part string) bool { return bytes.Contains(word, []byte(part)) }
	if has("miss") || has("pass") || has("_modified") || has("refresh_fail_err") {
		return false, true
	}
	hit = has("hit") || has("unmodified") || has("refresh_fail_old")
	return hit, hit
}
