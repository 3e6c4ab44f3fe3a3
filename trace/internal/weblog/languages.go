package weblog

import (
	"cmp"
	"regexp"
	"strings"
)

// language is how a server's configuration describes a log. Each is rewritten as nginx's.
type language struct {
	// sign is found only in formats of this language.
	sign      *regexp.Regexp
	translate func(format string) string
	// isPadded is set where values may have spaces around them.
	isPadded bool
}

// The languages, in the order that they are tried.
var (
	nginx = &language{sign: regexp.MustCompile(`\$[{\w]`), translate: func(format string) string { return format }}
	squid = &language{regexp.MustCompile(`%[-\d.]*(?:>a|>Hs|<st|>?ru|Ss)\b`), fromSquid, true}
	// haproxy leaves out a separator next to an empty value.
	haproxy       = &language{regexp.MustCompile(`%(?:ST|ci|HU|HPO?)\b|%\{[-+][QE]|%\[(?:src|method|(?:txn\.)?status)\]`), fromHAProxy, true}
	trafficServer = &language{sign: regexp.MustCompile(`%<(?:\{[^}]*\})?\w{3,}>`), translate: fromTrafficServer}
	envoy         = &language{sign: regexp.MustCompile(`%(?:START_TIME|RESPONSE_CODE|BYTES_SENT|REQ(?:UEST_HEADER)?\()`), translate: fromEnvoy}
	apache        = &language{sign: regexp.MustCompile(``), translate: fromApache}
	languages     = []*language{nginx, squid, haproxy, trafficServer, envoy, apache}
)

// rewrite replaces each code with the variable that name gives for its groups. A name with a $ in it is already so written.
func rewrite(format string, code *regexp.Regexp, name func(groups []string) string) string {
	return code.ReplaceAllStringFunc(format, func(found string) string {
		if found == "%%" {
			return "%"
		}
		named := cmp.Or(name(code.FindStringSubmatch(found)), "other")
		if strings.Contains(named, "$") {
			return named
		}
		return "${" + named + "}"
	})
}

// variables reads pairs of a code and nginx's name for it.
func variables(pairs string) map[string]string {
	all := map[string]string{}
	for pair := range strings.FieldsSeq(pairs) {
		codes, name, _ := strings.Cut(pair, "=")
		for code := range strings.SplitSeq(codes, ",") {
			all[code] = name
		}
	}
	return all
}

var notInName = regexp.MustCompile(`\W+`)

func headerVariable(prefix, header string) string {
	return prefix + strings.Trim(notInName.ReplaceAllString(strings.ToLower(header), "_"), "_")
}

var (
	apacheDirective = regexp.MustCompile(`%%|%[<>]?(?:!?\d{3}(?:,\d{3})*)?[<>]?(?:\{([^}]*)\})?([a-zA-Z])`)
	clockDirective  = regexp.MustCompile(`%[HTRXcs]|^[mu]?sec$`)
	// splitTime is between two layouts that make one time.
	splitTime       = regexp.MustCompile(`(%[a-zA-Z])\}t([-/:T ])%\{(?:begin:|end:)?%`)
	apacheJoins     = strings.NewReplacer("%U%q", "${request_uri}", "%{sec}t%{msec_frac}t", "%{msec}t", "%{sec}t%{usec_frac}t", "%{usec}t")
	apacheVariables = variables(`h,a=remote_addr r=request s=status m=request_method D=duration_us b,B=body_bytes_sent O=bytes_sent
		U=uri q=args v=server_name V=host`)
)

// fromApache also knows Varnish's directives.
func fromApache(format string) string {
	for format = apacheJoins.Replace(format); splitTime.MatchString(format); {
		format = splitTime.ReplaceAllString(format, "$1$2%")
	}
	return rewrite(format, apacheDirective, func(groups []string) string {
		switch argument, letter := strings.ToLower(groups[1]), groups[2]; {
		case letter == "i":
			return headerVariable("http_", argument)
		case letter == "o":
			return headerVariable("sent_http_", argument)
		case letter == "t" && argument == "":
			return "[${start_time}]"
		case letter == "t":
			return apacheTime(groups[1])
		case letter == "T" && (argument == "ms" || argument == "us"):
			return "duration_" + argument
		case letter == "T":
			return "duration_s"
		case argument == "varnish:hitmiss" || argument == "varnish:handling" || argument == "cache-status":
			return "cache_status"
		}
		return apacheVariables[groups[2]]
	})
}

// apacheTime names a %{layout}t, which is the arrival unless it says otherwise.
func apacheTime(layout string) string {
	layout, isEnd := strings.CutPrefix(strings.TrimPrefix(layout, "begin:"), "end:")
	switch hasClock, isFine := clockDirective.MatchString(layout), layout == "usec" || layout == "msec"; {
	case layout == "msec_frac" || layout == "usec_frac":
		return layout
	case layout == "%z":
		return "time_offset"
	case isFine && isEnd:
		return "time_" + layout[:2]
	case isFine:
		return "start_time_" + layout[:2]
	case hasClock && isEnd:
		return "end_time"
	case hasClock:
		return "start_time"
	case strings.Contains(layout, "%d") || strings.Contains(layout, "%F"):
		return "date"
	}
	return ""
}

var (
	squidCode      = regexp.MustCompile(`%%|%["\[#/']?-?\d*(?:\.\d+)?(?:\{([^}]*)\})?(?:http::)?((?:\w+::)?[<>]{0,2}[a-zA-Z_]+)(?:\{([^}]*)\})?`)
	squidVariables = variables(`>a,>A=remote_addr ts=msec tu=msec_frac tS=start_time tl,tg=end_time tr=duration_ms rm,>rm=request_method
		ru,>ru=request_uri rp,>rp=uri >rd=host >Hs,Hs=status <st=bytes_sent Ss=cache_status <tt,<pt=fetch_time_ms`)
)

