// Package weblog turns access logs into requests. Each format only finds the
// fields of a line and says what role they have; one set of rules does the rest.
package weblog

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/streamreplay/replay/internal/base/text"
	"github.com/streamreplay/replay/trace/internal/field"
)

// role is what a logged value means.
type role uint8

const (
	ignored role = iota
	start        // the arrival
	end          // the time of logging, which is the arrival if there is no duration
	day          // the date, where the time is only a clock
	seconds      // the duration, in one of three units
	milliseconds
	microseconds
	target      // the URL; these four are in order of preference
	requestLine // "GET /path HTTP/1.1"
	path
	key
	host
	query
	method
	status
	body          // bytes sent, without headers
	sent          // bytes sent, with them
	contentLength // bytes promised
	size
	offset
	askedRange
	sentRange
	rangeStart
	rangeEnd
	client
	agent
	cacheResult
	requestSource
	bitrate
	clientBitrate
	viewing
	title
	position
	peer                 // the client, with a port after its last colon
	fractionMilliseconds // of the time's second
	fractionMicroseconds
	zone
	event // what kind of line it is, for a parser's own use
	category
	cacheControl // the response's
	expires
	maxAge
	lifetime // as maxAge, but 0 is none
	fetchSeconds
	fetchMilliseconds
	edge
	validator
	cookie // that the response sets
	signal
	cacheable // from here on, the true-or-false columns of a trace
	setsCookie
	ranged
	withHeaders
	coarseTime
	sizeFromBytes
	roleCount
)

// knownNames lists each role's names, normalised, the most trusted first. They are
// the model's, nginx's, W3C's, and those of the CDNs' and log shippers' JSON.
var knownNames = [roleCount]string{
	start: "starttimeus starttimems edgestarttimestamp reqtimesec startutc starttime timestart requeststart arrival arrivaltime",
	end: "msec timestampms timems tsms timestampus timeus timestampns timens time timestamp ts timeiso8601 timelocal datetime " +
		"times timesec timeseconds timeutc timestamputc eventtime requesttimestamp epoch unixtime clocktime edgeendtimestamp endtime",
	day:          "date datelocal dateutc",
	seconds:      "requesttime timetaken durations durationseconds",
	milliseconds: "durationms requesttimems timetakenms",
	microseconds: "durationus requesttimeus",
	target:       "object xenvoyoriginpath xenvoyoriginalpath url requesturi requesturl requrl clientrequesturi urloriginal urlfull csuri httprequestrequesturl httprequesturi httpurl",
	requestLine:  "request requestline",
	path:         "csuristem reqpath clientrequestpath uri path requestpath urlpath uristem documenturi",
	key:          "objectid objid cachekey objectkey objectname key obj contentid videoid fileid filename id",
	host:         "cshost clientrequesthost reqhost requesthost httphost vhost authority host xhostheader hostheader servername urldomain domain",
	query:        "csuriquery querystr querystring args urlquery uriquery query",
	method:       "method requestmethod csmethod clientrequestmethod reqmethod httpmethod httprequestmethod httprequestrequestmethod verb",
	status: "status statuscode scstatus edgeresponsestatus responsestatus responsestatuscode responsecode httpstatus httpstatuscode " +
		"httpresponsestatuscode httprequeststatus httpresponsestatus respstatus downstreamstatus response code",
	body: "length lengthbytes bodybytessent edgeresponsebodybytes responsebodysize responsebodybytes respbodysize respbodybytes " +
		"httpresponsebodybytes httpresponsewritten bodybytes downstreamcontentsize bytes responsebytes responsesize",
	sent:          "bytessent scbytes edgeresponsebytes sentbytes httprequestresponsesize httpresponsebytes",
	contentLength: "senthttpcontentlength sccontentlen respheaderscontentlength responseheaderscontentlength rspcontentlen responsecontentlength contentlength",
	size:          "size objsize objectsize sizebytes sizeb objectsizebytes filesize",
	offset:        "offset offsetbytes",
	askedRange:    "range httprange requestheadersrange requestrange csrange rangeheader byterange",
	sentRange:     "contentrange senthttpcontentrange respheaderscontentrange responseheaderscontentrange responsecontentrange sccontentrange",
	rangeStart:    "scrangestart rangestart",
	rangeEnd:      "scrangeend rangeend",
	client: "client clientip cip cliip remoteaddr requestclientip requestremoteip requestremoteaddr remoteip remotehost remoteaddress clientaddr " +
		"clientaddress clienthost clientid requestip httprequestremoteip httprequestremoteaddr sourceip ip ipaddress remote httpxforwardedfor xforwardedfor",
	agent: "useragent httpuseragent csuseragent clientrequestuseragent ua requestheadersuseragent requestuseragent " +
		"httprequestuseragent useragentoriginal agent",
	cacheResult: "loggedhit upstreamcachestatus cachestatus cachecachestatus xedgeresponseresulttype responseresulttype xedgeresulttype resulttype " +
		"cacheresult fastlyinfostate responsestate cachestate xcache senthttpxcache senthttpxcachestatus respheadersxcache httprequestcachehit cachehit cached cache hit",
	requestSource: "clientrequestsource",
	bitrate:       "bitrate bitratebps bitratebits",
	clientBitrate: "clientbitrate",
	viewing:       "viewing viewingid",
	title:         "title",
	position:      "position",
	peer:          "clientendpoint downstreamremoteaddress", fractionMilliseconds: "msecfrac", fractionMicroseconds: "usecfrac", zone: "timeoffset",
	cacheControl: "upstreamhttpcachecontrol senthttpcachecontrol respheaderscachecontrol responseheaderscachecontrol responsecachecontrol " +
		"sccachecontrol rspcachecontrol cachecontrol",
	expires:           "upstreamhttpexpires senthttpexpires respheadersexpires responseheadersexpires scexpires",
	maxAge:            "maxage maxagesec maxageseconds",
	lifetime:          "ttl",
	fetchSeconds:      "fetchtime upstreamresponsetime originlbl",
	fetchMilliseconds: "fetchtimems originresponsedurationms upstreamservicetime xenvoyupstreamservicetime upstreamresponsetimems",
	edge:              "edge xedgelocation edgelocation edgecolocode pop serverdatacenter jsonpayloadcacheid edgeip",
	validator: "validator upstreamhttpetag senthttpetag respheadersetag responseheadersetag scetag etag " +
		"upstreamhttplastmodified senthttplastmodified respheaderslastmodified responseheaderslastmodified sclastmodified lastmodified",
	cookie: "upstreamhttpsetcookie senthttpsetcookie respheaderssetcookie responseheaderssetcookie scsetcookie",
	signal: "signal", cacheable: "cacheable", setsCookie: "setscookie", ranged: "ranged", withHeaders: "withheaders",
	coarseTime: "coarsetime", sizeFromBytes: "sizefrombytes",
}

