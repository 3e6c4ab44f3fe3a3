package advise

import (
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/spf13/pflag"

	"github.com/streamreplay/replay/app/internal/nginxconf"
	"github.com/streamreplay/replay/app/internal/settings"
	"github.com/streamreplay/replay/harness"
	"github.com/streamreplay/replay/internal/engine/rows"
	"github.com/streamreplay/replay/tools/trial"
	"github.com/streamreplay/replay/trace"
)

// traffic is 2,000 Zipf requests over some time, for 200 objects that never expire and are fetched at once, unless shape says otherwise.
func traffic(t *testing.T, span time.Duration, shape func(*trace.Request, *rand.Rand)) *trace.Trace {
	t.Helper()
	const count = 2000
	random := rand.New(rand.NewPCG(1, 1))
	popular := rand.NewZipf(random, 1.1, 3, 199)
	requests := make([]trace.Request, count)
	for i := range requests {
		object := popular.Uint64()
		requests[i] = trace.Request{
			Time: time.Unix(0, 0).Add(span * time.Duration(i) / count), Object: fmt.Sprint("/v/", object), Size: 100_000 + int64(object),
			MaxAge: 30 * day, HasFetchTime: true, Client: 1 + random.Int64N(50),
		}
		if shape != nil {
			shape(&requests[i], random)
		}
	}
	made := trial.Must(trace.New(t.Context(), "test", slices.Values(requests)))(t)
	t.Cleanup(func() { made.Close() })
	return made
}

func configuration(cache, location string) string {
	return "proxy_cache_path /c keys_zone=z:10m " + cache + ";\nserver { location / { proxy_pass http://o; proxy_cache z; " + location + " } }\n"
}

// ask takes flags, in which CONF stands for a file with the given content.
func ask(t *testing.T, content, line string) Question {
	t.Helper()
	path := filepath.Join(t.TempDir(), "nginx.conf")
	trial.Must(0, os.WriteFile(path, []byte(content), 0o600))(t)
	flags := pflag.NewFlagSet("", pflag.ContinueOnError)
	sweep, deployment := settings.BindOneCell(flags, "edges", "shield-config")
	args := strings.Fields(line)
	for i := range args {
		args[i] = strings.ReplaceAll(args[i], "CONF", path)
	}
	trial.Must(0, flags.Parse(args))(t)
	q := Question{Sweep: trial.Must(sweep())(t), Configs: map[Tier]*nginxconf.Config{}}
	if deployment.Config != nil {
		q.Configs[Edge] = deployment.Config
	}
	if deployment.ShieldConfig != nil {
		q.Configs[Shield] = deployment.ShieldConfig
	}
	trial.Must(0, q.Check())(t)
	return q
}

func settingsOf(changes []*Change) (names []string) {
	for _, c := range changes {
		names = append(names, c.Setting)
	}
	return names
}

func slow(taken time.Duration) func(*trace.Request, *rand.Rand) {
	return func(r *trace.Request, _ *rand.Rand) { r.FetchTime = taken }
}

func shortLived(r *trace.Request, _ *rand.Rand) { r.MaxAge = time.Minute }

func sparse(r *trace.Request, random *rand.Rand) {
	r.Size, r.Offset, r.Length, r.MaxAge = 200<<20, random.Int64N(199<<20), 100_000, 0
}

func TestEachFaultGetsItsCure(t *testing.T) {
	for name, test := range map[string]struct {
		cache, location string
		span            time.Duration
		shape           func(*trace.Request, *rand.Rand)
		safe, risky     []string
	}{
		"none":                 {cache: "max_size=1g inactive=1d", span: time.Hour},
		"forgetful":            {cache: "max_size=1g", span: day, safe: []string{"inactive"}},
		"forgetful, unlimited": {span: day, risky: []string{"inactive"}},
		"slow origin":          {cache: "max_size=1g", span: 20 * time.Second, shape: slow(2 * time.Second), safe: []string{"proxy_cache_lock"}},
		"fetches outlast the lock": {cache: "max_size=1g", location: "proxy_cache_lock on;", span: time.Minute, shape: slow(20 * time.Second),
			safe: []string{"proxy_cache_lock_timeout"}},
		"short lifetimes":                 {cache: "max_size=1g inactive=1d", span: time.Hour, shape: shortLived, safe: []string{"proxy_cache_revalidate"}},
		"two faults that hide each other": {cache: "max_size=1g inactive=1m", span: 20 * day, shape: shortLived, safe: []string{"inactive"}},
		"sparse ranges":                   {cache: "max_size=100g inactive=1d", location: "proxy_cache_valid 1d;", span: time.Hour, shape: sparse, safe: []string{"slice"}},
		"too picky":                       {cache: "max_size=1g inactive=1d", location: "proxy_cache_min_uses 5;", span: time.Hour, safe: []string{"proxy_cache_min_uses"}},
		"tokens": {cache: "max_size=1g inactive=1d", span: time.Hour, risky: []string{"proxy_cache_key"},
			shape: func(r *trace.Request, random *rand.Rand) { r.Object += fmt.Sprint("?token=", random.Int()) }},
	} {
		t.Run(name, func(t *testing.T) {
			log := traffic(t, test.span, test.shape)
			advice := trial.Must(Run(t.Context(), log, ask(t, configuration(test.cache, test.location), "--server-config CONF")))(t)
			risky := slices.DeleteFunc(slices.Clone(advice.Changes), func(c *Change) bool { return c.Risk == "" })
			if !slices.Equal(settingsOf(advice.SafeSet), test.safe) || !slices.Equal(settingsOf(risky), test.risky) {
				t.Errorf("the safe set is %s, and the rest %s", settingsOf(advice.SafeSet), settingsOf(risky))
			}
			advised := string(trial.Must(advice.Files())(t)[ConfigFiles[Edge]])
			if got := trial.Must(harness.Run(t.Context(), log, ask(t, advised, "--server-config CONF").Sweep))(t)[0]; got.OriginBytes != advice.Together.OriginBytes {
				t.Errorf("%d origin bytes were promised, and this takes %d:\n%s", advice.Together.OriginBytes, got.OriginBytes, advised)
			}
		})
	}
}

