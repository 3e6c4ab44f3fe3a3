package trace_test

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/streamreplay/replay/internal/engine/rows"
	"github.com/streamreplay/replay/tools/trial"
	"github.com/streamreplay/replay/trace"
)

const servedFormat = `$msec $request_time $remote_addr $request_method $request_uri $status $body_bytes_sent "$http_range" $upstream_cache_status ` +
	`$upstream_response_time "$sent_http_cache_control" "$sent_http_expires" "$sent_http_etag" "$sent_http_set_cookie" $edge`

const servedLog = `1715947201.000 0.5 10.0.0.9 GET /gone 304 0 "-" MISS 0.100 "max-age=5" "-" "-" "-" oslo
1715947203.000 0.0 10.0.0.2 GET /b 206 7 "bytes=0-" HIT - "private, max-age=9" "-" "-" "id=1" -
1715947202.000 1.0 10.0.0.1 GET /a 200 5 "-" MISS 0.250, 0.5 : 0.001 "max-age=60, s-maxage=30" "-" "77" "-" oslo
1715947204.000 0.0 10.0.0.1 GET /a 304 0 "-" HIT - "no-cache, max-age=60" "-" "77" "-" bergen
1715947205.000 0.0 10.0.0.3 PURGE /b 200 90 "-" - - "-" "-" "-" "-" oslo
1715947205.500 0.0 10.0.0.3 PURGE /a 403 90 "-" - - "-" "-" "-" "-" oslo
1715947206.000 0.0 10.0.0.1 GET =c 200 5 "-" EXPIRED 0.000 "public" "Fri, 17 May 2024 12:01:06 GMT" "-" "-" bergen
`

const servedCSV = `time,object,size,viewing,max_age,cacheable,fetch_time,edge,client,logged_hit,validator,sets_cookie,ranged,size_from_bytes,signal
1715947200.5,/gone,0,,5,true,0.1,oslo,3,false,,false,false,false,not_modified
1715947201,/a,5,0,30,true,0.751,oslo,1,false,77,false,false,true,
1715947203,/b,7,1,9,false,,,2,true,,true,true,true,
1715947204,/a,0,,0,true,,bergen,1,true,77,false,false,false,not_modified
1715947205,/b,0,,,true,,oslo,4,,,false,false,false,purge
1715947206,'=c,5,2,60,true,0,bergen,1,false,,false,false,true,
`

func signalsOf(t *testing.T, opened *trace.Trace) (all []rows.Signal) {
	t.Helper()
	signals := (*rows.Set)(opened).Signals()
	for signal, ok := signals.Next(); ok; signal, ok = signals.Next() {
		all = append(all, signal)
	}
	return trial.Must(all, signals.Err())(t)
}

func TestServerColumnsSurviveEveryRoute(t *testing.T) {
	log := trial.Must(openText(t, trace.Options{LogFormat: servedFormat}, servedLog))(t)
	asParquet := string(saved(t, log, trace.Parquet))
	for route, opened := range map[string]*trace.Trace{
		"the log":                 log,
		"CSV":                     trial.Must(openText(t, trace.Options{}, servedCSV))(t),
		"Parquet":                 trial.Must(openText(t, trace.Options{}, asParquet))(t),
		"CSV with decimal commas": trial.Must(openText(t, trace.Options{}, strings.NewReplacer(",", ";", ".", ",").Replace(servedCSV)))(t),
		"a stored file":           trial.Open(t, "testdata/v1-servers.parquet"),
		"Parquet, row by row":     trial.Must(openText(t, trace.Options{VersionOnResize: true}, asParquet))(t),
		"Parquet, with others":    trial.Must(openText(t, trace.Options{}, asParquet, " "))(t),
	} {
		if got := string(saved(t, opened, trace.CSV)); got != servedCSV {
			t.Errorf("%s gives\n%s", route, got)
		}
		got, want := (*rows.Set)(opened).Summary(), (*rows.Set)(log).Summary()
		if got != want || got.Rows != 3 || got.LifetimeRows != 3 || got.UncacheableRows != 1 || got.FetchTimeRows != 2 ||
			got.NotModified != 2 || got.Purges != 1 || got.Strangers != 1 || got.Edges != 2 || got.Logged != (rows.Logged{Rows: 3, Hits: 1, Bytes: 17, HitBytes: 7}) {
			t.Errorf("%s has %+v", route, got)
		}
		if signals := signalsOf(t, opened); !slices.Equal(signals, signalsOf(t, log)) || signals[0].Object != -1 || signals[1].Object != 0 || signals[2].Object != 1 {
			t.Errorf("%s has the signals %+v", route, signals)
		}
	}
}

