package live

import (
	"bytes"
	"cmp"
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"strings"
	"sync/atomic"
	"time"

	"github.com/streamreplay/replay/internal/base/units"
)

// client asks the proxy, and checks what comes back. It uses a bare transport, which follows no redirect.
type client struct {
	Settings
	origin    *origin
	transport *http.Transport
}

func newClient(settings Settings, o *origin) *client {
	return &client{Settings: settings, origin: o, transport: &http.Transport{
		DialContext: settings.Endpoints.dial, Proxy: nil, DisableCompression: true,
		TLSClientConfig: &tls.Config{ServerName: settings.Host}, TLSHandshakeTimeout: settings.Timeout,
		MaxIdleConnsPerHost: 256, IdleConnTimeout: 2 * time.Second, MaxResponseHeaderBytes: 256 << 10,
	}}
}

// outcome is what one request showed.
type outcome struct {
	status  int
	missed  int64 // of the wanted bytes
	startup time.Duration
	// old is set for a body that an earlier run left in the cache.
	old bool
	// unanswered is set if the connection ended with no response.
	unanswered bool
}

var errStalled = errors.New("stalled")

func (c *client) do(ctx context.Context, f *flight) (outcome, error) {
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	var heard atomic.Int64
	heard.Store(time.Now().UnixNano())
	c.watch(ctx, f, &heard, cancel)
	result, err := c.exchange(ctx, f, &heard)
	var refused *net.OpError
	switch {
	case err == nil:
		return result, nil
	case errors.Is(context.Cause(ctx), errStalled):
		err = fmt.Errorf("it stalled, and sent nothing for %s; check that it can reach %s, or raise --timeout", units.FormatDuration(c.Timeout), c.Endpoints.origin)
	case errors.As(err, &refused) && refused.Op == "dial":
		err = fmt.Errorf("cannot connect to it (%w); start it, or correct --proxy", refused.Err)
	}
	return result, fmt.Errorf("the proxy at %s failed request %d, for %.200s: %w", c.Endpoints.Proxy(), f.number, f.target, err)
}

// watch gives a request up once neither the proxy nor the origin has made progress with it for the timeout.
func (c *client) watch(ctx context.Context, f *flight, heard *atomic.Int64, cancel context.CancelCauseFunc) {
	left := time.Until(time.Unix(0, max(heard.Load(), f.shared.busyUntil.Load())).Add(c.Timeout))
	if left <= 0 {
		cancel(errStalled)
		return
	}
	timer := time.AfterFunc(left, func() { c.watch(ctx, f, heard, cancel) })
	context.AfterFunc(ctx, func() { timer.Stop() })
}

func (c *client) request(ctx context.Context, f *flight) *http.Request {
	address := *c.Endpoints.proxy
	address.Opaque, address.RawQuery, address.ForceQuery = strings.Cut(f.target, "?")
	request := &http.Request{
		Method: http.MethodGet, URL: &address, Host: c.Host,
		Header: http.Header{"User-Agent": {"replay-live"}, requestHeader: {c.origin.stamp(f)}},
	}
	switch {
	case f.purpose == purge:
		request.Method = "PURGE"
		request.Header["Idempotency-Key"] = nil // sends nothing, and lets it be retried on a connection that had closed
	case f.purpose == conditional:
		request.Header.Set("If-None-Match", f.edition.etag())
		request.Header.Set("If-Modified-Since", f.edition.modified().Format(http.TimeFormat))
	case f.ranged:
		request.Header.Set("Range", fmt.Sprintf("bytes=%d-%d", f.wanted.start, f.wanted.end-1))
	}
	return request.WithContext(ctx)
}

func (c *client) exchange(ctx context.Context, f *flight, heard *atomic.Int64) (outcome, error) {
	began := time.Now()
	response, err := c.transport.RoundTrip(c.request(ctx, f))
	if err != nil {
		return outcome{unanswered: ctx.Err() == nil}, fmt.Errorf("it gave no answer (%w); see its error log", err)
	}
	defer response.Body.Close() //nolint:errcheck // it was only read
	heard.Store(time.Now().UnixNano())
	stamp := response.Header.Get(fetchedHeader)
	result := outcome{status: response.StatusCode, old: stamp != "" && !strings.HasPrefix(stamp, c.origin.run)}
	// A stale copy is right, if it is the whole truth about another version.
	served, isStated := parseEdition(response.Header.Get(editionHeader))
	if !isStated || served.version == f.edition.version {
		served = f.edition
	}
	var body span
	switch status := response.StatusCode; {
	case f.purpose == purge, f.purpose == conditional && status == http.StatusNotModified,
		status == http.StatusRequestedRangeNotSatisfiable && f.ranged && f.edition.version > 0:
		return result, nil
	case status == http.StatusOK:
		body = span{0, served.size}
	case status == http.StatusPartialContent && f.ranged:
		body = f.wanted.within(span{0, served.size})
		if got, want := response.Header.Get("Content-Range"), fmt.Sprintf("bytes %d-%d/%d", body.start, body.end-1, served.size); got != want {
			return result, wrongBody(result, "its Content-Range is %.60q, and should be %q", got, want)
		}
	case status/100 == 3 && status != http.StatusNotModified:
		return result, fmt.Errorf("it answered %.60s, and no redirect is followed; make it pass every path to %s", response.Status, c.Endpoints.origin)
	case f.reachedOrigin.Load():
		return result, fmt.Errorf("it answered %.60s, though the origin was asked; see its error log", response.Status)
	default:
		return result, fmt.Errorf("it answered %.60s without asking the origin; make it pass every path to %s", response.Status, c.Endpoints.origin)
	}
	if response.ContentLength >= 0 && response.ContentLength != body.length() {
		return result, wrongBody(result, "it has %d bytes, and should have %d", response.ContentLength, body.length())
	}
	got, want := chunks.Get().(*chunk), chunks.Get().(*chunk)
	defer chunks.Put(got)
	defer chunks.Put(want)
	source, end := contentOf(f.target, served), min(body.end, f.wanted.end)
	for at := body.start; at < end || end == body.end; {
		count, err := response.Body.Read(got[:min(chunkBytes, max(end-at, 1))])
		heard.Store(time.Now().UnixNano())
		if at+int64(count) > body.end {
			return result, wrongBody(result, "it goes on past its %d bytes", body.length())
		}
		if !bytes.Equal(got[:count], source.at(at, count, want)) {
			return result, wrongBody(result, "it differs from the origin's between bytes %d and %d", at, at+int64(count))
		}
		if at += int64(count); at >= min(end, f.wanted.start+f.startBytes) {
			result.startup = cmp.Or(result.startup, time.Since(began))
		}
		if err != nil && (at < end || !errors.Is(err, io.EOF)) {
			return result, fmt.Errorf("wrong body: it was cut short after %d of %d bytes (%w); see the proxy's error log", at-body.start, body.length(), err)
		} else if err != nil {
			break
		}
	}
	// A fetch of the first byte under another's stamp was a refresh behind a hit.
	if result.missed = f.fetchedLater.Load(); stamp == "" || stamp == c.origin.stamp(f) {
		result.missed += f.fetchedFirst.Load()
	}
	return result, nil
}

func wrongBody(result outcome, format string, args ...any) error {
	cure := "check that the proxy's key tells apart all that the trace does (see --query), and that it alters no body"
	if result.old {
		cure = "it was cached in an earlier run, so empty the cache"
	}
	return fmt.Errorf("wrong body: %s; %s", fmt.Sprintf(format, args...), cure)
}
