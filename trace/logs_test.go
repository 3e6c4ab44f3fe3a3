package trace_test

import (
	"encoding/csv"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/streamreplay/replay/internal/engine/rows"
	"github.com/streamreplay/replay/tools/trial"
	"github.com/streamreplay/replay/trace"
)

const (
	// noon is 1715947200.
	noon        = "17/May/2024:14:00:00 +0200"
	sliceFormat = `$remote_addr - $remote_user [$time_local] "$request" $status $body_bytes_sent "$http_referer" "$http_user_agent" ` +
		`$msec $request_time "$http_range" "$sent_http_content_range" $sent_http_content_length`
)

func combined(request string, status int, bytes string) string {
	return fmt.Sprintf(`10.0.0.1 - - [%s] "%s HTTP/1.1" %d %s "-" "player"`, noon, request, status, bytes) + "\n"
}

func openText(t *testing.T, options trace.Options, texts ...string) (*trace.Trace, error) {
	t.Helper()
	var paths []string
	for _, text := range texts {
		paths = append(paths, trial.File(t, "input", []byte(text)))
	}
	opened, err := trace.Open(t.Context(), options, paths...)
	if err == nil {
		t.Cleanup(func() { _ = opened.Close() })
	}
	return opened, err
}

// brief writes each row as "seconds-after-noon object offset+length/size".
func brief(t *testing.T, opened *trace.Trace) string {
	t.Helper()
	var lines []string
	for _, r := range trial.Requests(t, opened) {
		lines = append(lines, fmt.Sprintf("%v %s %d+%d/%d", r.Time.Sub(time.Unix(1715947200, 0)).Seconds(), r.Object, r.Offset, r.Length, r.Size))
	}
	return strings.Join(lines, "; ")
}

func TestRealLogsGiveTheirKnownTotals(t *testing.T) {
	expected := trial.Must(os.ReadFile(trial.Data(t, "logs/expected.csv")))(t)
	for _, want := range trial.Must(csv.NewReader(strings.NewReader(string(expected))).ReadAll())(t)[1:] {
		s := trial.Open(t, trial.Data(t, "logs/"+want[0])).Summary()
		if got := strings.Fields(fmt.Sprint(s.Requests, s.Objects, s.BytesRequested)); !slices.Equal(got, want[1:]) {
			t.Errorf("%s: got %v, want %v", want[0], got, want[1:])
		}
	}
}

func TestViewersBehindLoadBalancersAreWarnedOf(t *testing.T) {
	const format = `$remote_addr $msec $uri $status $body_bytes_sent $http_x_forwarded_for`
	for _, c := range []struct {
		balancers int
		columns   map[string]string
		want      string
		viewings  int64
	}{
		{1, nil, "30,000 of 30,000 requests come from one address", 1},
		{3, nil, "from 3 addresses", 3},
		{20, nil, "", 20},
		{1, map[string]string{"client": "http_x_forwarded_for"}, "", 200},
	} {
		var log strings.Builder
		for line := range 30_000 {
			fmt.Fprintf(&log, "10.0.0.%d 1715947200 /a 200 5 192.0.2.%d, 10.1.1.1\n", line%c.balancers, line%200)
		}
		opened := trial.Must(openText(t, trace.Options{LogFormat: format, Columns: c.columns}, log.String()))(t)
		notes := strings.Join(opened.Notes(), "; ")
		if !strings.Contains(notes, c.want) || (notes == "") != (c.want == "") || opened.Summary().Viewings != c.viewings {
			t.Errorf("%d balancers: %d viewings, and notes %q", c.balancers, opened.Summary().Viewings, notes)
		}
	}
}

func TestTheSliceCacheIsReproduced(t *testing.T) {
	for _, format := range []string{"", sliceFormat} {
		edge := trial.Keep(trace.Open(t.Context(), trace.Options{LogFormat: format, Query: "drop"}, trial.Data(t, "logs/nginx-slice-edge.log")))(t)
		result := trial.Run(t, edge, "--policy lru --segment 256KiB --cache-size 100%")[0]
		if objects := edge.Summary().Objects; objects != 55 || result.OriginBytes != 21_430_273 {
			t.Errorf("with format %q: %d objects, %d origin bytes", format, objects, result.OriginBytes)
		}
	}
}

type logCase struct {
	name, log, want, note string
	options               trace.Options
}

func columns(pairs ...string) trace.Options {
	options := trace.Options{Columns: map[string]string{}}
	for pair := range slices.Chunk(pairs, 2) {
		options.Columns[pair[0]] = pair[1]
	}
	return options
}

