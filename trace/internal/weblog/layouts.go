package weblog

import (
	"bytes"
	"errors"
	"regexp"
	"slices"
	"strings"
)

const (
	envoyEnd = `#- #body_bytes_sent #- upstream_service_time "x_forwarded_for "user_agent "- "authority "-`
	istioEnd = envoyEnd + ` | - - - peer`
	elbStart = `- peer - - upstream_response_time - status - #-`
)

// The logs whose fields have places. Each is named as knownNames has it, and marked as layout says.
func init() {
	for _, l := range []layout{{
		name: "envoy", title: "Envoy log", summary: "Envoy's default access log",
		fields:  []string{`[start_time "request status - ` + envoyEnd},
		example: `[2024-05-01T10:00:00.250Z] "GET /a HTTP/1.1" 200 - 0 512 25 2 "192.0.2.1" "Player/1" "f616e3c1" "example.com" "192.0.2.9:80"`,
	}, {
		name: "istio", title: "Istio log", summary: "Istio's default access log",
		fields: []string{
			`[start_time "request status - - - "- ` + istioEnd, `[start_time "request status - "- "- ` + istioEnd, `[start_time "request status - "- ` + istioEnd,
		},
		example: `[2024-05-01T10:00:00.250Z] "GET /a HTTP/1.1" 200 - via_upstream - "-" 0 512 25 2 "-" "Player/1" "f616e3c1" "example.com" "192.0.2.9:80" ` +
			`outbound|80||a 192.0.2.8:5 192.0.2.8:443 192.0.2.1:4100 - default`,
	}, {
		name: "alb", title: "Application Load Balancer log", summary: "Amazon's Application Load Balancer",
		fields: []string{`- time ` + elbStart + ` #bytes_sent "request "user_agent | - - - - - - - start_time`},
		example: `https 2024-05-01T10:00:00.500000Z app/a/1 192.0.2.1:4100 192.0.2.9:80 0.000 0.002 0.000 200 200 188 512 ` +
			`"GET https://example.com:443/a HTTP/1.1" "Player/1" - - arn:a "Root=1" "example.com" "-" 0 2024-05-01T10:00:00.250000Z "forward"`,
	}, {
		name: "elb", title: "Classic Load Balancer log", summary: "Amazon's Classic Load Balancer",
		fields:  []string{`start_time ` + elbStart + ` #body_bytes_sent "request | "user_agent`},
		example: `2024-05-01T10:00:00.250000Z a 192.0.2.1:4100 192.0.2.9:80 0.000040 0.002000 0.000030 200 200 0 512 "GET http://example.com:80/a HTTP/1.1" "Player/1" - -`,
	}, {
		name: "s3", title: "S3 log", summary: "Server access logs of Amazon S3, Wasabi and the like",
		fields: []string{`- host [start_time client - - event object - status - body_bytes_sent size | - - - user_agent`},
		skips:  s3Skips, isNotice: func(line []byte) bool { return bytes.HasPrefix(line, []byte("Record format:")) },
		example: `ef31a4ae films [01/May/2024:10:00:00 +0000] 192.0.2.1 - 31BCA020 REST.GET.OBJECT a "GET /a HTTP/1.1" 200 - 512 512 25 2 "-" "Player/1" -`,
	}, {
		name: "haproxy", title: "HAProxy log", summary: "HAProxy's `option httplog`",
		fields: []string{`peer [start_time - - upstream_response_time_ms status #bytes_sent - - - - - "request`},
		mend:   mendHAProxy, isNotice: startsLike(haproxyNotice),
		example: `192.0.2.1:4100 [01/May/2024:10:00:00.250] www media/a 0/0/1/2/25 200 512 - - ---- 3/3/1/1/0 0/0 "GET /a HTTP/1.1"`,
	}, {
		name: "bunny", title: "Bunny log", summary: "Bunny CDN", delimiter: '|',
		fields:  []string{`cache_status status start_time #bytes_sent #- client - url | edge user_agent`},
		example: `HIT|200|1714557600250|512|1001|192.0.2.1|-|https://example.com/a|DE|Player/1|413f2ba7|NL`,
	}, {
		name: "aliyun", title: "Aliyun CDN log", summary: "Alibaba Cloud's CDN",
		fields:  []string{`[time client - #duration_ms "- "request status #- #bytes_sent cache_status | "user_agent`},
		example: `[1/May/2024:18:00:00 +0800] 192.0.2.1 - 25 "-" "GET https://example.com/a" 200 188 512 HIT "Player/1" "video/mp4"`,
	}, {
		name: "cloudfront", title: "CloudFront log with no header", summary: "CloudFront's standard log without its #Fields line", delimiter: '\t',
		fields: []string{`date time x-edge-location #sc-bytes c-ip cs-method cs(Host) cs-uri-stem sc-status - cs(User-Agent) cs-uri-query | - ^x-edge-result-type ` +
			`- - - - time-taken - - - x-edge-response-result-type - - - - - - - sc-content-len sc-range-start sc-range-end`},
		example: "2024-05-01\t10:00:00\tAMS1-C1\t512\t192.0.2.1\tGET\texample.com\t/a\t200\t-\tPlayer/1\t-\t-\tHit\t31bca020\texample.com\thttps\t188\t0.025",
	}, {
		name: "cloudfront-realtime", title: "CloudFront real-time log", summary: "CloudFront's real-time log, with its first 40 fields", delimiter: '\t',
		fields: []string{`timestamp c-ip - sc-status #sc-bytes cs-method ^- cs-host cs-uri-stem #- x-edge-location - - time-taken - - cs-user-agent - - cs-uri-query ` +
			`^x-edge-response-result-type | - - - ^x-edge-result-type - - - sc-content-len sc-range-start sc-range-end #-`},
		example: "1714557600.250\t192.0.2.1\t0.002\t200\t512\tGET\thttps\texample.com\t/a\t188\tAMS1-C1\t31bca020\texample.com\t0.025\tHTTP/2.0\tIPv4\tPlayer/1\t-\t-\t-\tHit",
	}} {
		l.register()
	}
}

func s3Skips(r *record) error {
	operation := r.values[event]
	switch {
	case string(operation) == "REST.GET.OBJECT" || string(operation) == "WEBSITE.GET.OBJECT":
		return nil
	case bytes.Count(operation, []byte(".")) < 2 || strings.ToUpper(string(operation)) != string(operation):
		return errNoOperation
	}
	return passedOver("another operation than GET.OBJECT")
}

var (
	errNoOperation = errors.New("it has no operation like REST.GET.OBJECT")
	// haproxyNotice is a connection that came to no request, or a word about the proxy itself.
	haproxyNotice = regexp.MustCompile(`^\S+ \[[^]]+\] [^ "]+(?:: | [^"]*$)|^(?:\[[A-Z]+\]|Proxy|Server|Stopping|Pausing|Health check|Connect from|backend|proxy) `)
)

// mendHAProxy leaves out the captured headers, and keeps of the timers the server's.
func mendHAProxy(cells []cell) []cell {
	const timers = 4
	if len(cells) > timers && bytes.Count(cells[timers].text, []byte("/")) == 4 {
		text := cells[timers].text
		text = text[:bytes.LastIndexByte(text, '/')]
		cells[timers].text = text[bytes.LastIndexByte(text, '/')+1:]
	}
	return slices.DeleteFunc(cells, func(c cell) bool { return c.mark == '{' })
}
