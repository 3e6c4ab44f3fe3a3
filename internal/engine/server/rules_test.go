package server_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/streamreplay/replay/harness"
	"github.com/streamreplay/replay/internal/engine/server"
	"github.com/streamreplay/replay/policies"
	"github.com/streamreplay/replay/tools/trial"
	"github.com/streamreplay/replay/trace"
)

type why = [server.Reasons]int64

func TestEachRuleOnAWorkedCase(t *testing.T) {
	const (
		lifetimes = "time,object,size,max_age\n0,a,100,10\n5,a,100,10\n15,a,100,10\n16,a,100,10\n"
		changes   = "time,object,size,max_age\n0,a,100,10\n15,a,120,10\n30,a,120,10\n"
		slow      = "time,object,size,max_age,fetch_time\n0,a,100,60,2\n1,a,100,60,\n9,a,100,60,\n"
		slower    = "time,object,size,max_age,fetch_time\n0,a,100,60,20\n1,a,100,60,\n"
		unstated  = "time,object,size,max_age\n0,a,100,\n1,a,100,\n200,a,100,\n201,b,1,60\n"
		private   = "time,object,size,cacheable\n0,a,100,false\n1,a,100,false\n"
		idle      = "time,object,size,max_age\n0,a,100,9999\n45,a,100,9999\n"
		ranges    = "time,object,size,offset,length,max_age\n0,a,10000,100,10,99\n5,a,10000,200,10,99\n"
	)
	for _, c := range []struct {
		csv, flags string
		requests   int64
		want       why
	}{
		{lifetimes, "--server http", 2, why{server.First: 100}},
		{lifetimes, "--server http:revalidate=off", 2, why{server.First: 100, server.Expired: 100}},
		{changes, "--server http", 3, why{server.First: 100, server.Expired: 120}},
		{unstated, "--server http:ttl=100s:revalidate=off", 3, why{server.First: 101, server.Expired: 100}},
		{private, "--server http", 2, why{server.Uncacheable: 200}},
		{slow, "--server http", 1, why{server.First: 100}},
		{slow, "--server http:collapse=off", 2, why{server.First: 100, server.Concurrent: 100}},
		{lifetimes, "--server http:overhead=1g", 4, why{server.First: 100, server.Refused: 300}},

		{slow, "--server nginx", 2, why{server.First: 100, server.Concurrent: 100}},
		{slow, "--server nginx:proxy_cache_lock=on", 1, why{server.First: 100}},
		{slower, "--server nginx:proxy_cache_lock=on:proxy_cache_lock_age=1m", 2, why{server.First: 100, server.Concurrent: 100}},
		{slower, "--server nginx:proxy_cache_lock=on:proxy_cache_lock_age=1m:proxy_cache_lock_timeout=1m", 1, why{server.First: 100}},
		{unstated, "--server nginx", 4, why{server.First: 1, server.Uncacheable: 300}},
		{unstated, "--server nginx:proxy_cache_valid=1h", 2, why{server.First: 101}},
		{private, "--server nginx:proxy_cache_valid=1h:proxy_ignore_headers=Cache-Control", 1, why{server.First: 100}},
		{idle, "--server nginx:inactive=30s", 2, why{server.First: 100, server.Inactive: 100}},
		{lifetimes, "--server nginx:proxy_cache_min_uses=2", 3, why{server.First: 100, server.Refused: 100, server.Expired: 100}},
		{ranges, "--server nginx", 1, why{server.First: 10000}},
		{ranges, "--server nginx:slice=1k", 1, why{server.First: 1024}},

		{lifetimes, "--server varnish", 2, why{server.First: 100}},
		{lifetimes, "--server varnish:default_grace=0s", 2, why{server.First: 100, server.Expired: 100}},
		{lifetimes, "--server varnish:default_grace=0s:default_keep=1m", 2, why{server.First: 100}},
		{"time,object,size,max_age,fetch_time\n0,a,100,10,3\n12,a,100,10,\n", "--server varnish:default_grace=0s", 1, why{server.First: 100}},
		{ranges, "--server squid", 2, why{server.First: 10, server.Refused: 10}},
		{ranges, "--server squid:range_offset_limit=none", 1, why{server.First: 10000}},
		{lifetimes, "--server squid:maximum_object_size=99", 4, why{server.First: 100, server.Refused: 300}},
		{unstated, "--server trafficserver", 4, why{server.First: 1, server.Uncacheable: 300}},

		{idle, "--server nginx:inactive=30s:max_size=1m --shield-size 1MB", 2, why{server.First: 100, server.Inactive: 100}},
		{lifetimes, "--server http --edges 4:route=random --shield-size 1MB", 2, why{server.First: 100}},
	} {
		policy := "own"
		if strings.Contains(c.flags, "http") {
			policy = "lru"
		}
		r := trial.Run(t, trial.Text(t, c.csv), "--cache-size 100MB --policy "+policy+" "+c.flags)[0]
		if reasonsOf(r) != c.want || r.OriginRequests != c.requests {
			t.Errorf("%s on\n%sgot %v in %d requests, want %v in %d", c.flags, c.csv, reasonsOf(r), r.OriginRequests, c.want, c.requests)
		}
	}
}