var logCases = []logCase{
	{name: "skips", want: "0 /a 0+5/5", note: "kept 1 of 6 lines and skipped 5 (method HEAD: 1, no body bytes: 1, status 304: 1, status 400: 1, unreadable: 1)",
		log: combined("GET /a", 200, "5") + combined("HEAD /a", 200, "5") + combined("GET /a", 304, "-") + combined("GET /a", 200, "-") +
			`10.0.0.1 - - [` + noon + `] "\x16\x03" 400 0 "-" "-"` + "\nnoise\n"},
	{name: "common, with odd users and URLs", want: `0 /a b 0+5/5; 0 /q\"x 0+6/6; 0 /old 0+7/7`,
		log: `h - john doe [` + noon + `] "GET /a b HTTP/1.0" 200 5` + "\n" + `h - - [` + noon + `] "GET /q\"x HTTP/1.0" 200 6` + "\n" + `h - - [` + noon + `] "GET /old" 200 7`},
	{name: "virtual host", log: "example.com:443 " + combined("GET /a", 200, "5"), want: "0 example.com/a 0+5/5"},
	{name: "syslog", log: "May 17 12:00:00 edge nginx: " + combined("GET /a", 200, "5"), want: "0 /a 0+5/5"},
	{name: "Varnish", log: combined("GET http://example.com/a?b", 200, "5"), want: "0 http://example.com/a?b 0+5/5"},
	{name: "truncated and joined", log: "\x00\x00\x00" + combined("GET /a", 200, "5") + "\ufeff" + combined("GET /b", 200, "5"), want: "0 /a 0+5/5; 0 /b 0+5/5"},
	{name: "206 with no range", log: combined("GET /a", 206, "5") + combined("GET /a", 200, "9"), want: "0 /a 0+5/9; 0 /a 0+9/9", note: "taken to start at 0"},
	{name: "kept parameters", log: combined("GET /a?t=1&id=7&v", 200, "5") + combined("GET /a?t=2", 200, "5"), want: "0 /a?id=7&v 0+5/5; 0 /a 0+5/5",
		options: trace.Options{Query: "keep=id,v"}},
	{name: "signed URLs", log: combined("GET /a?t=1", 200, "5") + combined("GET /a?t=2", 200, "5"), want: "0 /a?t=1 0+5/5; 0 /a?t=2 0+5/5", note: "--query drop"},
	{name: "ranges", options: trace.Options{LogFormat: `$msec $request_time $request_uri $status $body_bytes_sent "$http_range" "$sent_http_content_range" $sent_http_content_length`},
		log: `1715947202.500 1.5 /a 206 10 "bytes=0-" "bytes 20-99/100" 80
1715947202.000 0.0 /b 200 10 "bytes=50-" "-" 100
1715947203.000 0.0 /b 206 30 "bytes=-30" "-" 30
1715947204.000 0.0 /c 206 10 "bytes=40-" "-" -
1715947205.000 0.0 /b 206 100 "bytes=-500" "-" 100
1715947206.000 0.0 /c 206 20 "bytes=0-4,9-13" "-" 20`,
		want: "1 /a 20+10/100; 2 /b 0+10/100; 3 /b 70+30/100; 4 /c 40+10/50; 5 /b 0+100/100; 6 /c 0+20/50", note: "several ranges"},
	{name: "a pasted directive", want: "-0.25 example.com/a?b 0+100/100",
		options: trace.Options{LogFormat: "log_format edge '$time_local $upstream_addr $host$uri$is_args$args '\n  '$status $bytes_sent $sent_http_content_length\\t$request_time';"},
		log:     noon + " 10.0.0.2:80, 10.0.0.3:80 : 10.0.0.4:80 example.com/a?b 200 350 100\t0.250\n"},
	{name: "Apache's LogFormat", options: trace.Options{LogFormat: `%h %l %u %t \"%r\" %>s %b %D \"%{Range}i\"`},
		log: `h - - [` + noon + `] "GET /a HTTP/1.1" 206 5 9000000 "bytes=7-"`, want: "0 /a 7+5/12"},
	{name: "Apache's own times", options: trace.Options{LogFormat: `%{end:%Y-%m-%d %H:%M:%S %z}t %{ms}T %U %>s %B`}, log: "2024-05-17 14:00:02 +0200 500 /a 200 5", want: "1.5 /a 0+5/5"},
	{name: "Apache's milliseconds", options: trace.Options{LogFormat: `%{msec}t %D %U %>s %B`}, log: "1715947200500 900 /a 200 5", want: "0.5 /a 0+5/5"},
	{name: "Apache's finest time", options: trace.Options{LogFormat: `%t %{usec}t %U %>s %B`}, log: "[" + noon + "] 1715947200250000 /a 200 5", want: "0.25 /a 0+5/5"},
	{name: "a fraction apart from its time", options: trace.Options{LogFormat: `%t %U %>s %B %{usec_frac}t 100%%`}, log: "[" + noon + "] /a 200 5 000500 100%", want: "0.0005 /a 0+5/5"},
	{name: "a date in parts", options: trace.Options{LogFormat: `%{%Y}t-%{%m}t-%{%d}t %{%T}t|%U|%>s|%B|%{%z}t`}, log: "2024-05-17 14:00:01|/a|200|5|+0200", want: "1 /a 0+5/5"},
	{name: "a finer end than start", options: trace.Options{LogFormat: `%t %{end:msec}t %D %U %>s %B`}, log: "[" + noon + "] 1715947200750 250000 /a 200 5", want: "0.5 /a 0+5/5"},
	{name: "Apache sends no body", options: trace.Options{LogFormat: `%t %U %>s %b %O`}, log: "[" + noon + "] /a 200 - 300\n[" + noon + "] /b 200 5 305", want: "0 /b 0+5/5"},
	{name: "Squid's directive", options: trace.Options{LogFormat: `logformat squid %ts.%03tu %6tr %>a %Ss/%03>Hs %<st %-5rm %ru %[un %Sh/%<a "%{Range}>h"`},
		log: `1715947201.050     50 h TCP_HIT/206 9 GET   /a - NONE/- "bytes=4-"`, want: "1 /a 4+9/13"},
	{name: "Squid's local time", options: trace.Options{LogFormat: `%>a %tl "%rm %ru HTTP/%rv" %>Hs %<st`}, log: "h " + noon + ` "GET /a HTTP/1.1" 200 9`, want: "0 /a 0+9/9"},
	{name: "HAProxy's directive", want: "0.25 /a 0+9/9; 1 /b 0+8/8",
		options: trace.Options{LogFormat: `log-format "%ci:%cp [%tr] %ft %b/%s %TR/%Tw/%Tc/%Tr/%Ta %ST %B %CC %CS %tsc %ac/%fc/%bc/%sc/%rc %sq/%bq %hr %hs %{+Q}r"`},
		log: `2001:db8::1:4100 [17/May/2024:12:00:00.250] www a/b 0/0/1/2/25 200 9 - - ---- 3/3/1/1/0 0/0 {a "b"|c} {d} "GET /a HTTP/1.1"` + "\n" +
			`10.0.0.1:4100 [17/May/2024:12:00:01.000] www a/b 0/0/1/-1/25 200 8 - - ---- 3/3/1/1/0 0/0 "GET /b HTTP/1.1"`},
	{name: "HAProxy quotes all", options: trace.Options{LogFormat: `log-format %{+Q}o\ %{-Q}ci\ [%T]\ %r\ %ST\ %B\ %ms\ %[req.hdr(Host)]`},
		log: `10.0.0.1 [` + noon + `] "GET /a HTTP/1.1" 200 9 500 "example.com"`, want: "0.5 example.com/a 0+9/9"},
	{name: "Traffic Server's format", options: trace.Options{LogFormat: `'%<cqtq> %<ttms> %<chi> %<crc>/%<pssc> %<psql> %<cqhm> %<cquuc> "%<{Range}cqh>"'`},
		log: `1715947201.500 500 h TCP_HIT/206 9 GET /a "bytes=4-"`, want: "1.5 /a 4+9/13"},
	{name: "Traffic Server's date and path", options: trace.Options{LogFormat: `time="%<cqtd> %<cqtt>" %<ttmsf> %<cquuh> arg="%<cqup>" %<pssc> %<pscl> %<fsiz> "%<{Range}ecqh>"`},
		log: `time="2024-05-17 12:00:01" 2.022 h arg="d/a" 206 9 50 "bytes=4-"`, want: "1 h/d/a 4+9/50"},
	{name: "Traffic Server's URL before its mapping", options: trace.Options{LogFormat: `%<cqtq> %<cquc> %<cquuc> %<pssc> %<pscl>`},
		log: `1715947201.500 http://origin/a http://cdn/a 200 9`, want: "1.5 http://cdn/a 0+9/9"},
	{name: "Traffic Server's keys", log: `1715947201.500 chi=h url=/a cqhm=GET pssc=200 ttms=500 b=9`, want: "1.5 /a 0+9/9"},
	{name: "Traffic Server in Squid's layout", want: "1 /slow 0+8/8; 2 /a 0+9/9",
		log: "1715947202.000 0 h TCP_HIT/200 9 GET /a - NONE/- -\n1715947201.000 2000 h TCP_MISS/200 8 GET /slow - DIRECT/o -"},
	{name: "Squid or Traffic Server", log: "1715947201.000 500 h TCP_MISS/200 8 GET /a - DIRECT/o -", want: "0.5 /a 0+8/8", note: "--input-format trafficserver"},
	{name: "Traffic Server by name", options: trace.Options{Format: "trafficserver"}, log: "1715947201.000 500 h TCP_MISS/200 8 GET /a - DIRECT/o -", want: "1 /a 0+8/8"},
	{name: "Squid's own date and clock", options: trace.Options{LogFormat: `%{%Y-%m-%d}tg|%tg{%H:%M:%S}|%tr|%ru|%>Hs|%<st`}, log: "2024-05-17|12:00:02|500|/a|200|9", want: "1.5 /a 0+9/9"},
	{name: "HAProxy's samples", options: trace.Options{LogFormat: `%[src] %[request_date(ms)] %[method] %[hdr(host)] %[pathq] %[txn.status] %[res.bytes_in]`},
		log: "10.0.0.1 1715947200250 GET h /a?b 200 9", want: "0.25 h/a?b 0+9/9"},
	{name: "HAProxy's path and query", options: trace.Options{LogFormat: `%Ts %HPO%HQ %ST %B`}, log: "1715947200 /a?b 200 9", want: "0 /a?b 0+9/9"},
	{name: "Envoy's long names", want: "0.5 h/a 4+9/50", log: `1715947201.000 500 f3 h /a 206 9 "bytes 4-12/50"`,
		options: trace.Options{LogFormat: `%EMIT_TIME(%s.%3f)% %DURATION% %TLS_JA3_FINGERPRINT% %REQUEST_HEADER(X-FORWARDED-HOST?:AUTHORITY)% %PATH(WQ:ORIG_OR_PATH):99% ` +
			`%RESPONSE_CODE% %BYTES_SENT% "%RESPONSE_HEADER(Content-Range)%"`}},
	{name: "Envoy's own time", options: trace.Options{LogFormat: `%START_TIME(%Y/%m/%dT%H:%M:%S%z)% %REQ(:PATH)% %RESPONSE_CODE% %BYTES_SENT%`},
		log: `2024/05/17T14:00:01+0200 /a 200 9`, want: "1 /a 0+9/9"},
	{name: "IIS's advanced logging", log: "#Fields: date-local time-local cs-uri-stem sc-status sc-bytes TimeTakenMS\n2024-05-17 12:00:02.500 /a 200 7 500", want: "2 /a 0+7/7"},
	{name: "a signal in capitals", log: "time,object,size,signal\n1715947200,a,5,\n1715947201,a,5,PURGE\n", want: "0 a 0+5/5"},
	{name: "Meta's times in seconds", want: "0.25 k 0+40/40",
		log: "timestamp,cacheKey,OpType,objectSize,responseSize,responseHeaderSize,rangeStart,rangeEnd\n1715947200.25,k,1,40,50,10,-1,-1\n"},
	{name: "Envoy's format", options: trace.Options{LogFormat: `[%START_TIME%] %REQ(:METHOD)% %REQ(:AUTHORITY)% %REQ(X-ENVOY-ORIGINAL-PATH?:PATH)% %RESPONSE_CODE% %DURATION% %BYTES_SENT%\n`},
		log: `[2024-05-17T12:00:00.500Z] GET h /a 200 70 9`, want: "0.5 h/a 0+9/9"},
	{name: "an older Istio", log: `[2024-05-17T12:00:00.500Z] "GET /a HTTP/1.1" 200 - "-" "-" 0 9 25 2 "-" "p" "id" "h" "u"`, want: "0.5 h/a 0+9/9"},
	{name: "a range that was only asked for", options: trace.Options{LogFormat: `$msec $uri $status $body_bytes_sent "$http_range" "$sent_http_content_range"`},
		log: `1715947200 /a 206 5 "bytes=0-999" "-"` + "\n" + `1715947200 /b 206 5 "-" "bytes 10-99/*"`, want: "0 /a 0+5/5; 0 /b 10+5/100"},
	{name: "dropped parameters", log: combined("GET /a?t=1&id=7&v", 200, "5") + combined("GET /a?t=2", 200, "5"), want: "0 /a?id=7&v 0+5/5; 0 /a 0+5/5",
		options: trace.Options{Query: "drop=t,u"}},
	{name: "a container that mostly says other things", want: "0 /a 0+5/5", note: "other output: 301",
		log: strings.Repeat("2024-05-17T12:00:00Z stdout F starting\n", 300) + "2024-05-17T12:00:00Z stdout P " + combined("GET /a", 200, "5")[:30] + "\n" +
			"2024-05-17T12:00:00Z stderr F a warning\n2024-05-17T12:00:00Z stdout F " + combined("GET /a", 200, "5")[30:]},
	{name: "JSON in Docker's JSON", want: "0 /a 0+5/5", note: "other output: 1",
		log: `{"log":"{\"msg\":\"up\"}\n","stream":"stderr"}` + "\n" + `{"log":"{\"ts\":1715947200,\"url\":\"/a\",\"status\":200,\"bytes\":5}\n","stream":"stdout"}`},
	{name: "Envoy behind syslog", log: `May 17 12:00:01 px envoy: [2024-05-17T12:00:00.500Z] "GET /a HTTP/1.1" 200 - 0 9 25 2 "-" "p" "id" "h" "u"`, want: "0.5 h/a 0+9/9"},
	{name: "a lifetime changes no other column", log: "clock_time,id,size,host,ttl\n1715947200,a,5,h,soon\n", want: "0 a 0+5/5", note: "no such thing, left out: 1"},
	{name: "numbers under a header", log: "when,what,much\n1715947200,a,5\n", options: columns("time", "1", "object", "2", "size", "3"), want: "0 a 0+5/5"},
	{name: "numbers that are like a row", log: "1715947200|2|3|x y\n1715947201|2|3|z\n", options: columns("time", "1", "object", "2", "size", "3"), want: "0 2 0+3/3; 1 2 0+3/3"},
	{name: "pandas' numbers are names", log: "0,1,2\n1715947200,a,5\n", options: columns("time", "0", "object", "1", "size", "2"), want: "0 a 0+5/5"},
	{name: "a format behind syslog", options: trace.Options{LogFormat: `$msec $uri $status $body_bytes_sent`}, log: "<190>May  7 12:00:00 edge nginx: 1715947200.5 /a 200 5", want: "0.5 /a 0+5/5"},
	{name: "Squid behind syslog", log: "May 17 12:00:01 px squid[7]: 1715947201.500    500 h TCP_HIT/200 9 GET /a - NONE/- -", want: "1 /a 0+9/9"},
	{name: "braces in a syslog header", log: `<134>1 - - [id="{7}"] { "time":1715947200,"url":"/a","bytes":5}`, want: "0 /a 0+5/5"},
	{name: "a request and a response", log: `{"time":1715947200,"req":{"url":"/a","bytes":70},"res":{"status":200,"bytes":5,"time":3}}`, want: "0 /a 0+5/5"},
	{name: "a request line by another name", log: "time,url,status,bytes\n1715947200,GET /a HTTP/1.1,200,5\n1715947200,POST /a HTTP/1.1,200,5\n", want: "0 /a 0+5/5"},
	{name: "a line end in a cell", log: "time,url,note,status,bytes\n1715947200,/a,\"x\ny\",200,5\n1715947200,\"/cut\n1715947201,/b,\"z\",200,6\n", want: "0 /a 0+5/5; 1 /b 0+6/6", note: "kept 2 of 3"},
	{name: "rows with no cache status", log: "time,url,status,bytes,cache\n1715947200,/a,200,5,HIT\n1715947200,/a,200,5,-\n", want: "0 /a 0+5/5; 0 /a 0+5/5", note: "logged hit ratios: 1"},
	{name: "a user agent with no quotes", options: trace.Options{LogFormat: `$msec $uri $http_user_agent $status $body_bytes_sent`},
		log: "1715947200 /a Player 200 7 (X11) 200 5\n1715947200 /b - 200 6", want: "0 /a 0+5/5; 0 /b 0+6/6"},
	{name: "a mapped field that comes late", options: columns("range", "h.r"), want: "0 /a 7+5/12",
		log: strings.Repeat(`{"time":1715947200,"url":"/a","status":304,"bytes":0}`+"\n", 2500) + `{"time":1715947200,"url":"/a","status":206,"bytes":5,"h":{"r":"bytes=7-"}}`},
	{name: "a mapped field that never comes", options: columns("range", "rnage"), log: `{"time":1715947200,"url":"/a","bytes":5}`, want: "0 /a 0+5/5", note: "rnage, which no line"},
	{name: "the manual's log_format", want: "0 h/a?b 20+10/100; 1 h/c 0+5/70",
		log: `{"msec":1715947200.250,"request_time":0.250,"client":"c","user_agent":"p","method":"GET","host":"h","url":"/a?b","status":"206","body_bytes_sent":10,` +
			`"content_range":"bytes 20-99/100","content_length":"80","cache_status":"HIT"}` + "\n" +
			`{"msec":1715947201.000,"request_time":0.000,"client":"c","user_agent":"","method":"GET","host":"h","url":"/c","status":"200","body_bytes_sent":5,` +
			`"content_range":"","content_length":"70","cache_status":""}`},
	{name: "a duration with no unit", log: "time,url,status,bytes,duration\n1715947202,/a,200,5,2\n", want: "2 /a 0+5/5", note: "duration_ms=duration"},
	{name: "a mapped duration", log: "time,url,status,bytes,duration\n1715947202,/a,200,5,2\n", want: "0 /a 0+5/5", options: columns("duration", "duration")},
	{name: "Squid", log: "1715947201.500    500 10.0.0.1 TCP_HIT/200 1234 GET http://example.com/a - NONE/- text/html\n" +
		"1715947202.000 9 10.0.0.1 TCP_TUNNEL/200 99 CONNECT example.com:443 - DIRECT/x -\n", want: "1 http://example.com/a 0+1234/1234", note: "method CONNECT: 1"},
	{name: "CloudFront", log: "#Version: 1.0\n#Fields: date time x-edge-location sc-bytes cs-method cs(Host) cs-uri-stem sc-status cs-uri-query time-taken sc-content-len sc-range-start sc-range-end\n" +
		"2024-05-17\t12:00:02\tX\t450\tGET\td.net\t/a\t206\tv=1\t2\t100\t200\t299\n2024-05-17\t12:00:02\tX\t60\tGET\td.net\t/a\t200\tv=1\t0.5\t900\t-\t-\n",
		want: "0 d.net/a?v=1 200+100/900; 1.5 d.net/a?v=1 0+60/900"},
	{name: "IIS, with fields that change", log: "#Fields: date time cs-uri-stem sc-status sc-bytes time-taken\n" + strings.Repeat("2024-05-17 12:00:02 /x 404 7 0\n", 20_000) +
		"2024-05-17 12:00:02 /a 200 7 2000\n#Fields: sc-bytes cs-uri-stem sc-status date time\n" + strings.Repeat("8 /x 404 2024-05-17 12:00:03\n", 30_000) + "8 /b 200 2024-05-17 12:00:03\n",
		want: "0 /a 0+7/7; 3 /b 0+8/8", note: "skipped 50,000 (status 404: 50,000)"},
	{name: "Cloudflare", want: "1e-06 h/a?b&c 0+5/5; 1 h/b 0+5/5; 2 h/c 0+5/5", note: "not from a viewer",
		log: `{"EdgeStartTimestamp":1715947200000001000,"ClientRequestHost":"h","ClientRequestURI":"\/a?b\u0026c","EdgeResponseBytes":9,"EdgeResponseBodyBytes":5,"EdgeResponseStatus":200}
{"EdgeStartTimestamp":1715947201,"ClientRequestHost":"h","ClientRequestURI":"/b","EdgeResponseBodyBytes":5,"EdgeResponseStatus":200,"ClientRequestSource":"eyeball"}
{"EdgeStartTimestamp":1715947201,"ClientRequestHost":"h","ClientRequestURI":"/b","EdgeResponseBodyBytes":5,"EdgeResponseStatus":200,"ClientRequestSource":"edgeWorkerFetch"}
{"EdgeStartTimestamp":"2024-05-17T12:00:02Z","ClientRequestHost":"h","ClientRequestURI":"/c","EdgeResponseBodyBytes":5,"EdgeResponseStatus":200}`},
	{name: "Akamai", want: "0.5 h/v/a 100+40/900; 1 h/b?x=1 0+7/7",
		log: `{"reqTimeSec":"1715947200.5","reqHost":"h","reqPath":"v/a","queryStr":"-","reqMethod":"GET","statusCode":"206","bytes":"40","range":"100-199","objSize":"900"}
{"reqTimeSec":"1715947201","reqHost":"h","reqPath":"/b","queryStr":"x=1","reqMethod":"GET","statusCode":"200","bytes":"7","range":"^","objSize":"-"}`},
	{name: "Caddy", want: "0 h/a 10+5/90",
		log: `{"ts":1715947201.5,"logger":"http","request":{"method":"GET","host":"h","uri":"/a"},"duration":1.5,"size":5,"status":206,"resp_headers":{"Content-Range":["bytes 10-89/90"]}}`},
	{name: "dotted paths", log: `<134>x y[1]: {"at":1715947200000,"a":{"b":"/a","n":5},"url":"/other","status":200}`, want: "0 /a 0+5/5",
		options: columns("time", "at", "object", "a.b", "length", "a.n")},
	{name: "an array", log: "[\n {\n \"time\": 1715947200, \"url\": \"/a ]\\\"\",\n \"bytes\": 5},\n {\"time\": 1715947201, \"url\": \"/b\", \"bytes\": 6}\n]", want: `0 /a ]" 0+5/5; 1 /b 0+6/6`},
	{name: "a table with title rows", log: "Edge export\n\nDate;Time;Client IP;URL;Status Code;Bytes;Request Time\n17.05.2024;12:00:01;h;/a;200;1.234;0,5\n;;;;;;\n", want: "0.5 /a 0+1234/1234"},
	{name: "a table with a host", log: "time,host,path,status,bytes\n1715947200,example.com,/a,200,5\n", want: "0 example.com/a 0+5/5", note: "--columns client=host"},
	{name: "a table whose host is the client", log: "time,host,path,status,bytes\n1715947200,10.0.0.1,/a,200,5\n", want: "0 /a 0+5/5", note: "--columns host=host"},
	{name: "mapped columns", log: "t,u,n,r,m,s\n1715947200,/a,90,bytes=10-19,get,206\n1715947200,/a,90,,POST,200\n", want: "0 /a 10+10/90",
		options: columns("time", "t", "object", "u", "size", "n", "range", "r", "method", "m", "status", "s")},
	{name: "a status of another kind", log: "time,object,size,status\n1715947200,a,5,ok\n", want: "0 a 0+5/5", options: columns("status", "-")},
	{name: "the model's own object", log: "time,object,size,host,client,duration_ms\n1715947200,a,5,h,c,100\n", want: "0 a 0+5/5"},
}