func TestRequestsCarryTheServerColumns(t *testing.T) {
	want := []trace.Request{
		{Time: time.Unix(1, 0).UTC(), Object: "a", Size: 1, Length: 1, Position: -1, Viewing: "0", HasMaxAge: true, LoggedMiss: true},
		{
			Time: time.Unix(2, 0).UTC(), Object: "b", Size: 1, Length: 1, Position: -1, Viewing: "1", MaxAge: time.Hour, HasMaxAge: true,
			FetchTime: time.Millisecond, HasFetchTime: true, Uncacheable: true, Edge: "oslo", Client: 1, Validator: 9, LoggedHit: true,
		},
		{Time: time.Unix(3, 0).UTC(), Object: "a", Size: 1, Length: 1, Position: -1, Viewing: "2"},
	}
	if got := trial.Requests(t, trial.Keep(trace.New(t.Context(), "", slices.Values(want)))(t)); !slices.Equal(got, want) {
		t.Errorf("got %+v", got)
	}
}

// Many signals, out of order, change nothing of the rows, and each finds its object.
func TestSignalsLeaveTheRowsAlone(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	var with, without strings.Builder
	var want []string
	for _, second := range random.Perm(40_000) {
		line := fmt.Sprintf("%d /%d ", 1715947200+second, random.IntN(20_000))
		if random.IntN(2) == 0 {
			with.WriteString(line + "304 0\n")
			want = append(want, line)
		} else {
			with.WriteString(line + "200 5\n")
			without.WriteString(line + "200 5\n")
		}
	}
	slices.Sort(want)
	options := trace.Options{LogFormat: "$msec $request_uri $status $body_bytes_sent"}
	log := trial.Must(openText(t, options, with.String()))(t)
	for _, opened := range []*trace.Trace{log, trial.Must(openText(t, trace.Options{}, string(saved(t, log, trace.Parquet))))(t)} {
		if !slices.Equal(trial.Requests(t, opened), trial.Requests(t, trial.Must(openText(t, options, without.String()))(t))) {
			t.Error("the rows differ")
		}
		labels := trial.Must((*rows.Set)(opened).Labels())(t)
		var got []string
		for _, signal := range signalsOf(t, opened) {
			name := signal.AppendName(nil, labels)
			got = append(got, fmt.Sprintf("%d %s ", signal.Time/1e6, name))
			if signal.Object < 0 && signal.Stranger%500 == 0 && strings.Contains(without.String(), " "+string(name)+" ") {
				t.Errorf("%s has rows, and is called a stranger", name)
			}
		}
		if !slices.Equal(got, want) {
			t.Errorf("%d signals of %d, or others", len(got), len(want))
		}
	}
}

func TestASignalNamesTheVersionOfItsTime(t *testing.T) {
	opened := trial.Must(openText(t, trace.Options{VersionOnResize: true, LogFormat: "$msec $request_uri $status $body_bytes_sent"},
		"1 /a 304 0\n2 /a 200 5\n3 /a 304 0\n4 /a 200 6\n5 /a 304 0\n"))(t)
	if s := signalsOf(t, opened); s[0].Object != 0 || s[1].Object != 0 || s[2].Object != 1 {
		t.Errorf("got %+v", s)
	}
}

