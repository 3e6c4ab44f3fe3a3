// Package live plays the clients and the origin of a trace round a real proxy, and measures it.
package live

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"log"
	"math"
	"net"
	"net/http"
	"strconv"
	"strings"
	"sync/atomic"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/streamreplay/replay/harness"
	"github.com/streamreplay/replay/internal/base/units"
	"github.com/streamreplay/replay/internal/engine/rows"
)

// mostInFlight bounds memory and sockets. Past it, requests wait, and count as late.
const mostInFlight = 8192

// Speed is how many times faster than its own clock a trace is played.
type Speed float64

// Max sends one request at a time, and the origin answers at once.
const Max = Speed(math.MaxFloat64)

// ParseSpeed reads a factor such as 10 or 0.5x, or "max".
func ParseSpeed(text string) (Speed, error) {
	if strings.EqualFold(text, "max") {
		return Max, nil
	}
	factor, err := strconv.ParseFloat(strings.TrimSuffix(text, "x"), 64)
	if err != nil || !(factor >= 1e-3 && factor <= 1e9) {
		return 0, errors.New("give a factor from 0.001 to a billion, like 10, or max")
	}
	return Speed(factor), nil
}

func (s Speed) String() string {
	if s == Max {
		return "max"
	}
	return strconv.FormatFloat(float64(s), 'f', -1, 64)
}

func (s Speed) scale(d time.Duration) time.Duration {
	return time.Duration(min(float64(d)/float64(s), math.MaxInt64/2))
}

// Duration returns how long a trace will take, or 0 at Max.
func (s Speed) Duration(summary rows.Summary) time.Duration {
	return s.scale(microseconds(summary.LastTime - summary.FirstTime))
}

func microseconds(count int64) time.Duration {
	return time.Duration(min(count, math.MaxInt64/1000)) * time.Microsecond
}

// Settings describe a run.
type Settings struct {
	Endpoints Endpoints
	// Host replaces the proxy's address in the Host header.
	Host  string
	Speed Speed
	// Timeout is how long a request may make no progress.
	Timeout   time.Duration
	CostRatio float64
	// OriginRTT and OriginRate, in bit/s, give the fetch times of a trace that has none.
	OriginRTT  time.Duration
	OriginRate int64
	// Record asks for Measurement.Played.
	Record   bool
	Progress func(done float64)
}

// Measurement is what a run found.
type Measurement struct {
	Result harness.Result
	// Played is the trace with the times and lifetimes that the proxy saw, where those are not the trace's own. It must be closed.
	Played *rows.Set
}

// Run plays a trace until its end, the first failure, or the end of ctx. Once it has begun, it returns the counts even with an error.
func Run(ctx context.Context, set *rows.Set, settings Settings) (*Measurement, error) {
	script, err := newScript(ctx, set, settings)
	if err != nil {
		return nil, err
	}
	listener, err := net.Listen("tcp", settings.Endpoints.origin)
	if err != nil {
		return nil, fmt.Errorf("cannot be the origin: %w; --origin must be a free port of this machine, and the proxy's upstream", err)
	}
	o := &origin{run: rand.Text()[:12], flights: newFlights()}
	httpServer := &http.Server{Handler: o, ErrorLog: log.New(io.Discard, "", 0)}
	go httpServer.Serve(listener) //nolint:errcheck // it ends with Close, and a failure shows at the client
	defer httpServer.Close()
	r := &run{script: script, origin: o, client: newClient(settings, o), gate: newGate(), recording: recording{script: script}, began: time.Now()}
	defer r.client.transport.CloseIdleConnections()
	defer r.recording.Discard()
	err = r.play(ctx)
	elapsed := time.Since(r.began)
	if err == nil {
		r.settle(ctx)
	}
	m := &Measurement{Result: r.result(o, settings.CostRatio)}
	m.Result.Trace, m.Result.Elapsed, m.Result.ObjectBytes = set.Name(), elapsed.Seconds(), script.summary.ObjectBytes
	if m.Result.Notes = r.notes(); err != nil {
		m.Result.Notes = append(m.Result.Notes, fmt.Sprintf("incomplete: the counts are those of %s of the trace's %s requests",
			units.FormatCount(r.requests), units.FormatCount(script.summary.Rows)))
	} else if settings.Record && (settings.Speed != 1 || script.assumed > 0 || script.summary.Traits&rows.WithHeaders != 0) {
		m.Played, err = r.recording.finish(ctx, set.Name())
	}
	return m, err
}