func TestLogRules(t *testing.T) {
	for _, c := range logCases {
		opened, err := openText(t, c.options, c.log)
		if err != nil {
			t.Errorf("%s: %v", c.name, err)
			continue
		}
		if got, notes := brief(t, opened), strings.Join(opened.Notes(), "\n"); got != c.want || !strings.Contains(notes, c.note) {
			t.Errorf("%s:\n got %s\nwant %s\nwith notes %s", c.name, got, c.want, notes)
		}
	}
}

func TestLogsThatAreRefused(t *testing.T) {
	good := combined("GET /a", 200, "5")
	for _, c := range []logCase{
		{log: good + "\nnoise\n" + good, options: trace.Options{Strict: true}, want: "line 3: it is not like"},
		{log: good + "noise\nnoise\n", want: "2 of 3 lines are unreadable, the first at line 2"},
		{log: good + strings.Repeat("x", 1<<20+1) + "\n" + good, want: "line 2: the line is longer than the limit"},
		{log: combined("GET /a", 404, "5"), want: "nothing to replay (status 404: 1)"},
		{log: strings.Repeat(`{"url":"/a"}`+"\n", 3000) + `{"a":` + strings.Repeat("[", 5000), want: "line 3001: the JSON is nested deeper"},
		{log: `[{"url":"/a"},{"url":"/b"}`, want: "cut short"},
		{log: `{"id":"7f","status":200,"bytes":5,"where":"/a"}`, want: "object=where"},
		{log: `{"id":7,"name":"Ann"}`, want: "--input-format json"},
		{log: `{"url":"/a","status":200,"octets_sent":5}`, want: "length=octets_sent"},
		{log: "1,a,5\n", options: columns("object", "4"), want: "count from 1 to 3"},
		{log: `{"thing":"/a"}`, want: "--columns object="},
		{log: `{"url":"/a"}`, options: columns("time", "at"), want: "no column for time among url"},
		{log: "Gr\xf6\xdfe;url\n5;a\n", options: columns("size", "Größe"), want: "--encoding"},
		{log: "#DIV/0!\t7\t5\n1\t7\t5\n", want: "line 1"},
		{log: good, options: columns("tmie", "at"), want: `did you mean "time"`},
		{log: "time,url,status\n01/02/2024,/a,200\n02/02/2024,/a,200\n02/02/2024,/a,200\n", want: "line 2: time is \"01/02/2024\", where either"},
		{log: "time,object,size,client\n1,a,5,c\n2,a,-5,c\n3,a,5,c\n", want: "line 3: size is -5"},
		{log: good, options: trace.Options{LogFormat: "$msec|$uri|$status"}, want: "parts from --log-format at $msec"},
		{log: good, options: trace.Options{LogFormat: "$uri $status$msec"}, want: "nothing stands between"},
		{log: good, options: trace.Options{LogFormat: ` -  [] ""`}, want: "single quotes"},
		{log: good, options: trace.Options{VideoPattern: "(.*)"}, want: "groups named title and position"},
		{log: good, options: trace.Options{Query: "sometimes"}, want: "keep=id,v"},
	} {
		if _, err := openText(t, c.options, c.log); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%.60q: got %v, want %q", c.log, err, c.want)
		}
	}
}

