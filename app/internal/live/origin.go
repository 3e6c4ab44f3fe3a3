package live

import (
	"context"
	"fmt"
	"net/http"
	"strconv"
	"strings"
	"sync/atomic"
	"time"
)

const (
	// requestHeader carries the run and the request's number to the origin. fetchedHeader brings them back,
	// and is cached with the body, so that it tells whose fetch a response came from.
	requestHeader = "X-Replay-Request"
	fetchedHeader = "X-Replay-Fetched-By"
	// editionHeader repeats the ETag, which some proxies hide.
	editionHeader = "X-Replay-Edition"
)

// origin answers the proxy, and counts what it sends.
type origin struct {
	run     string
	flights *flights

	bytes, requests, strays, answering atomic.Int64
}

func (o *origin) stamp(f *flight) string { return o.run + "-" + strconv.FormatInt(f.number, 10) }

func (o *origin) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	o.answering.Add(1)
	defer o.answering.Add(-1)
	number, _ := strconv.ParseInt(strings.TrimPrefix(r.Header.Get(requestHeader), o.run+"-"), 10, 64)
	f, header := o.flights.find(number, r.URL.RequestURI()), w.Header()
	if f == nil || r.Method != http.MethodGet || f.purpose == purge {
		if f == nil {
			o.strays.Add(1)
		}
		header.Set("Cache-Control", "no-store")
		w.WriteHeader(http.StatusNotFound)
		return
	}
	began := time.Now()
	o.requests.Add(1)
	f.reachedOrigin.Store(true)
	status, body := answer(r.Header, f.edition)
	header.Set("ETag", f.edition.etag())
	header.Set("Last-Modified", f.edition.modified().Format(http.TimeFormat))
	if f.cacheControl != "" {
		header.Set("Cache-Control", f.cacheControl)
	}
	if f.setsCookie {
		header.Set("Set-Cookie", "replay=1")
	}
	switch status {
	case http.StatusRequestedRangeNotSatisfiable:
		header.Set("Content-Range", fmt.Sprintf("bytes */%d", f.edition.size))
	case http.StatusPartialContent:
		header.Set("Content-Range", fmt.Sprintf("bytes %d-%d/%d", body.start, body.end-1, f.edition.size))
		fallthrough
	case http.StatusOK:
		header.Set("Content-Length", strconv.FormatInt(body.length(), 10))
		header.Set("Content-Type", "application/octet-stream")
		header.Set("Accept-Ranges", "bytes")
		header.Set(fetchedHeader, o.stamp(f))
		header.Set(editionHeader, f.edition.String())
	}
	if overlap := body.within(f.wanted).length(); body.has(f.wanted.start) {
		f.fetchedFirst.Add(overlap)
	} else {
		f.fetchedLater.Add(overlap)
	}
	toHeaders, toEnd := f.takes(body.length())
	if f.pause(r.Context(), began.Add(toHeaders)) {
		w.WriteHeader(status)
		o.send(r.Context(), w, f, body, began.Add(toHeaders), toEnd-toHeaders)
	}
}

// send spreads a body evenly over a time.
func (o *origin) send(ctx context.Context, w http.ResponseWriter, f *flight, body span, from time.Time, over time.Duration) {
	buffer := chunks.Get().(*chunk)
	defer chunks.Put(buffer)
	source := contentOf(f.target, f.edition)
	for at := body.start; at < body.end; {
		count := min(chunkBytes, body.end-at)
		due := from.Add(time.Duration(float64(over) * float64(at+count-body.start) / float64(body.length())))
		if time.Until(due) > time.Millisecond && http.NewResponseController(w).Flush() != nil || !f.pause(ctx, due) {
			return
		}
		// Counted first, so that the count is whole by the time the client has the last byte.
		o.bytes.Add(count)
		if written, err := w.Write(source.at(at, int(count), buffer)); err != nil {
			o.bytes.Add(int64(written) - count)
			return
		}
		at += count
	}
}

// pause waits on the origin's side, and reports whether the proxy is still there.
func (f *flight) pause(ctx context.Context, until time.Time) bool {
	busy := max(until.UnixNano(), time.Now().UnixNano())
	for was := f.shared.busyUntil.Load(); was < busy && !f.shared.busyUntil.CompareAndSwap(was, busy); {
		was = f.shared.busyUntil.Load()
	}
	return sleepUntil(ctx, until)
}

func sleepUntil(ctx context.Context, until time.Time) bool {
	if wait := time.Until(until); wait > 0 {
		timer := time.NewTimer(wait)
		defer timer.Stop()
		select {
		case <-timer.C:
		case <-ctx.Done():
		}
	}
	return ctx.Err() == nil
}

// answer applies a request's conditions and range. Several ranges at once get the whole body, as HTTP allows.
func answer(request http.Header, e edition) (status int, body span) {
	tags := request.Get("If-None-Match")
	since, err := http.ParseTime(request.Get("If-Modified-Since"))
	if tags == "*" || strings.Contains(tags, e.etag()) || tags == "" && err == nil && !e.modified().After(since) {
		return http.StatusNotModified, span{}
	}
	whole := span{0, e.size}
	asked, isRange := strings.CutPrefix(request.Get("Range"), "bytes=")
	if condition := request.Get("If-Range"); !isRange || condition != "" && condition != e.etag() && condition != e.modified().Format(http.TimeFormat) {
		return http.StatusOK, whole
	}
	from, to, _ := strings.Cut(asked, "-")
	first, firstErr := strconv.ParseInt(from, 10, 64)
	last, lastErr := strconv.ParseInt(to, 10, 64)
	switch {
	case from == "" && lastErr == nil && last >= 0:
		body = span{e.size - last, e.size}
	case firstErr == nil && to == "":
		body = span{first, e.size}
	case firstErr == nil && lastErr == nil && first <= last:
		body = span{first, min(last, e.size-1) + 1}
	default:
		return http.StatusOK, whole
	}
	if body = body.within(whole); body.length() == 0 {
		return http.StatusRequestedRangeNotSatisfiable, span{}
	}
	return http.StatusPartialContent, body
}