// mappable has the columns that --columns takes. A mapped field gets the first
// role, unless its name has another of them, and no other field gets any.
var mappable = map[string][]role{
	"time": {start, end}, "date": {day}, "duration": {seconds, milliseconds, microseconds},
	"duration_ms": {milliseconds, seconds, microseconds}, "duration_us": {microseconds, seconds, milliseconds},
	"object": {target, requestLine, path, key}, "host": {host}, "query": {query}, "method": {method}, "status": {status},
	"length": {body, sent}, "content_length": {contentLength}, "size": {size}, "offset": {offset},
	"range": {askedRange}, "content_range": {sentRange}, "client": {client, peer}, "user_agent": {agent}, "cache": {cacheResult},
	"bitrate": {bitrate}, "client_bitrate": {clientBitrate}, "viewing": {viewing}, "title": {title}, "position": {position},
	"max_age": {maxAge, lifetime, cacheControl, expires}, "cache_control": {cacheControl}, "expires": {expires}, "cacheable": {cacheable},
	"fetch_time": {fetchSeconds, fetchMilliseconds}, "fetch_time_ms": {fetchMilliseconds, fetchSeconds}, "edge": {edge},
	"logged_hit": {cacheResult}, "validator": {validator}, "set_cookie": {cookie}, "signal": {signal},
}

// CheckMapping refuses a mapping of a column that there is not.
func CheckMapping(mapping map[string]string) error {
	columns := slices.Sorted(maps.Keys(mappable))
	for _, name := range slices.Sorted(maps.Keys(mapping)) {
		if mappable[name] == nil {
			return fmt.Errorf("--columns maps %q; %sthe columns are %s", name, text.Hint(name, columns), strings.Join(columns, ", "))
		}
	}
	return nil
}

// binding is a field's role, and its rank among the fields that have it: 0 is best.
type binding struct {
	role role
	rank uint8
}

var bindings = func() map[string]binding {
	all := map[string]binding{}
	for r, names := range knownNames {
		for rank, name := range strings.Fields(names) {
			all[name] = binding{role(r), uint8(rank + 1)}
		}
	}
	return all
}()

// Knows reports whether a header names a field of a log or a trace.
func Knows(name string) bool {
	return bindings[field.Normalise(name)].role != ignored || field.Named(name) != field.Ignored
}

// wrappers are objects that stand around fields. Where there is a list, they hold only those roles:
// a request's bytes and a response's time are other things.
var wrappers = map[string][]role{
	"_source": nil, "fields": nil, "message": nil, "data": nil, "json": nil, "jsonPayload": nil, "event": nil, "properties": nil, "http": nil,
	"req": ofRequest, "request": ofRequest, "res": ofResponse, "resp": ofResponse, "response": ofResponse,
}

var (
	ofRequest  = []role{target, path, host, query, method, askedRange, client, agent}
	ofResponse = []role{status, body, sent, contentLength, sentRange, cacheResult, cacheControl, validator}
)

// binder gives named fields their roles.
type binder struct {
	mapping map[string]string
	// dialect overrides the roles of normalised names.
	dialect map[string]role
}