func fromSquid(format string) string {
	return rewrite(format, squidCode, func(groups []string) string {
		switch header, code := groups[1]+groups[3], groups[2]; {
		case header != "" && (code == ">h" || code == ">ha"):
			return headerVariable("http_", header)
		case header != "" && code == "<h":
			return headerVariable("sent_http_", header)
		case header != "" && (code == "tl" || code == "tg"):
			return apacheTime("end:" + header)
		}
		return squidVariables[groups[2]]
	})
}

var (
	haproxyCode = regexp.MustCompile(`%%|%(?:\{([^}]*)\})?(?:\([^)]*\))?(?:\[([^]]*)\]|(ci:%cp|HPO?%HQ|[a-zA-Z]+))`)
	// haproxyCaptures are in a line only if there are any.
	haproxyCaptures  = regexp.MustCompile(` %(?:\{[^}]*\})?h[rs]\b`)
	haproxyHeader    = regexp.MustCompile(`^(?:(req|res)\.)?f?hdr(?:_ip)?\(([^,)]+)`)
	haproxyVariables = variables(`ci,src=remote_addr ci:%cp=client_endpoint tr,t,request_date(ms),accept_date(ms)=start_time_ms
		trg,trl,T,Tl,Ts,request_date,accept_date=start_time ms=msec_frac ST,status,txn.status=status B,res.bytes_in=bytes_sent
		Tr,res.timer.hdr=fetch_time_ms r=request HM,method,capture.req.method=request_method HU,HP%HQ,HPO%HQ,url,pathq,capture.req.uri=request_uri
		HP,HPO,path=uri HQ,query=args H,hostname=edge res.cache_hit=cache_hit`)
	// haproxyUnquoted are the numbers and dates, which the flag Q leaves bare.
	haproxyUnquoted = regexp.MustCompile(`^(?:[BUTt]|ST|T[a-zR]|tr[gl]?|ms|pid|rt|lc|[abfsr]c|[bs]q|[cbfs]p)$`)
)

func fromHAProxy(format string) string {
	format = haproxyCaptures.ReplaceAllString(strings.ReplaceAll(format, `\ `, " "), "")
	quotesAll := false
	return strings.TrimSpace(strings.ReplaceAll(rewrite(format, haproxyCode, func(groups []string) string {
		flags, code := groups[1], groups[2]+groups[3]
		quotes := strings.Contains(flags, "+Q") || quotesAll && !strings.Contains(flags, "-Q")
		if code == "o" {
			quotesAll = quotes
			return "${}"
		}
		name := cmp.Or(haproxyVariables[code], headerVariable("other_", code))
		if header := haproxyHeader.FindStringSubmatch(code); header != nil {
			name = headerVariable(map[string]string{"": "http_", "req": "http_", "res": "sent_http_"}[header[1]], header[2])
		}
		if quotes && !haproxyUnquoted.MatchString(code) {
			return `"${` + name + `}"`
		}
		return name
	}), "${}", ""))
}

var (
	trafficServerCode      = regexp.MustCompile(`%<(?:\{([^}]*)\})?(\w+)[^>]*>`)
	trafficServerVariables = variables(`cqtq,cqts,cqtn,cqtt=start_time cqtd=date chi=remote_addr crc=cache_status chm=cache pssc=status
		psql=bytes_sent pscl=body_bytes_sent fsiz=file_size cqhm=request_method cquuc=url cqu,cquc,pqu,pquc=request_uri cqtx=request cquup=uri
		cqup,pqup=path cquuh=host phn=edge stms=fetch_time_ms stmsf=fetch_time`)
	trafficServerHeaders = variables(`cqh,ecqh=http_ psh,epsh=sent_http_ ssh,essh,cssh,ecssh=upstream_http_`)
)

func fromTrafficServer(format string) string {
	return rewrite(format, trafficServerCode, func(groups []string) string {
		if prefix := trafficServerHeaders[groups[2]]; prefix != "" {
			return headerVariable(prefix, groups[1])
		}
		return trafficServerVariables[groups[2]]
	})
}

var (
	envoyCode      = regexp.MustCompile(`%%|%([A-Z][A-Z_\d]*)(?:\((.*?)\))?(?::\d+)?%`)
	envoyVariables = variables(`START_TIME,START_TIME_LOCAL=start_time EMIT_TIME,EMIT_TIME_LOCAL=end_time DURATION=duration_ms RESPONSE_CODE=status
		BYTES_SENT=body_bytes_sent DOWNSTREAM_REMOTE_ADDRESS=client_endpoint DOWNSTREAM_REMOTE_ADDRESS_WITHOUT_PORT=remote_addr HOSTNAME=edge
		:METHOD=request_method PATH,:PATH=request_uri :AUTHORITY=host X-ENVOY-UPSTREAM-SERVICE-TIME=fetch_time_ms`)
	envoyHeaders = variables(`REQ,REQUEST_HEADER,REQ_WITHOUT_QUERY=http_ RESP,RESPONSE_HEADER=sent_http_`)
)

func fromEnvoy(format string) string {
	return rewrite(strings.TrimSuffix(format, `\n`), envoyCode, func(groups []string) string {
		if prefix := envoyHeaders[groups[1]]; prefix != "" {
			header, fallback, _ := strings.Cut(strings.ToUpper(groups[2]), "?")
			return cmp.Or(envoyVariables[header], envoyVariables[fallback], headerVariable(prefix, header))
		}
		return envoyVariables[groups[1]]
	})
}
