//go:build unix

package main

import (
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"net/http"
	"strconv"
	"sync"
	"sync/atomic"
	"time"
)

// origin counts what it is asked for, and the body bytes that it manages to send.
type origin struct {
	scenario
	*http.Server
	port            string
	began           time.Time
	bytes, requests atomic.Int64
}

func startOrigin(s scenario) (*origin, error) {
	listener, port, err := listen()
	if err != nil {
		return nil, err
	}
	o := &origin{scenario: s, port: port, began: time.Now()}
	o.Server = &http.Server{Handler: o}
	go func() { _ = o.Serve(listener) }() // until it is closed
	return o, nil
}

func (o *origin) forget() {
	o.bytes.Store(0)
	o.requests.Store(0)
}

// ServeHTTP sends about 1 MiB a second, so that a client can leave before the end. Half of the objects that change keep their size.
func (o *origin) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	o.requests.Add(1)
	object, _ := strconv.Atoi(r.URL.Path[1:])
	size := 2000 + int(min(1<<20, 60e3*math.Exp(1.2*rand.New(rand.NewPCG(uint64(object), 1)).NormFloat64())))
	lifetime, version := 3600, 0
	if o.changes {
		lifetime, version = 3+object%4, (int(time.Since(o.began).Seconds())+object)/15%4
		size += object % 2 * (version%2*2 - 1) * size / 10
	}
	tag := fmt.Sprintf(`"%d-%d"`, object, version)
	w.Header().Set("Cache-Control", "max-age="+strconv.Itoa(lifetime))
	if w.Header().Set("ETag", tag); r.Header.Get("If-None-Match") == tag {
		w.WriteHeader(http.StatusNotModified)
		return
	}
	w.Header().Set("Content-Length", strconv.Itoa(size))
	for chunk := make([]byte, 32<<10); size > 0; size -= len(chunk) {
		time.Sleep(30 * time.Millisecond)
		sent, err := w.Write(chunk[:min(size, len(chunk))])
		if o.bytes.Add(int64(sent)); err != nil {
			return
		}
	}
}

// play sends 40 requests a second, at random times, for objects of Zipf popularity.
func (s scenario) play(proxy string, span time.Duration, seed uint64) {
	random := rand.New(rand.NewPCG(seed, 2))
	popularity := rand.NewZipf(random, 1.05, 4, 1500)
	client := &http.Client{Transport: &http.Transport{DisableKeepAlives: true}, Timeout: 30 * time.Second}
	var clients sync.WaitGroup
	for began, due := time.Now(), time.Duration(0); due < span; due += time.Duration(random.ExpFloat64() * float64(time.Second) / 40) {
		time.Sleep(time.Until(began.Add(due)))
		object, share := popularity.Uint64(), min(1, random.Float64()/max(s.hangUps, 1e-9))
		clients.Go(func() {
			request, _ := http.NewRequest(http.MethodGet, fmt.Sprintf("http://%s/%d", proxy, object), nil) // the address is sound
			request.Host = "cdn.example.com"
			if response, err := client.Do(request); err == nil {
				_, _ = io.CopyN(io.Discard, response.Body, int64(share*float64(response.ContentLength)))
				_ = response.Body.Close()
			}
		})
	}
	clients.Wait()
}
