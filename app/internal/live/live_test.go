package live

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"net"
	"net/http"
	"net/http/httptest"
	"net/url"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/streamreplay/replay/internal/engine/rows"
	"github.com/streamreplay/replay/tools/trial"
	"github.com/streamreplay/replay/trace"
)

func TestOnlyLoopbackIsAllowedUnasked(t *testing.T) {
	for address, isLoopback := range map[string]bool{
		"127.0.0.1:1": true, "127.8.0.1:1": true, "[::1]:1": true, "LocalHost:1": true,
		"192.0.2.1:1": false, "0.0.0.0:1": false, "[::]:1": false, "[::ffff:192.0.2.1]:1": false,
		"proxy.example:1": false, "localhost.example:1": false, "127.0.0.1.example:1": false, "2130706433:1": false,
	} {
		_, asProxy := CheckEndpoints("http://"+address, "127.0.0.1:2", false)
		_, asOrigin := CheckEndpoints("127.0.0.1:2", address, false)
		_, allowed := CheckEndpoints(address, address, true)
		if (asProxy == nil) != isLoopback || (asOrigin == nil) != isLoopback || allowed != nil {
			t.Errorf("%s: %v; %v; %v", address, asProxy, asOrigin, allowed)
		}
	}
	for _, pair := range [][2]string{{"http://127.0.0.1@proxy.example", "127.0.0.1:2"}, {"ftp://127.0.0.1", "127.0.0.1:2"}, {"127.0.0.1:1", ":2"}, {"127.0.0.1:1", "127.0.0.1:0"}} {
		if _, err := CheckEndpoints(pair[0], pair[1], false); err == nil {
			t.Errorf("%s was accepted", pair)
		}
	}
}

func TestOrdinaryNamesKeepTheirPaths(t *testing.T) {
	for name, want := range map[string]string{
		"/v/a%20b.ts?t=1&u=%2F": "/v/a%20b.ts?t=1&u=%2F", "17": "/17", "films/a.mp4": "/films/a.mp4",
		"https://cdn.example/a/?": "/a/?", "cdn.example/a": "/a",
	} {
		if host, _ := splitHost(name); (targets{host}).of(name) != want {
			t.Errorf("%s is asked for as %s", name, targets{host}.of(name))
		}
	}
}

func TestNoTwoNamesLookAlikeToAProxy(t *testing.T) {
	parts := rapid.SampledFrom([]string{"/", "//", ".", "..", "a", "%61", "%2F", "%", "?", "#", " ", "%20", "\r\n", "\x00", "é", "http://h", "h.example"})
	rapid.Check(t, func(t *rapid.T) {
		named := map[string]string{}
		for _, words := range rapid.SliceOfN(rapid.SliceOfN(parts, 1, 4), 50, 50).Draw(t, "names") {
			name := strings.Join(words, "")
			target := targets{}.of(name)
			parsed, err := url.ParseRequestURI(target)
			if err != nil || parsed.Host != "" || parsed.RequestURI() != target || strings.ContainsAny(target, " #") {
				t.Fatalf("%q became %q: %v", name, target, err)
			}
			key := fmt.Sprint(path.Clean(parsed.Path+"x"), parsed.ForceQuery, parsed.RawQuery)
			if other, taken := named[key]; taken && other != name {
				t.Fatalf("%q and %q are both %s", name, other, key)
			}
			named[key] = name
		}
	})
}

// The standard library is the independent judge of ranges and conditions.
func TestTheOriginAnswersAsAFileServerDoes(t *testing.T) {
	e := edition{size: 100, version: 2}
	for _, asked := range []string{"", "bytes=0-0", "bytes=10-", "bytes=-10", "bytes=-500", "bytes=90-500", "bytes=100-"} {
		for _, condition := range []http.Header{
			{}, {"If-None-Match": {"W/" + e.etag()}}, {"If-None-Match": {`"100-1"`}, "If-Modified-Since": {e.modified().Format(http.TimeFormat)}},
			{"If-Modified-Since": {e.modified().Format(http.TimeFormat)}}, {"If-Modified-Since": {edition{}.modified().Format(http.TimeFormat)}},
			{"If-Range": {e.etag()}}, {"If-Range": {`"other"`}},
		} {
			request, want := httptest.NewRequest(http.MethodGet, "/", nil), httptest.NewRecorder()
			request.Header = condition
			request.Header.Set("Range", asked)
			want.Header().Set("ETag", e.etag())
			http.ServeContent(want, request, "", e.modified(), bytes.NewReader(contentOf("/", e).at(0, 100, new(chunk))))
			status, body := answer(request.Header, e)
			if status != want.Code || status < 300 && !bytes.Equal(contentOf("/", e).at(body.start, int(body.length()), new(chunk)), want.Body.Bytes()) {
				t.Errorf("%v: got %d %v, want %d", request.Header, status, body, want.Code)
			}
		}
	}
}

