package advise

import (
	"fmt"
	"math/bits"
	"slices"
	"strings"
	"time"

	"github.com/streamreplay/replay/app/internal/nginxconf"
	"github.com/streamreplay/replay/internal/base/units"
	"github.com/streamreplay/replay/internal/engine/rows"
)

// product is what one kind of server offers, and how its configuration says so.
type product struct {
	// levers proposes changes of parameters, for the reasons that bytes were fetched.
	levers func(situation) []options
	line   func(name, value string) string
	resize func(bytes int64) string
	// rekey drops the whole query, or is empty if that takes a plugin.
	rekey string
}

var products = map[string]product{
	"nginx": {levers: nginxLevers, line: nginxLine},
	"varnish": {
		levers: varnishLevers,
		line: func(name, value string) string {
			return fmt.Sprintf("varnishd -p %s=%.0f", name, timeOf(value).Seconds())
		},
		resize: func(bytes int64) string { return "varnishd -s malloc," + nginxconf.FormatSize(bytes) },
		rekey:  `sub vcl_hash { hash_data(regsub(req.url, "\?.*", "")); hash_data(req.http.host); return (lookup); }`,
	},
	"squid": {
		levers: squidLevers, line: squidLine,
		resize: func(bytes int64) string { return fmt.Sprintf("cache_dir ufs FOLDER %d 16 256", mebibytes(bytes)) },
	},
	"trafficserver": {
		levers: trafficServerLevers,
		line: func(name, value string) string {
			return "CONFIG " + records[name] + " INT " + strings.Replace(value, "on", "1", 1)
		},
		resize: func(bytes int64) string { return fmt.Sprintf("FOLDER %dM  # in storage.config", mebibytes(bytes)) },
		rekey:  "@plugin=cachekey.so @pparam=--remove-all-params=true  # on the rule in remap.config",
	},
	"http": {
		levers: httpLevers,
		line:   func(name, value string) string { return "--server http:" + name + "=" + value },
		resize: func(bytes int64) string { return fmt.Sprint("--cache-size ", bytes) },
	},
}

const (
	day = 24 * time.Hour

	servesLonger = "a changed object is served unchanged for longer"
	waiters      = "requests for an object that is being fetched wait for that fetch"
	asksFirst    = "the origin must answer conditional requests truthfully"
)

func mebibytes(bytes int64) int64 { return (bytes-1)>>20 + 1 }

// timeOf reads a parameter. Whatever is not a time, such as off, is 0.
func timeOf(value string) time.Duration {
	if parsed, isNginx := nginxconf.ParseTime(value); isNginx {
		return parsed
	} else if value == "forever" {
		return 1 << 62
	}
	parsed, _ := units.ParseDuration(value)
	return parsed
}

// roundTime returns the first round time of at least some length, or "" beyond a year.
func roundTime(least time.Duration) string {
	for _, round := range []time.Duration{time.Minute, 10 * time.Minute, time.Hour, day, 7 * day, 30 * day, 365 * day} {
		if round >= least {
			return nginxconf.FormatTime(round)
		}
	}
	return ""
}

func (s situation) longer(name string) string {
	return roundTime(4 * min(timeOf(s.Value(name)), 365*day))
}

// ample is a time that outlasts the log, where the parameter does not already.
func (s situation) ample(name string) string {
	span := time.Duration(min(s.summary.LastTime-s.summary.FirstTime, (30*day).Microseconds())) * time.Microsecond
	if least := timeOf(s.Value(name)); least < span {
		return roundTime(max(span, 4*least, time.Hour))
	}
	return ""
}

func when(condition bool, offered options) options {
	if !condition {
		return nil
	}
	return offered
}

func nginxLevers(s situation) []options {
	r := s.result
	uses := slices.Concat(
		when(s.suffers(r.OriginBytesRefused), s.try("proxy_cache_min_uses", "", "more is written to disk", "1")),
		when(s.suffers(r.OriginBytesEvicted) && !s.shielded, s.try("proxy_cache_min_uses", "", "a new object is fetched that many times before it is kept", "2", "3")))
	lifetime := "proxy_cache_valid"
	if s.Value("slice") != "0" {
		lifetime += "_206"
	}
	keys, _ := nginxconf.ParseSize(s.Value("keys_zone"))
	const bytesPerKey = 128
	return []options{
		when(s.suffers(r.OriginBytesInactive, r.OriginBytesRefused), s.inactive()),
		when(s.suffers(r.OriginBytesConcurrent), s.lock()),
		when(s.suffers(r.OriginBytesExpired), s.try("proxy_cache_revalidate", "", asksFirst, "on")),
		s.slices(),
		uses,
		when(keys > 0 && r.SegmentsHeld*bytesPerKey > keys/2*r.Edges && s.suffers(r.OriginBytesEvicted),
			s.try("keys_zone", MoreMemory, "that much shared memory, and a restart", nginxconf.FormatSize(8*keys))),
		when(s.suffers(r.OriginBytesExpired, r.OriginBytesUncacheable), s.try(lifetime, StaleContent, servesLonger+"; it applies where the origin states no lifetime", s.longer(lifetime))),
		when(s.suffers(min(r.OriginBytesExpired, r.OriginBytesConcurrent)),
			s.try("proxy_cache_use_stale", StaleContent, "an expired object is served while it is refreshed", "updating")),
	}
}

func (s situation) inactive() options {
	offered := s.try("inactive", "", "idle objects stay on disk until max_size pushes them out; freshness does not change",
		roundTime(max(time.Hour, 4*min(timeOf(s.Value("inactive")), 365*day))), s.ample("inactive"))
	if !s.again || offered == nil || !s.lacks("proxy_cache_revalidate", "on") {
		return offered
	}
	// An object that is kept only to expire saves nothing, unless it is revalidated.
	both := offered[len(offered)-1]
	both.To, both.Price = both.To+", with proxy_cache_revalidate on", both.Price+"; "+asksFirst
	both.parameters = append(both.parameters, "proxy_cache_revalidate=on")
	return options{both}
}

