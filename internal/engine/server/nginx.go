package server

import (
	"cmp"
	"slices"
	"strings"

	"github.com/streamreplay/replay/internal/base/numeric"
)

type nginxSettings struct{ inactive, keys, managerFiles, managerSleep int64 }

var _ = register(&Model{
	Name: "nginx", SizeSetting: "max_size", keeper: newManager, keepsHouse: true,
	Summary: "proxy_cache: one LRU queue, which a manager trims in rounds. Whole objects, unless slice is set.",
	quirks: func(r *rules) {
		r.ttl, r.overhead, r.block = unset, 600, 4<<10
		r.refusesCookies, r.ignoresAge, r.countsInWholeSeconds, r.fetchesWhole, r.refusesExpired = true, true, true, true, true
		r.nginx.keys = forever
	},
	Parameters: []Parameter{
		size("max_size", "", "the size of the cache, in place of --cache-size", func(r *rules, v int64) { r.capacity = v }),
		duration("inactive", "10m", "an entry that is not asked for in this time is removed, fresh or not", func(r *rules, v int64) { r.nginx.inactive = v }),
		size("keys_zone", "", "memory for keys, of which a MiB holds 8,000 (default ample)", func(r *rules, v int64) { r.nginx.keys = max(1, v/131) }),
		count("manager_files", "100", 1, 1<<31, "most removals in a round", func(r *rules, v int64) { r.nginx.managerFiles = v }),
		duration("manager_sleep", "50ms", "the pause after a full round", func(r *rules, v int64) { r.nginx.managerSleep = max(v, 1000) }),
		duration("manager_threshold", "200ms", "the longest round; removals are taken as instant, so it changes nothing", func(*rules, int64) {}),
		toggle("proxy_cache", "on", "off passes every request on", func(r *rules, v bool) { r.off = !v }),
		parameter("proxy_cache_valid", "off", "a time like 10m, or off", "the lifetime of a response that states none; off stores none of them",
			or("off", unset, parseTime), func(r *rules, v int64) { r.ttl, r.sliceTTL = v, v }),
		parameter("proxy_cache_valid_206", "", "a time like 10m, or off", "the same for slices (default as proxy_cache_valid)",
			or("off", unset, parseTime), func(r *rules, v int64) { r.sliceTTL = v }),
		parameter("proxy_ignore_headers", "", "headers joined by +, of Cache-Control, Expires and Set-Cookie", "what in a response is not obeyed",
			parseIgnored, func(r *rules, v []string) {
				r.ignoresHeaders, r.refusesCookies = slices.Contains(v, "cache-control"), !slices.Contains(v, "set-cookie")
			}),
		toggle("proxy_cache_revalidate", "off", "ask whether an expired entry has changed, rather than fetch it again", func(r *rules, v bool) { r.revalidates = v }),
		choice("proxy_cache_use_stale", "updating serves an expired entry while another request refreshes it", []string{"off", "updating"}, func(r *rules, v string) {
			if v == "updating" {
				r.stale = forever
			}
		}),
		toggle("proxy_cache_background_update", "off", "with that, serve the refreshing request from the cache too", func(r *rules, v bool) { r.refreshesBehindStale = v }),
		toggle("proxy_cache_lock", "off", "let one request fetch a new entry, while the others wait", collapseBy(lock)),
		duration("proxy_cache_lock_timeout", "5s", "the longest wait, after which a request fetches for itself", func(r *rules, v int64) { r.lockTimeout = v }),
		duration("proxy_cache_lock_age", "5s", "a lock this old passes to another request", func(r *rules, v int64) { r.lockAge = v }),
		count("proxy_cache_min_uses", "1", 1, mostUses, "the request at which an entry is stored", func(r *rules, v int64) { r.minUses = v }),
		size("proxy_cache_max_range_offset", "", "a range that starts here or later and misses is passed on", func(r *rules, v int64) { r.passRangesFrom = v }),
		size("slice", "0", "cache slices of this size; 0 is whole objects", func(r *rules, v int64) { r.slice = v }),
	},
})

func parseIgnored(text string) (headers []string, valid bool) {
	headers = strings.Split(strings.ToLower(text), "+")
	return headers, !slices.ContainsFunc(headers, func(header string) bool {
		return !slices.Contains([]string{"cache-control", "expires", "set-cookie"}, header)
	})
}