// newBinder tells the dialect from the names that come together.
func newBinder(names []string, mapping map[string]string) binder {
	has := func(wanted ...string) bool {
		return slices.ContainsFunc(names, func(name string) bool { return slices.Contains(wanted, field.Normalise(name)) })
	}
	b := binder{mapping, map[string]role{}}
	if has("sip", "ssitename", "scwin32status", "scsubstatus") {
		b.dialect["timetaken"] = milliseconds // IIS
	}
	if has("logger") && has("requesturi") { // Caddy
		b.dialect["duration"], b.dialect["size"] = seconds, body
	}
	if has("resulttype") && has("requestip") { // CloudFront, as Athena names it
		b.dialect["bytes"] = sent
	}
	if has("trackingreference", "propertiestrackingreference") { // Azure Front Door
		b.dialect["responsebytes"] = sent
	}
	if has("responseflags") { // Envoy
		b.dialect["bytessent"] = body
	}
	if has("httpresponsewritten") { // a Docker registry
		b.dialect["host"], b.dialect["timestamp"] = edge, start
	}
	if has("object") && mapping["object"] == "" { // the model's own column is the whole name
		for _, name := range strings.Fields(knownNames[host] + " " + knownNames[query]) {
			b.dialect[name] = ignored
		}
	}
	if has("logname", "ident", "identity", "rfc931", "authuser", "remoteuser", "user") && b.hostMayBeClient(names) {
		b.dialect["host"] = client // as the common log format calls it
	}
	return b
}

// hostMayBeClient reports whether there is a field called host, and no other for the client.
func (b binder) hostMayBeClient(names []string) bool {
	return slices.ContainsFunc(names, func(name string) bool { return field.Normalise(name) == "host" && b.bind(name).role == host }) &&
		b.mapping["host"] == "" && !slices.ContainsFunc(names, func(name string) bool { return b.bind(name).role == client })
}

func (b binder) bind(name string) binding {
	natural := b.natural(name)
	displaced := false
	for _, column := range slices.Sorted(maps.Keys(b.mapping)) {
		roles := mappable[column]
		inFamily := slices.Contains(roles, natural.role)
		switch {
		case !field.SameName(name, b.mapping[column]):
			displaced = displaced || inFamily && natural.role != requestLine // which also gives the method
		case inFamily && !strings.HasSuffix(column, "_ms") && !strings.HasSuffix(column, "_us") && natural.role != path && natural.role != key:
			return binding{role: natural.role}
		case column == "time" && b.mapsDuration():
			return binding{role: end}
		default:
			return binding{role: roles[0]}
		}
	}
	if displaced {
		return binding{}
	}
	return natural
}

func (b binder) isMapped(name string) bool {
	return slices.ContainsFunc(slices.Collect(maps.Values(b.mapping)), func(mapped string) bool { return field.SameName(name, mapped) })
}

func (b binder) mapsDuration() bool {
	mapped := b.mapping["duration"] + b.mapping["duration_ms"] + b.mapping["duration_us"]
	return mapped != "" && mapped != field.Unused
}

func (b binder) natural(name string) binding {
	const wrapped = 100 // less trusted than any field at the top
	const deepest = 6
	normalised := field.Normalise(name)
	if r, special := b.dialect[normalised]; special {
		return binding{role: r}
	}
	found := bindings[normalised]
	outer, inner, _ := strings.Cut(name, ".")
	if holds, wraps := wrappers[outer]; wraps && found.role == ignored && strings.Count(inner, ".") < deepest {
		if within := b.natural(inner); holds == nil || slices.Contains(holds, within.role) {
			return binding{within.role, within.rank%wrapped + wrapped}
		}
	}
	return found
}

// record is the fields of one line, by role. A field that the line lacks is nil,
// and one that is logged as having no value is empty.
type record struct {
	values [roleCount][]byte
	ranks  [roleCount]uint8
	// short is set if the line ends before its format does.
	short bool
}

var noValue = []byte{}

func (r *record) reset() { r.values, r.short = [roleCount][]byte{}, false }

func (r *record) set(to role, value []byte) {
	if len(value) == 0 || len(value) == 1 && (value[0] == '-' || value[0] == '^') || string(value) == "(null)" || string(value) == `\N` {
		value = noValue
	}
	r.values[to] = value
}

// offer sets a value unless a more trusted field has given one.
func (r *record) offer(to binding, value []byte) {
	held := r.values[to.role]
	if len(held) > 0 && r.ranks[to.role] <= to.rank {
		return
	}
	if r.set(to.role, value); len(held) > 0 && len(r.values[to.role]) == 0 {
		r.values[to.role] = held
	} else {
		r.ranks[to.role] = to.rank
	}
}

// first returns the first of some roles that the line has.
func (r *record) first(roles ...role) (role, []byte) {
	for _, candidate := range roles {
		if r.values[candidate] != nil {
			return candidate, r.values[candidate]
		}
	}
	return ignored, nil
}

// isDispensable reports whether a line can be read without the role.
func (r role) isDispensable() bool {
	return r == ignored || r == agent || r == cacheResult || r >= cacheControl
}

// roleSet is the roles that a file's fields have.
type roleSet uint64

func (s roleSet) hasAny(roles ...role) bool {
	var wanted roleSet
	for _, r := range roles {
		wanted |= 1 << r
	}
	return s&wanted != 0
}
