package weblog

import (
	"regexp"
	"strings"
)

var (
	apacheDirective = regexp.MustCompile(`%[<>]?(?:\{([^}]*)\})?([a-zA-Z])`)
	clockDirective  = regexp.MustCompile(`%[HTRXcs]|^[mu]?sec$`)
)

// apacheVariables has nginx's names for the directives of Apache and Varnish.
var apacheVariables = map[string]string{
	"h": "remote_addr", "a": "remote_addr", "r": "request", "s": "status", "m": "request_method", "D": "duration_us",
	"b": "body_bytes_sent", "B": "body_bytes_sent", "O": "bytes_sent", "U": "uri", "q": "args", "v": "server_name", "V": "host",
}

// fromApache rewrites a LogFormat as a log_format.
func fromApache(format string) string {
	return apacheDirective.ReplaceAllStringFunc(strings.ReplaceAll(format, "%U%q", "${request_uri}"), func(directive string) string {
		if directive == "%t" {
			return "[${start_time}]"
		}
		parts := apacheDirective.FindStringSubmatch(directive)
		return "${" + apacheVariable(parts[2], parts[1]) + "}"
	})
}

func apacheVariable(letter, argument string) string {
	header := strings.ReplaceAll(strings.ToLower(argument), "-", "_")
	switch {
	case letter == "i":
		return "http_" + header
	case letter == "o":
		return "sent_http_" + header
	case letter == "t":
		return apacheTime(argument)
	case letter == "T" && (header == "ms" || header == "us"):
		return "duration_" + header
	case letter == "T":
		return "duration_s"
	case header == "varnish:hitmiss" || header == "varnish:handling":
		return "cache_status"
	case apacheVariables[letter] != "":
		return apacheVariables[letter]
	}
	return "other"
}

// apacheTime names a %{layout}t, which is the arrival unless it says otherwise.
func apacheTime(layout string) string {
	layout, isEnd := strings.CutPrefix(strings.TrimPrefix(layout, "begin:"), "end:")
	switch hasClock := clockDirective.MatchString(layout); {
	case isEnd && (layout == "usec" || layout == "msec"):
		return "time_" + layout[:2]
	case hasClock && isEnd:
		return "end_time"
	case layout == "usec" || layout == "msec":
		return "start_time_" + layout[:2]
	case hasClock:
		return "start_time"
	case strings.Contains(layout, "%d") || strings.Contains(layout, "%F"):
		return "date"
	}
	return "other"
}