func TestEveryServerAndLayoutStaysWithinTheBudget(t *testing.T) {
	log := traffic(t, 10*time.Minute, func(r *trace.Request, random *rand.Rand) {
		r.Object += fmt.Sprint("?token=", random.IntN(2))
		r.Size, r.FetchTime, r.MaxAge = 10*r.Size, 3*time.Second, time.Duration(r.Size%3)*20*time.Second
		r.Offset, r.Length = random.Int64N(900_000), 50_000
	})
	for line, want := range map[string][]string{
		"--server-config CONF --edges 3:route=client":                    {"shield", "route", "max_size", "slice"},
		"--server-config CONF --edges 2:route=hash --shield-config CONF": {"slice", "proxy_cache_key"},
		"--server nginx --cache-size 10MiB":                              {"slice"},
		"--server varnish --cache-size 20MiB":                            {"-s malloc", "cache_key"},
		"--server squid --cache-size 20MiB":                              nil,
		"--server trafficserver --cache-size 20MiB":                      nil,
		"--server http:revalidate=off --cache-size 50MiB":                {"revalidate"},
	} {
		advice := trial.Must(Run(t.Context(), log, ask(t, configuration("max_size=8m inactive=1m", "proxy_cache_valid 10s;"), line)))(t)
		got := settingsOf(advice.Changes)
		if advice.Replays > mostReplays || !slices.IsSortedFunc(advice.Changes, byOriginBytes) ||
			slices.ContainsFunc(want, func(setting string) bool { return !slices.Contains(got, setting) }) {
			t.Errorf("%s: %d replays found %s", line, advice.Replays, got)
		}
		for _, c := range slices.Concat(advice.Changes, advice.SafeSet) {
			if c.InSafeSet && c.Risk != "" || len(c.Lines) == 0 || c.Price == "" || c.Risk == "" && c.Result.OriginBytes < advice.Together.OriginBytes*99/100 {
				t.Errorf("%s: %s to %s, %q, %q", line, c.Setting, c.To, c.Risk, c.Lines)
			}
		}
	}
}

func TestContradictedAdviceIsHeldBack(t *testing.T) {
	log := traffic(t, day, func(r *trace.Request, _ *rand.Rand) { r.LoggedHit = true })
	advice := trial.Must(Run(t.Context(), log, ask(t, configuration("max_size=1g", ""), "--server-config CONF")))(t)
	if set := trial.Must(advice.Files())(t); len(advice.Changes) > 0 || set[ConfigFiles[Edge]] != nil || !strings.Contains(advice.Fit(), "held back") {
		t.Errorf("%s: %s", advice.Fit(), settingsOf(advice.Changes))
	}
}

func TestOnlyParametersThatChangeNoSizeAreIgnored(t *testing.T) {
	log := traffic(t, time.Hour, func(r *trace.Request, random *rand.Rand) {
		width := random.Int64N(3)
		r.Object, r.Size = fmt.Sprintf("%s?expires=%d&w=%d&sig%%0a=%d", r.Object, random.Int(), width, random.Int()), r.Size+1000*width
	})
	rule, found, err := findIgnorable((*rows.Set)(log))
	if err != nil || !found || !slices.Equal(rule.kept, []string{"w"}) {
		t.Fatalf("%+v, %t, %v", rule, found, err)
	}
	merged := trial.Must(rekey(t.Context(), (*rows.Set)(log), rule))(t)
	defer merged.Close()
	if s := merged.Summary(); s.ResizedObjects != 0 || s.BytesRequested != log.Summary().BytesRequested || len(merged.Objects().Size) > 600 {
		t.Errorf("%+v", s)
	}
}