func TestRotatedFilesAreOneEdge(t *testing.T) {
	for want, files := range map[string]string{
		"access.log":                      "access.log access.log.1 access.log.2.gz access.log-20240501 access.log.2024-05-01 access.2024-05-02.log access.3.log access.log-2024050112-1714521600.gz",
		"edge1.log edge2.log":             "edge1.log.gz edge2.log edge2.log.1",
		"edge-1.log edge-2.log":           "2024-05-01/edge-1.log 2024/05/02/edge-1.log 2024-05-01/edge-2.log",
		"a/access.log b/access.log":       "a/access.log b/access.log b/access.log.1",
		"10.0.0.1 10.0.0.2 10.0.0.3.log":  "10.0.0.1 10.0.0.2.gz 10.0.0.3.log.1",
		"E2ABC":                           "E2ABC.2024-05-01-10.a1b2c3d4.gz E2ABC.2024-05-01-11.0f0f0f0f.gz",
		"squid.log squid.log_one.example": "squid.log squid.log_one.example.20240501.00h00m00s-20240502.00h00m00s.old",
	} {
		folder := t.TempDir()
		var paths []string
		for name := range strings.FieldsSeq(files) {
			paths = append(paths, filepath.Join(folder, name))
			trial.Must(0, os.MkdirAll(filepath.Dir(paths[len(paths)-1]), 0o755))(t)
			trial.Must(0, os.WriteFile(paths[len(paths)-1], []byte("1 a 5\n"), 0o644))(t)
		}
		opened := trial.Keep(trace.Open(t.Context(), trace.Options{EdgesFromFiles: true}, paths...))(t)
		if got := strings.Join((*rows.Set)(opened).EdgeNames(), " "); got != want {
			t.Errorf("%s are the edges %s", files, got)
		}
	}
}

func TestRecordingsOfServersGiveTheirTotals(t *testing.T) {
	const nginxFormat = `$remote_addr - $remote_user [$time_local] "$request" $status $body_bytes_sent "$http_referer" "$http_user_agent" ` +
		`$msec $request_time "$http_range" "$sent_http_content_range" $upstream_cache_status $upstream_response_time "$sent_http_cache_control"`
	expected := trial.Must(os.ReadFile(trial.Data(t, "servers/expected.tsv")))(t)
	for _, line := range bytes.Split(bytes.TrimSpace(expected), []byte("\n"))[1:] {
		cells := strings.Split(string(line), "\t")
		var options trace.Options
		if given := regexp.MustCompile(`--log-format '(.*)'`).FindStringSubmatch(cells[1]); given != nil {
			options.LogFormat = given[1]
		} else if strings.HasPrefix(cells[0], "nginx") {
			options.LogFormat = nginxFormat
		}
		logs := trial.Must(filepath.Glob(filepath.Join(trial.Data(t, "servers/"+cells[0]), "*.log.gz")))(t)
		s := (*rows.Set)(trial.Keep(trace.Open(t.Context(), options, logs...))(t)).Summary()
		isSquids := options.LogFormat == ""
		if fmt.Sprint(s.Rows, s.BytesRequested) != cells[2]+" "+cells[3] || s.Logged.Rows != s.Rows || s.Logged.Hits == 0 ||
			(s.LifetimeRows == 0) != isSquids || (s.Traits&rows.WithHeaders != 0) != isSquids || (s.Traits&rows.CoarseTime != 0) != (cells[0] == "squid-lfuda") {
			t.Errorf("%s: %+v", cells[0], s)
		}
	}
}