func accessLog(t *testing.T, lines ...string) *trace.Trace {
	t.Helper()
	options := trace.Options{LogFormat: `$msec $request_method $uri $status $body_bytes_sent "$sent_http_cache_control" "$sent_http_etag"`}
	return trial.Keep(trace.Open(t.Context(), options, trial.File(t, "access.log", []byte(strings.Join(lines, "\n")+"\n"))))(t)
}

func TestWhatOnlyALogCanSay(t *testing.T) {
	for name, c := range map[string]struct {
		lines []string
		want  why
	}{
		"a purge": {
			[]string{`1000.1 GET /a 200 100 "max-age=99" "-"`, `1001.1 PURGE /a 200 9 "-" "-"`, `1002.1 GET /a 200 100 "max-age=99" "-"`},
			why{server.First: 100, server.Expired: 100},
		},
		"a 304 that fetches": {
			[]string{`1000.1 GET /a 200 100 "max-age=5" "x"`, `1010.1 GET /a 304 0 "max-age=5" "y"`, `1011.1 GET /a 200 100 "max-age=5" "y"`},
			why{server.First: 100, server.Expired: 100},
		},
		"a client that hung up": {
			[]string{`1000.1 GET /a 200 70000 "max-age=5" "-"`, `1010.1 GET /a 200 900000 "max-age=5" "-"`, `1020.1 GET /a 200 80000 "max-age=5" "-"`},
			why{server.First: 900000},
		},
		"an object that shrank": {
			[]string{`1000.1 GET /a 200 900000 "max-age=5" "-"`, `1010.1 GET /a 200 80000 "max-age=5" "-"`, `1011.1 GET /a 200 80000 "max-age=5" "-"`},
			why{server.First: 900000, server.Expired: 80000},
		},
	} {
		if r := trial.Run(t, accessLog(t, c.lines...), "--cache-size 1GB --policy own --server nginx:proxy_cache_revalidate=on")[0]; reasonsOf(r) != c.want {
			t.Errorf("%s: got %v, want %v", name, reasonsOf(r), c.want)
		}
	}
}

// keeper was written before policies could be told of a removal.
type keeper struct {
	cache *policies.Cache
	calls *string
}

func (k keeper) Hit(policies.Segment) { *k.calls += "hit " }

func (k keeper) Miss(s policies.Segment) {
	if *k.calls += "miss "; k.cache.Fits(s) {
		k.cache.Store(s)
	}
}

func TestAPolicyThatCannotForgetKeepsTheSpaceAndIsToldOfAHit(t *testing.T) {
	var calls string
	sweep := trial.Sweep(t, "--cache-size 100 --server http")
	sweep.Policies = []policies.Spec{{Text: "old", Definition: policies.Definition{
		New: func(cache *policies.Cache, _ policies.Args) policies.Policy { return keeper{cache, &calls} },
	}}}
	log := accessLog(t, `1000.1 GET /a 200 100 "-" "-"`, `1001.1 PURGE /a 200 9 "-" "-"`,
		`1002.1 GET /b 200 100 "-" "-"`, `1003.1 GET /a 200 100 "-" "-"`, `1004.1 GET /a 200 100 "-" "-"`)
	r := trial.Must(harness.Run(t.Context(), log, sweep))(t)[0]
	if calls != "miss miss hit hit " || r.Hits != 1 || r.OriginBytesExpired != 100 || !strings.Contains(strings.Join(r.Notes, "\n"), "kept its space") {
		t.Errorf("the policy saw %q, and the result is %+v", calls, r)
	}
}

func TestStartupDelaysFollowTheFetch(t *testing.T) {
	const csv = "time,object,size,max_age,fetch_time\n0,a,100,60,2.2\n1,a,100,60,\n9,a,100,60,\n"
	for flags, want := range map[string]float64{"--policy lru --server http": 2.2 + 1.2, "--policy own --server nginx:proxy_cache_lock=on": 2.2 + 1.5} {
		if r := trial.Run(t, trial.Text(t, csv), "--cache-size 1MB "+flags)[0]; r.DelayedStarts != 2 || int(3000*r.StartupDelayMean+0.5) != int(1000*want+0.5) {
			t.Errorf("%s: %d starts waited %v s in all, want 2 and %v", flags, r.DelayedStarts, 3*r.StartupDelayMean, want)
		}
	}
}

func TestAShieldsLogAmongItsEdgesIsNoticed(t *testing.T) {
	for second, want := range map[string]bool{"%d.002,o%d,9,shield,false\n": true, "%d.5,o%d,9,other,false\n": false} {
		csv := "time,object,size,edge,logged_hit\n"
		for i := range 100 {
			csv += fmt.Sprintf("%d,o%d,9,edge,false\n%[1]d.7,o%[2]d,9,edge,true\n", i, i) + fmt.Sprintf(second, i, i)
		}
		notes := strings.Join(trial.Run(t, trial.Text(t, csv), "--policy lru --cache-size 1MB --edges column")[0].Notes, "\n")
		if strings.Contains(notes, "100 requests at shield") != want || strings.Contains(notes, "twice") != want {
			t.Errorf("with %q the notes are %s", second, notes)
		}
	}
}