func TestPiecesGetTitles(t *testing.T) {
	for pattern, pieces := range map[string]map[string]string{
		"": {
			"/show/seg_00042.ts?t=1": "/show 42", "/show/chunk-stream0-00042.m4s": "/show 42", "/show/720p/segment7.ts": "/show 7",
			"/show/index3.ts": "/show 3", "/show/720p_003.ts": "/show 3", "/v/match_001.ts": "/v/match 1", "/v/123_002.ts": "/v/123 2",
			"/f.mp4/seg-12-v1-a1.ts": "/f.mp4 12", "/f/media_w99_5.ts": "/f 5", "/show/frag9.mp4": "/show 9", "/8.ts": "/ 8",
			"/vod/film4.mp4": " -1", "/show/index.m3u8": " -1", "/show/init-stream0.m4s": " -1", "/src/app.ts": " -1",
		},
		`^/(?P<title>\w+)\?n=(?P<position>\d+)`: {"/a?n=3": "a 3", "/show/seg_1.ts": " -1"},
		"none":                                  {"/show/seg_1.ts": " -1"},
	} {
		var log string
		for url := range pieces {
			log += combined("GET "+url, 200, "5")
		}
		for _, r := range trial.Requests(t, trial.Must(openText(t, trace.Options{VideoPattern: pattern}, log))(t)) {
			if got := fmt.Sprint(r.Title, " ", r.Position); got != pieces[r.Object] {
				t.Errorf("%s is %q, want %q", r.Object, got, pieces[r.Object])
			}
		}
	}
}