// slicedLog is from nginx 1.22 with slice 256k and log_subrequest on. The last client hangs up.
const (
	slicedFormat = `$msec $request_time $request_uri $status $body_bytes_sent "$http_range" "$sent_http_content_range" $sent_http_content_length`
	slicedLog    = `1715947200.057 0.001 /f.bin 206 424636 "bytes=100000-700000" "-" 1000000
1715947200.057 0.000 /f.bin 206 600349 "bytes=100000-700000" "-" 1000000
1715947200.057 0.004 /f.bin 206 600001 "bytes=100000-700000" "-" 1000000
1715947200.084 0.000 /f.bin 200 524602 "-" "-" 1000000
1715947200.084 0.000 /f.bin 200 786746 "-" "-" 1000000
1715947200.085 0.001 /f.bin 200 1000314 "-" "-" 1000000
1715947200.085 0.001 /f.bin 200 1000000 "-" "-" 1000000
1715947200.119 0.000 /f.bin 206 101 "bytes=100-200" "bytes 100-200/1000000" 101
1715947200.199 0.000 /f.bin 206 0 "bytes=262000-262200" "-" 1000000
1715947200.199 0.000 /f.bin 206 201 "bytes=262000-262200" "-" 1000000
1715947200.256 0.000 /s.bin 200 1000 "-" "-" 1000
1715947200.310 0.000 /f.bin 206 524632 "bytes=0-" "-" 1000000
1715947200.310 0.000 /f.bin 206 786776 "bytes=0-" "-" 1000000
1715947200.310 0.000 /f.bin 206 1000344 "bytes=0-" "-" 1000000
1715947200.310 0.000 /f.bin 206 1000000 "bytes=0-" "-" 1000000
1715947200.383 0.000 /f.bin 206 86780 "bytes=-300000" "-" 1000000
1715947200.383 0.000 /f.bin 206 300348 "bytes=-300000" "-" 1000000
1715947200.383 0.000 /f.bin 206 300000 "bytes=-300000" "-" 1000000
1715947200.507 0.000 /big.bin 206 524633 "bytes=5-" "-" 30000000
1715947200.509 0.002 /big.bin 206 786777 "bytes=5-" "-" 30000000
1715947200.510 0.001 /big.bin 206 1048921 "bytes=5-" "-" 30000000
1715947200.522 0.016 /big.bin 206 1048571 "bytes=5-" "-" 30000000
`
)

func TestSubrequestsAreNoRequests(t *testing.T) {
	const want = "0.053 /f.bin 100000+600001/1000000; 0.084 /f.bin 0+1000000/1000000; 0.119 /f.bin 100+101/1000000; 0.199 /f.bin 262000+201/1000000; " +
		"0.256 /s.bin 0+1000/1000; 0.31 /f.bin 0+1000000/1000000; 0.383 /f.bin 700000+300000/1000000; 0.506 /big.bin 5+1048571/30000000"
	late := strings.Repeat("1715947100.000 0.000 /x 404 0 \"-\" \"-\" -\n", 3000) + slicedLog
	for log, isKnown := range map[string]bool{slicedLog: false, late: true} {
		opened := trial.Must(openText(t, trace.Options{LogFormat: slicedFormat, Subrequests: isKnown}, log))(t)
		if got := brief(t, opened); got != want || !strings.Contains(opened.Notes()[0], "subrequest: 13") {
			t.Errorf("got %s with the notes %q", got, opened.Notes())
		}
	}
	if notes := trial.Must(openText(t, trace.Options{LogFormat: slicedFormat}, late))(t).Notes(); !strings.Contains(strings.Join(notes, ""), "log_subrequest") {
		t.Errorf("subrequests that start late get only the notes %q", notes)
	}
	both := "1715947200.001 0.000 /a 200 524602 524602\n1715947200.001 0.001 /a 200 524288 524602\n"
	options := trace.Options{LogFormat: "$msec $request_time $uri $status $body_bytes_sent $bytes_sent"}
	if got := brief(t, trial.Must(openText(t, options, both))(t)); got != "0 /a 0+524288/524288" {
		t.Errorf("with both counts: %s", got)
	}
	// Two like requests at once, one of them cut short, are both a client's.
	twins := "1715947201.000 0.5 /a 200 5000 \"-\" \"-\" 90000\n1715947201.000 1.0 /a 200 90000 \"-\" \"-\" 90000\n"
	if got := trial.Must(openText(t, trace.Options{LogFormat: slicedFormat}, twins))(t).Summary().Requests; got != 2 {
		t.Errorf("%d requests", got)
	}
}