func (s situation) lock() options {
	offered := s.try("proxy_cache_lock", "", waiters+", and look again every 500 ms", "on")
	if offered != nil && !s.again || min(timeOf(s.Value("proxy_cache_lock_timeout")), timeOf(s.Value("proxy_cache_lock_age"))) >= time.Minute {
		return offered
	}
	// A lock is in vain where fetches outlast it.
	patient := &Change{Setting: "proxy_cache_lock_timeout", From: s.Value("proxy_cache_lock_timeout"), To: "1m", Tier: s.tier}
	if offered != nil {
		patient = offered[0]
		patient.To += ", with timeouts of 1m"
	}
	patient.Price = waiters + ", for up to a minute"
	patient.parameters = append(patient.parameters, "proxy_cache_lock_timeout=1m", "proxy_cache_lock_age=1m")
	return options{patient}
}

// slices offers sizes round that of the mean request, the largest first, since each slice is a request to the origin.
func (s situation) slices() options {
	if s.summary.PartialRows == 0 || s.summary.Traits&rows.Ranged == 0 && s.summary.Traits&rows.SizeFromBytes != 0 {
		return nil
	}
	middle := min(max(int64(1)<<bits.Len64(uint64(s.summary.BytesRequested/s.summary.Rows))/2, 256<<10), 16<<20)
	risk, price := Risk(""), "the key changes, so the cache starts empty once; the origin must answer ranges, and not change a file in place"
	if s.Value("proxy_cache_background_update") == "on" {
		risk, price = ByHand, "nginx's background updates do not work with slices, so turn those off first"
	}
	offered := s.try("slice", risk, price, nginxconf.FormatSize(4*middle), nginxconf.FormatSize(middle), nginxconf.FormatSize(middle/4))
	for _, change := range offered {
		if change.From == "0" {
			change.From = "off"
		}
	}
	return offered
}

// nginxLine is for a server whose configuration was not given.
func nginxLine(name, value string) string {
	switch name {
	case "keys_zone":
		value = "NAME:" + value
		fallthrough
	case "max_size", "inactive":
		return name + "=" + value + "  # on the proxy_cache_path line"
	case "slice":
		return "slice " + value + ";\nproxy_cache_key $scheme$proxy_host$request_uri$slice_range;  # your key, and $slice_range\n" +
			"proxy_set_header Range $slice_range;  # beside the location's other headers\n# and add 206 to proxy_cache_valid"
	case "proxy_cache_valid_206":
		return "proxy_cache_valid 206 " + value + ";"
	}
	return name + " " + value + ";"
}

func varnishLevers(s situation) []options {
	expires := s.suffers(s.result.OriginBytesExpired)
	return []options{
		when(expires, s.try("default_keep", "", "expired objects stay in memory to be revalidated; "+asksFirst, s.longer("default_keep"), s.ample("default_keep"))),
		when(expires, s.try("default_ttl", StaleContent, servesLonger, s.longer("default_ttl"))),
		when(expires, s.try("default_grace", StaleContent, "an expired object is served for longer while it is refreshed", s.longer("default_grace"))),
	}
}

func squidLevers(s situation) []options {
	r := s.result
	return []options{
		when(s.suffers(r.OriginBytesEvicted), s.try("replacement", "", "a restart; the line goes before cache_dir", "lru", "lfuda", "gdsf")),
		when(s.suffers(r.OriginBytesConcurrent), s.try("collapsed_forwarding", "", waiters, "on")),
		when(s.suffers(r.OriginBytesRefused), s.try("maximum_object_size", "", "large objects push out small ones; the line goes before cache_dir", "64m", "1g")),
		when(s.suffers(r.OriginBytesRefused) && s.summary.PartialRows > 0, s.try("range_offset_limit", "", "a range that misses waits for all that comes before it", "none")),
	}
}

func squidLine(name, value string) string {
	switch bytes, isSize := nginxconf.ParseSize(value); {
	case name == "replacement" && value != "lru":
		return "cache_replacement_policy heap " + strings.ToUpper(value)
	case name == "replacement":
		return "cache_replacement_policy lru"
	case isSize:
		return fmt.Sprintf("%s %d MB", name, mebibytes(bytes))
	}
	return name + " " + value
}

var records = map[string]string{
	"enable_read_while_writer": "proxy.config.cache.enable_read_while_writer",
	"max_doc_size":             "proxy.config.cache.max_doc_size",
	"required_headers":         "proxy.config.http.cache.required_headers",
}

func trafficServerLevers(s situation) []options {
	r := s.result
	return []options{
		when(s.suffers(r.OriginBytesConcurrent), s.try("enable_read_while_writer", "", waiters, "on")),
		when(s.suffers(r.OriginBytesRefused) && s.Value("max_doc_size") != "", s.try("max_doc_size", "", "large objects push out small ones", "0")),
		when(s.suffers(r.OriginBytesUncacheable), s.try("required_headers", StaleContent, "responses that state no lifetime are stored too", "0")),
	}
}

func httpLevers(s situation) []options {
	r := s.result
	return []options{
		when(s.suffers(r.OriginBytesExpired), s.try("revalidate", "", asksFirst, "on")),
		when(s.suffers(r.OriginBytesConcurrent), s.try("collapse", "", waiters, "on")),
		when(s.suffers(r.OriginBytesExpired), s.try("ttl", StaleContent, servesLonger, s.longer("ttl"))),
	}
}