const (
	longestSleep = 10 // seconds
	loaderStarts = 60 * second
)

// manager is nginx's cache manager. Every key that has been looked up is in its
// queue, stored or not, and an entry's stamp is the second of its last lookup.
type manager struct {
	nginxSettings
	*tier
	queue queue
	// mostKeys falls below keys once the zone has been full.
	mostKeys int64
	// sleptAt is the last round, while the queue is empty and none is scheduled.
	sleptAt          int64
	isAsleep, loaded bool
}

func newManager(t *tier) keeper {
	m := &manager{nginxSettings: t.rules[0].nginx, tier: t, queue: newQueue(t), isAsleep: true}
	m.mostKeys = m.keys
	return m
}

// seconds counts whole seconds as the server's own clock does.
func (m *manager) seconds() int64 { return (m.now + m.phase) / second }

func (m *manager) looked(s segment) {
	if !m.loaded && m.now >= loaderStarts {
		m.load()
	}
	if m.queue.count >= m.keys && m.entries[s].state&queued == 0 {
		m.mostKeys = m.queue.count - m.queue.count/8
		m.removeOldest()
	}
	m.queue.renew(s)
	m.entries[s].stamp = uint32(m.seconds())
	if m.isAsleep {
		m.isAsleep = false
		m.wakeAt(m.sleptAt + roundUp(m.now-m.sleptAt+1, longestSleep*second))
	}
}

// load requeues every file, in the order of the hashes that name them.
func (m *manager) load() {
	m.loaded = true
	var files []segment
	for s := range m.queue.all() {
		if m.entries[s].state&stored != 0 {
			files = append(files, s)
		}
	}
	slices.SortFunc(files, func(a, b segment) int { return cmp.Compare(numeric.Mix(uint64(a)), numeric.Mix(uint64(b))) })
	for _, s := range files {
		m.queue.renew(s)
		m.entries[s].stamp = uint32((loaderStarts + m.phase) / second)
	}
}

func (m *manager) admit(s segment) bool {
	if m.entries[s].state&queued == 0 {
		m.looked(s)
	}
	return true
}

func (m *manager) unstored(s segment) {
	if e := &m.entries[s]; e.fetches == 0 && m.rulesOf(s).minUses == 1 {
		m.queue.remove(s)
	}
}

func (m *manager) remove(s segment, why Reason) {
	m.entries[s].uses = 0
	m.drop(s, why)
	m.queue.remove(s)
}

func (m *manager) round() {
	if !m.loaded && m.now >= loaderStarts {
		m.load()
	}
	left := m.managerFiles
	sleep := m.removeIdle(&left) * second
	for left > 0 && (m.held >= m.capacity || m.queue.count >= m.mostKeys) {
		if !m.removeOldest() {
			sleep = second
			break
		}
		left--
	}
	if left == 0 {
		sleep = m.managerSleep
	}
	if m.isAsleep, m.sleptAt = m.queue.count == 0, m.now; !m.isAsleep {
		m.wakeAt(m.now + sleep)
	}
}

// removeIdle returns the seconds until the next key will be idle, or longestSleep.
func (m *manager) removeIdle(left *int64) int64 {
	for ; *left > 0 && m.queue.count > 0; *left-- {
		s := m.queue.oldest()
		if wait := m.inactive/second - int64(uint32(m.seconds())-m.entries[s].stamp); wait > 0 {
			return min(wait, longestSleep)
		}
		if m.entries[s].fetches > 0 {
			m.looked(s)
		} else {
			m.remove(s, Inactive)
		}
	}
	return longestSleep
}

// removeOldest passes over the first few keys that are in use.
func (m *manager) removeOldest() bool {
	if m.queue.count == 0 {
		return false
	}
	victim, tries := m.queue.oldest(), 20
	if m.entries[victim].fetches > 0 {
		for victim = range m.queue.all() {
			if tries--; tries == 0 || m.entries[victim].fetches == 0 {
				break
			}
		}
	}
	if m.entries[victim].fetches > 0 {
		return false
	}
	m.remove(victim, Evicted)
	return true
}