// The model keeps every client for ever, and sorts everything in memory.
func TestMergedViewingsAgreeWithAPlainModel(t *testing.T) {
	type request struct{ second, client, agent, title, bytes int }
	random := rand.New(rand.NewPCG(5, 6))
	var requests []request
	files := make([]string, 3)
	for f := range files {
		var text strings.Builder
		for i := range 8000 {
			r := request{i/60*100 + random.IntN(5)*100, random.IntN(300), random.IntN(2), random.IntN(4), len(requests) + 1}
			requests = append(requests, r)
			fmt.Fprintf(&text, "10.0.%d.1 - - [%s] \"GET /%d/seg%d.ts HTTP/1.1\" 200 %d \"-\" \"player %d\"\n",
				r.client, time.Unix(int64(r.second), 0).UTC().Format("02/Jan/2006:15:04:05 -0700"), r.title, i%7, r.bytes, r.agent)
		}
		files[f] = text.String()
	}
	slices.SortStableFunc(requests, func(a, b request) int { return a.second - b.second })
	got := trial.Requests(t, trial.Must(openText(t, trace.Options{}, files...))(t))
	latest, started := map[[3]int][2]int{}, 0
	for i, r := range requests {
		key := [3]int{r.client, r.agent, r.title}
		viewing, known := latest[key]
		if !known || r.second-viewing[1] > 1800 {
			viewing[0] = started
			started++
		}
		latest[key] = [2]int{viewing[0], r.second}
		if got[i].Length != int64(r.bytes) || got[i].Viewing != fmt.Sprint(viewing[0]) {
			t.Fatalf("row %d is %+v, want %+v in viewing %d", i, got[i], r, viewing[0])
		}
	}
}

