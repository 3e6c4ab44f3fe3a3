//go:build unix

package servertest

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
)

// traffic is Zipf requests at random times.
type traffic struct {
	seconds, rate float64
	objects, size int64 // sizes are from half of size to one and a half times
	rangeBytes    int64 // 0 reads whole objects
	fetchTime     float64
	lifetimes     []int64 // objects take them in turn, and 0 is uncacheable
	// inTurn asks for the objects in a loop. nginx counts idleness in whole seconds, on which
	// the outcome then does not hang, as it would for Zipf traffic and an inactive this short.
	inTurn bool
}

func (r *rig) writeTrace(t traffic) {
	random := rand.New(rand.NewPCG(1, 2))
	popular := rand.NewZipf(random, 1.05, 4, uint64(t.objects-1))
	var table strings.Builder
	table.WriteString("time,object,size,offset,length,max_age,cacheable,fetch_time\n")
	for at, row := 0.0, int64(0); at < t.seconds; at, row = at+random.ExpFloat64()/t.rate, row+1 {
		object := int64(popular.Uint64())
		if t.inTurn {
			object = row % t.objects
		}
		size, lifetime := t.size/2+object*2654435761%t.size, t.lifetimes[int(object)%len(t.lifetimes)]
		offset, length := int64(0), size
		if t.rangeBytes > 0 {
			offset, length = random.Int64N(size-t.rangeBytes), t.rangeBytes
		}
		fmt.Fprintf(&table, "%.6f,/v/%d.bin,%d,%d,%d,%d,%t,%g\n", at, object, size, offset, length, lifetime, lifetime > 0, t.fetchTime)
	}
	r.write("trace.csv", table.String())
}

// mixed has expiry, uncacheable responses, and more content than the caches below hold.
var mixed = traffic{seconds: 36, rate: 70, objects: 2000, size: 30_000, fetchTime: 0.05, lifetimes: []int64{3600, 8, 3600, 15, 3600, 3600, 0}}

func (r *rig) expectPredicted(flags string) {
	measured, predicted := r.counts(r.liveCommand()), r.counts("run trace.csv "+flags)
	for name, pair := range map[string][2]float64{
		"origin bytes": {predicted.OriginBytes, measured.OriginBytes}, "origin requests": {predicted.OriginRequests, measured.OriginRequests},
	} {
		off := pair[0]/pair[1] - 1
		if r.Logf("%s: predicted %.0f, measured %.0f (%+.2f%%)", name, pair[0], pair[1], 100*off); !(math.Abs(off) <= 0.03) {
			r.Errorf("%s are more than 3%% off", name)
		}
	}
}

func TestNginxIsPredicted(t *testing.T) {
	r := newRig(t)
	r.writeTrace(mixed)
	r.configureNginx("max_size=8m", "proxy_cache_revalidate on;")
	r.startNginx("nginx.conf")
	r.expectPredicted("--server-config nginx.conf")
}

func TestVarnishIsPredicted(t *testing.T) {
	r := newRig(t)
	r.writeTrace(mixed)
	r.startVarnish("-s", "malloc,8m", "-p", "default_grace=4s")
	r.expectPredicted("--server varnish:default_grace=4s --cache-size 8MiB")
}

type advice struct {
	Setting string `json:"setting"`
	Safe    bool   `json:"safe"`
	SafeSet struct {
		Saving float64 `json:"saving"`
	} `json:"safe_set"`
}

// The advice comes from nginx's own log, as a user's would.
func TestAdviceKeepsItsPromise(t *testing.T) {
	t.Parallel()
	for setting, badly := range map[string]struct {
		cache string
		traffic
	}{
		"inactive":         {"max_size=256m inactive=2s", traffic{seconds: 30, rate: 50, objects: 300, size: 30_000, fetchTime: 0.01, inTurn: true}},
		"proxy_cache_lock": {"max_size=256m", traffic{seconds: 12, rate: 80, objects: 150, size: 20_000, fetchTime: 3}},
		"slice":            {"max_size=1g", traffic{seconds: 15, rate: 15, objects: 60, size: 4 << 20, rangeBytes: 50_000, fetchTime: 0.02}},
	} {
		t.Run(setting, func(t *testing.T) {
			r := newRig(t)
			badly.lifetimes = []int64{3600}
			r.writeTrace(badly.traffic)
			r.configureNginx(badly.cache, "")
			stop := r.startNginx("nginx.conf")
			before := r.counts(r.liveCommand())
			stop()
			changes, _, _ := run[advice](r, "advise access.log --server-config nginx.conf --out advice")
			best := slices.IndexFunc(changes, func(a advice) bool { return a.Safe })
			if best < 0 || changes[best].Setting != setting {
				t.Fatalf("the advice is %+v", changes)
			}
			r.startNginx("advice/advised.conf")
			promised, saved := changes[best].SafeSet.Saving, 1-r.counts(r.liveCommand()).OriginBytes/before.OriginBytes
			if t.Logf("promised %.1f%%, saved %.1f%%", 100*promised, 100*saved); !(math.Abs(promised-saved) <= 0.05 && saved > 0.2) {
				t.Error("the saving is small, or more than 5 points from the promise")
			}
		})
	}
}

// BenchmarkLive plays 2,000 small requests a second against nginx. At the pace, "late" is 0.
func BenchmarkLive(b *testing.B) {
	if _, err := program("nginx"); err != nil {
		b.Skip(err)
	}
	for b.Loop() {
		r := newRig(b)
		r.writeTrace(traffic{seconds: 15, rate: 2000, objects: 10_000, size: 2000, fetchTime: 0.01, lifetimes: []int64{3600}})
		r.configureNginx("max_size=1g", "")
		stop := r.startNginx("nginx.conf")
		rows, process, warnings := run[counts](r, r.liveCommand())
		stop()
		b.ReportMetric(rows[0].Requests/rows[0].Elapsed, "requests/s")
		b.ReportMetric(float64((process.UserTime()+process.SystemTime()).Microseconds())/rows[0].Requests, "cpu-µs/request")
		b.ReportMetric(float64(strings.Count(warnings, "could not keep the pace")), "late")
	}
}