// plainCache is a proxy that keeps whole objects for ever, and passes on no header.
type plainCache struct {
	origin string
	mutex  sync.Mutex
	stored map[string]stored
	// fault, if it returns true, has answered in the cache's place.
	fault func(http.ResponseWriter, *http.Request, []byte) bool
}

type stored struct {
	header http.Header
	body   []byte
}

func (p *plainCache) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	p.mutex.Lock()
	object, isStored := p.stored[r.RequestURI]
	p.mutex.Unlock()
	if !isStored || object.header.Get("Cache-Control") == "no-store" {
		response, err := (&http.Transport{DisableKeepAlives: true}).RoundTrip(&http.Request{URL: &url.URL{Scheme: "http", Host: p.origin, Opaque: r.RequestURI}, Header: http.Header{}})
		if err != nil {
			w.WriteHeader(http.StatusBadGateway)
			return
		}
		defer response.Body.Close() //nolint:errcheck // it was only read
		object.header = response.Header
		object.body, _ = io.ReadAll(response.Body)
		object.header.Del("Content-Length")
		p.mutex.Lock()
		p.stored[r.RequestURI] = object
		p.mutex.Unlock()
	}
	if maps.Copy(w.Header(), object.header); p.fault == nil || !p.fault(w, r, object.body) {
		http.ServeContent(w, r, "", time.Time{}, bytes.NewReader(object.body))
	}
}

func newRig(t *testing.T) (*plainCache, *httptest.Server, Settings) {
	t.Helper()
	cache := &plainCache{stored: map[string]stored{}}
	server := httptest.NewServer(cache)
	t.Cleanup(server.Close)
	free, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	defer free.Close()
	cache.origin = free.Addr().String()
	endpoints, err := CheckEndpoints(server.URL, cache.origin, false)
	if err != nil {
		t.Fatal(err)
	}
	return cache, server, Settings{Endpoints: endpoints, Speed: Max, Timeout: time.Minute, OriginRate: 1e9}
}

func traceOf(t *testing.T, requests ...trace.Request) *rows.Set {
	t.Helper()
	made, err := trace.New(t.Context(), "test", slices.Values(requests))
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { made.Close() })
	return (*rows.Set)(made)
}

func TestCountsAndHeaders(t *testing.T) {
	cache, _, settings := newRig(t)
	set := traceOf(t,
		trace.Request{Object: "http://cdn.example/film", Size: 100_000, Offset: 50_003, Length: 40_000, Viewing: "v"},
		trace.Request{Object: "http://cdn.example/film", Size: 100_000, Viewing: "v"},
		trace.Request{Object: "http://cdn.example/page", Size: 10, MaxAge: time.Minute},
		trace.Request{Object: "http://cdn.example/page", Size: 12, MaxAge: time.Minute}, // the stale copy is a right answer
		trace.Request{Object: "http://cdn.example/me", Size: 7, Uncacheable: true},
		trace.Request{Object: "http://cdn.example/me", Size: 7, Uncacheable: true})
	cache.fault = func(_ http.ResponseWriter, r *http.Request, _ []byte) bool {
		if strings.Contains(r.Host+r.RequestURI, "example") {
			t.Errorf("the trace's host was sent: %s %s", r.Host, r.RequestURI)
		}
		return false
	}
	settings.Record = true
	m, err := Run(t.Context(), set, settings)
	if err != nil {
		t.Fatal(err)
	}
	defer m.Played.Close()
	r := m.Result
	if got, want := []int64{r.Requests, r.Hits, r.BytesRequested, r.BytesHit, r.OriginBytes, r.OriginRequests, r.Viewings, r.DelayedStarts, m.Played.Summary().BytesRequested, m.Played.Summary().Viewings},
		[]int64{6, 2, 140_036, 100_012, 100_024, 4, 5, 4, 140_036, 5}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
	for target, want := range map[string]string{"/film": "max-age=86400", "/page": "max-age=60", "/me": "no-store"} {
		if got := cache.stored[target].header.Get("Cache-Control"); got != want {
			t.Errorf("%s has %q, want %q", target, got, want)
		}
	}
	settings.Record = false
	if m, err = Run(t.Context(), set, settings); err != nil || m.Result.OriginBytes != 14 || !strings.Contains(m.Result.Notes[0], "not empty") {
		t.Errorf("on a warm cache: %v, %+v", err, m)
	}
}