func TestALogsOwnHitsAreKeptAndItsAddressesAreNot(t *testing.T) {
	log := "time,client,url,status,bytes,cache_status\n"
	for i, result := range []string{"HIT", "TCP_MEM_HIT", `"MISS, HIT"`, "RefreshHit", "stale", "MISS", "TCP_REFRESH_MODIFIED", "HITPASS", "-", "Error"} {
		log += fmt.Sprintf("%d,203.0.113.9,/a,200,%d,%s\n", i, 1<<i, result)
	}
	var shown []string
	options := trace.Options{OnSkip: func(message string) { shown = append(shown, message) }}
	stored := saved(t, trial.Must(openText(t, options, log+"203.0.113.9\n"))(t), trace.Parquet)
	if strings.Contains(string(stored), "203.0.113.9") || len(shown) != 1 || !strings.Contains(shown[0], "line 12") {
		t.Errorf("an address was stored, or the bad line was not shown: %q", shown)
	}
	for _, options := range []trace.Options{{}, {VersionOnResize: true}} {
		again := (*rows.Set)(trial.Must(openText(t, options, string(stored)))(t))
		if got, want := again.Summary().Logged, (rows.Logged{Rows: 8, Hits: 5, Bytes: 255, HitBytes: 31}); got != want {
			t.Errorf("got %+v, want %+v", got, want)
		}
	}
}