type run struct {
	*script
	tally
	origin    *origin
	client    *client
	gate      *gate
	resent    atomic.Int64
	recording recording
	began     time.Time
}

func (r *run) play(parent context.Context) error {
	group, ctx := errgroup.WithContext(parent)
	group.SetLimit(mostInFlight)
	err := r.script.play(ctx, func(c cue) error {
		due := r.began.Add(r.Speed.scale(microseconds(c.at)))
		if r.Speed == Max {
			due = time.Now()
		} else if c.number == 1 {
			due = time.Now() // the clock starts here, since reading the first rows takes a while
			r.began = due.Add(-r.Speed.scale(microseconds(c.at)))
		}
		if !sleepUntil(ctx, due) {
			return ctx.Err()
		}
		if r.Progress != nil {
			r.Progress(float64(c.number) / float64(r.summary.Rows+r.summary.Signals()))
		}
		r.origin.flights.begin(c.flight)
		if r.Speed != Max {
			group.Go(func() error { return r.fly(ctx, c.flight, due) })
		} else if err := r.fly(ctx, c.flight, due); err != nil {
			return err
		}
		if !r.Record {
			return nil
		}
		return r.recording.add(c, r.summary.FirstTime+due.Sub(r.began).Microseconds())
	})
	failure := group.Wait()
	return cmp.Or(parent.Err(), failure, err)
}

// fly sends a request again if the proxy turned it away for a passing reason: it was crowded, it had
// just closed an idle connection, or it had yet to notice that the origin is up, as Squid does at first.
func (r *run) fly(ctx context.Context, f *flight, due time.Time) error {
	const mostTries, pause = 8, 400 * time.Millisecond
	defer r.origin.flights.end(f)
	for try := 1; ; try++ {
		before, unreached := r.gate.enter(), r.origin.requests.Load() == 0
		behind := time.Since(due)
		result, err := r.client.do(ctx, f)
		turnedAway := err != nil && ctx.Err() == nil && !f.reachedOrigin.Load() && (result.unanswered || result.status >= 500)
		crowded := max(before, r.gate.leave(turnedAway)) > crowd
		if err == nil {
			r.add(f, result, behind)
		}
		if turnedAway && crowded && try == 1 {
			r.resent.Add(1)
		}
		switch {
		case !turnedAway || try == mostTries:
			return err
		case unreached && !result.unanswered:
			sleepUntil(ctx, time.Now().Add(pause))
		case !crowded && (try > 1 || !result.unanswered):
			return err
		}
	}
}

// settle waits for fetches that outlive their requests: refreshes, and the rest of an object after a range.
func (r *run) settle(ctx context.Context) {
	const step, quietSteps = 20 * time.Millisecond, 5
	lastBytes, lastProgress := r.origin.bytes.Load(), time.Now()
	for quiet := 0; quiet < quietSteps && time.Since(lastProgress) < r.Timeout && sleepUntil(ctx, time.Now().Add(step)); quiet++ {
		if bytes := r.origin.bytes.Load(); bytes != lastBytes {
			lastBytes, lastProgress, quiet = bytes, time.Now(), 0
		}
		if r.origin.answering.Load() > 0 {
			quiet = 0
		}
	}
}

func (r *run) notes() []string {
	notes := r.tally.notes()
	if resent := r.resent.Load(); resent > 0 {
		notes = append(notes, fmt.Sprintf("the proxy turned away %s requests while it had many in flight, and they were sent again; "+
			"let it have more connections, or lower --speed", units.FormatCount(resent)))
	}
	if strays := r.origin.strays.Load(); strays > 0 {
		notes = append(notes, fmt.Sprintf("the origin got %s requests that were not for the trace, and did not count them", units.FormatCount(strays)))
	}
	if r.assumed > 0 && r.summary.LifetimeRows > 0 {
		notes = append(notes, fmt.Sprintf("%s requests have no lifetime, and were given a day", units.FormatCount(r.assumed)))
	}
	if r.Speed != 1 && r.Speed != Max {
		notes = append(notes, fmt.Sprintf("at --speed %s lifetimes and fetch times are scaled too, but the proxy's own timers are not", r.Speed))
	}
	if r.summary.PacedRows > 0 {
		notes = append(notes, "each stretch of playback was one request, read as fast as it came")
	}
	if r.summary.Edges > 1 {
		notes = append(notes, fmt.Sprintf("the requests of all %d edges went to the one proxy", r.summary.Edges))
	}
	return notes
}