func TestALogsShortLinesAreNotRanges(t *testing.T) {
	cache, _, settings := newRig(t)
	cache.fault = func(_ http.ResponseWriter, r *http.Request, _ []byte) bool {
		if asked := r.Header.Get("Range"); asked != "" {
			t.Errorf("%s was asked for", asked)
		}
		return false
	}
	var lines string // the second has shorter headers, and the third hung up
	for i, sent := range []int{500_400, 500_390, 70_000} {
		lines += fmt.Sprintf("170000000%d.000 5 192.0.2.1 TCP_MISS/200 %d GET http://cdn.example/a - HIER_DIRECT/192.0.2.2 video/mp4\n", i, sent)
	}
	file := filepath.Join(t.TempDir(), "squid.log")
	trial.Must(0, os.WriteFile(file, []byte(lines), 0o600))(t)
	log := trial.Must(trace.Open(t.Context(), trace.Options{}, file))(t)
	defer log.Close()
	settings.Record = true
	m := trial.Must(Run(t.Context(), (*rows.Set)(log), settings))(t)
	defer m.Played.Close()
	if played := m.Played.Summary(); m.Result.BytesRequested != 1_070_790 || m.Result.OriginBytes != 500_400 || played.PartialRows != 0 {
		t.Errorf("%+v\n%+v", m.Result, played)
	}
}

func TestRequestsGoOnTheClockWithoutWaiting(t *testing.T) {
	cache, _, settings := newRig(t)
	second, start := make(chan struct{}), time.Unix(0, 0)
	cache.fault = func(_ http.ResponseWriter, r *http.Request, _ []byte) bool {
		if r.RequestURI == "/second" {
			close(second)
		}
		<-second
		return false
	}
	settings.Speed = 100
	m, err := Run(t.Context(), traceOf(t, trace.Request{Time: start, Object: "first", Size: 1, MaxAge: time.Hour},
		trace.Request{Time: start.Add(10 * time.Second), Object: "second", Size: 1, FetchTime: 20 * time.Second}), settings)
	if err != nil || m.Result.Elapsed < 0.3 || m.Result.StartupDelayP99 < 0.198 || cache.stored["/first"].header.Get("Cache-Control") != "max-age=36" {
		t.Errorf("%v, %+v", err, m)
	}
}

func TestFailuresAreNamedAndKeepTheCounts(t *testing.T) {
	var redirected atomic.Bool
	elsewhere := httptest.NewServer(http.HandlerFunc(func(http.ResponseWriter, *http.Request) { redirected.Store(true) }))
	defer elsewhere.Close()
	for want, fault := range map[string]func(http.ResponseWriter, *http.Request, []byte){
		"differs from the origin's": func(w http.ResponseWriter, _ *http.Request, body []byte) { body[len(body)-1]++; _, _ = w.Write(body) },
		"cut short":                 func(w http.ResponseWriter, _ *http.Request, body []byte) { _, _ = w.Write(body[:9000]) },
		"goes on past":              func(w http.ResponseWriter, _ *http.Request, body []byte) { _, _ = w.Write(append(body, 0)) },
		"it has 2 bytes":            func(w http.ResponseWriter, _ *http.Request, body []byte) { _, _ = w.Write(body[:2]) },
		"502 Bad Gateway":           func(w http.ResponseWriter, _ *http.Request, _ []byte) { w.WriteHeader(http.StatusBadGateway) },
		"no redirect is followed": func(w http.ResponseWriter, r *http.Request, _ []byte) {
			http.Redirect(w, r, elsewhere.URL, http.StatusFound)
		},
		"stalled":        func(_ http.ResponseWriter, r *http.Request, _ []byte) { <-r.Context().Done() },
		"gave no answer": func(http.ResponseWriter, *http.Request, []byte) { panic(http.ErrAbortHandler) },
	} {
		cache, _, settings := newRig(t)
		settings.Timeout = 2 * time.Second
		cache.fault = func(w http.ResponseWriter, r *http.Request, body []byte) bool {
			if r.RequestURI == "/bad" {
				fault(w, r, body)
			}
			return r.RequestURI == "/bad"
		}
		m, err := Run(t.Context(), traceOf(t, trace.Request{Object: "good", Size: 5}, trace.Request{Object: "bad", Size: 70_000}, trace.Request{Object: "never", Size: 1}), settings)
		if err == nil || !strings.Contains(err.Error(), want) || !strings.Contains(err.Error(), "request 2, for /bad") || m.Result.BytesRequested != 5 || redirected.Load() {
			t.Errorf("want %q, got %v, with %+v", want, err, m)
		}
	}
}