func TestMissesThatAreNotCalledSo(t *testing.T) {
	for _, log := range []string{
		`{"url":"/a","CacheCacheStatus":"hit"}` + "\n" + `{"url":"/a","CacheCacheStatus":"unknown"}`,
		`{"httpRequest":{"requestUrl":"/a","cacheHit":true}}` + "\n" + `{"httpRequest":{"requestUrl":"/a"}}`,
	} {
		if logged := (*rows.Set)(trial.Text(t, log)).Summary().Logged; logged.Rows != 2 || logged.Hits != 1 {
			t.Errorf("%s gave %+v", log, logged)
		}
	}
}

func TestPartitionFoldersAreColumns(t *testing.T) {
	type row struct {
		Time  string `parquet:"time"`
		Path  string `parquet:"path"`
		Bytes int32  `parquet:"bytes"`
	}
	for _, content := range []string{written(t, []row{{"12:00:01", "/a", 5}}), "time,path,bytes\n12:00:01,/a,5\n", `{"time":"12:00:01","path":"/a","bytes":5}`} {
		var paths []string
		for _, status := range []string{"200", "404", "__HIVE_DEFAULT_PARTITION__"} {
			folder := filepath.Join(t.TempDir(), "size=9", "date=2024-05-17", "host=h%3A81", "status="+status)
			paths = append(paths, filepath.Join(folder, "part-0"))
			trial.Must(0, errors.Join(os.MkdirAll(folder, 0o777), os.WriteFile(filepath.Join(folder, "part-0"), []byte(content), 0o666)))(t)
		}
		if got := brief(t, trial.Keep(trace.Open(t.Context(), trace.Options{}, paths...))(t)); got != "1 h:81/a 0+5/5" {
			t.Errorf("%.20q gave %s", content, got)
		}
	}
}

// Each of these once took gigabytes or minutes.
func TestLongOddLinesAreRead(t *testing.T) {
	good := strings.TrimSpace(combined("GET /a", 200, "5"))
	var members strings.Builder
	for i := range 40_000 {
		fmt.Fprintf(&members, `"%d":1,`, i)
	}
	for _, log := range []string{
		good + " " + strings.Repeat(`a="b"`, 100_000), strings.Repeat("a: ", 100_000) + good,
		`{"time":1715947200,"url":"/a","bytes":5,"` + strings.Repeat("k", 400_000) + `":{` + members.String() + `"z":1}}`,
	} {
		if got := brief(t, trial.Text(t, log)); got != "0 /a 0+5/5" {
			t.Errorf("%.40q gave %s", log, got)
		}
	}
}

// checkRows fails if a file is accepted, and has a row that is out of order or outside its object.
func checkRows(t *testing.T, options trace.Options, content string) {
	t.Helper()
	opened, err := openText(t, options, content)
	if err != nil {
		return
	}
	largest, last := slices.Max((*rows.Set)(opened).Objects().Size), opened.Summary().First
	for _, r := range trial.Requests(t, opened) {
		if r.Object == "" || r.Offset < 0 || r.Length <= 0 || r.Offset+r.Length > largest || r.Time.Before(last) {
			t.Errorf("got %+v", r)
		}
		last = r.Time
	}
}

// FuzzLogs covers every kind of log, and the formats that describe them.
func FuzzLogs(f *testing.F) {
	for _, c := range logCases {
		f.Add(c.log[:min(len(c.log), 1000)], c.options.LogFormat)
	}
	f.Fuzz(func(t *testing.T, log, format string) {
		checkRows(t, trace.Options{LogFormat: format, Query: "keep=v"}, log)
	})
}