func TestACrowdedProxyIsAskedAgain(t *testing.T) {
	cache, _, settings := newRig(t)
	var inside atomic.Int64
	full := make(chan struct{})
	overflow := sync.OnceFunc(func() { close(full) })
	limited := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		defer inside.Add(-1)
		if inside.Add(1) > 2*crowd {
			overflow()
			w.WriteHeader(http.StatusServiceUnavailable)
			return
		}
		<-full
		cache.ServeHTTP(w, r)
	}))
	defer limited.Close()
	settings.Speed = 1
	settings.Endpoints, _ = CheckEndpoints(limited.URL, cache.origin, false)
	m, err := Run(t.Context(), traceOf(t, slices.Repeat([]trace.Request{{Object: "a", Size: 1}}, 3*crowd)...), settings)
	if err != nil || m.Result.Requests != 3*crowd || !strings.Contains(strings.Join(m.Result.Notes, ""), "turned away") {
		t.Errorf("%v, %+v", err, m)
	}
}

func TestAProxyIsGivenTimeToNoticeTheOrigin(t *testing.T) {
	cache, _, settings := newRig(t)
	var asked atomic.Int64
	slow := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if asked.Add(1) == 1 {
			w.WriteHeader(http.StatusBadGateway)
		} else {
			cache.ServeHTTP(w, r)
		}
	}))
	defer slow.Close()
	settings.Endpoints, _ = CheckEndpoints(slow.URL, cache.origin, false)
	if m, err := Run(t.Context(), traceOf(t, trace.Request{Object: "a", Size: 9}), settings); err != nil || m.Result.OriginBytes != 9 {
		t.Errorf("%v, %+v", err, m)
	}
}

func TestAProxyThatIsDown(t *testing.T) {
	_, server, settings := newRig(t)
	server.Close()
	if _, err := Run(t.Context(), traceOf(t, trace.Request{Object: "a", Size: 1}), settings); err == nil || !strings.Contains(err.Error(), "cannot connect") {
		t.Errorf("got %v", err)
	}
}

func TestAnInterruptionKeepsTheCounts(t *testing.T) {
	cache, _, settings := newRig(t)
	ctx, interrupt := context.WithCancel(t.Context())
	cache.fault = func(_ http.ResponseWriter, r *http.Request, _ []byte) bool {
		if r.RequestURI == "/b" {
			interrupt()
			<-r.Context().Done()
		}
		return false
	}
	m, err := Run(ctx, traceOf(t, trace.Request{Object: "a", Size: 1}, trace.Request{Object: "b", Size: 1}), settings)
	if !errors.Is(err, context.Canceled) || m.Result.Requests != 1 {
		t.Errorf("%v, %+v", err, m)
	}
}

func TestFallingBehindIsSaid(t *testing.T) {
	var counts tally
	for i := range 100 {
		if counts.add(&flight{}, outcome{}, time.Duration(i/98)*time.Second); counts.keptPace() != (i < 98) && i != 98 {
			t.Fatalf("after %d requests: %q", i+1, counts.notes())
		}
	}
	if notes := counts.notes(); !strings.Contains(notes[0], "2 of 100 requests") {
		t.Errorf("got %q", notes)
	}
}

func TestEndedFlightsAreForgotten(t *testing.T) {
	all := newFlights()
	for number := range int64(3 * lingering) {
		f := &flight{number: number, target: fmt.Sprint(number)}
		all.begin(f)
		all.end(f)
	}
	if len(all.byNumber) != lingering || len(all.byTarget) != lingering {
		t.Errorf("%d and %d are remembered", len(all.byNumber), len(all.byTarget))
	}
}
