package nginxconf

import (
	"net/url"
	"path"
	"regexp"
	"slices"
	"strings"
)

type matching int

const (
	never matching = iota
	exactly
	byPrefix
	byPattern
)

// matcher is the test in a location's heading.
type matcher struct {
	how     matching
	path    string
	pattern *regexp.Regexp // nil where it needs what only PCRE has
	// final is set by ^~, which keeps patterns from being tried.
	final bool
	// onward is the named location that takes the requests for which this one has no file.
	onward *scope
}

func newMatcher(s *scope) matcher {
	if s.name != "location" {
		return matcher{how: byPrefix}
	}
	heading := strings.Join(s.args, "")
	if rest, is := strings.CutPrefix(heading, "="); is {
		return matcher{how: exactly, path: rest}
	}
	if rest, is := strings.CutPrefix(heading, "^~"); is {
		return matcher{how: byPrefix, path: rest, final: true}
	}
	if rest, is := strings.CutPrefix(heading, "~"); is {
		return matcher{how: byPattern, pattern: compile(rest)}
	}
	if strings.HasPrefix(heading, "@") {
		return matcher{how: never, path: heading}
	}
	return matcher{how: byPrefix, path: heading}
}

// compile takes what follows nginx's ~, and returns nil if Go cannot run it.
func compile(expression string) *regexp.Regexp {
	if rest, ignoresCase := strings.CutPrefix(expression, "*"); ignoresCase {
		expression = "(?i)" + rest
	}
	pattern, _ := regexp.Compile(expression)
	return pattern
}

// virtualHost is a server block that has a cached location, or passes requests on uncached.
type virtualHost struct {
	*scope
	caches   bool
	names    []string
	patterns []*regexp.Regexp
}

// readServers prepares for Locate, and reports whether a request can miss every cached location.
func (c *Config) readServers() (someUncached bool) {
	servers := c.http.nested
	if c.http.own["server"] == nil {
		servers = []*scope{c.http} // a file of locations
		c.http.index = len(c.cached)
	}
	for _, server := range servers {
		blocks := append(server.descendants(), server)
		host := virtualHost{scope: server, caches: slices.ContainsFunc(blocks, c.isCached)}
		if !host.caches && !slices.ContainsFunc(blocks, func(s *scope) bool { return s.pass(c.module) != nil }) {
			continue
		}
		catchesAll := false
		for _, s := range server.descendants() {
			s.match = newMatcher(s)
			if s.match.onward = onward(s, c.module); s.match.how == byPattern && s.match.pattern == nil && host.caches {
				c.warn(s.directive, "this pattern needs PCRE, so its requests are modelled in the location that would otherwise take them")
			}
			catchesAll = catchesAll || s.match.how == byPrefix && s.match.path == "/"
			someUncached = someUncached || !c.isCached(s) && (s.match.onward == nil || !c.isCached(s.match.onward))
		}
		someUncached = someUncached || !catchesAll && !c.isCached(server)
		for _, name := range server.words("server_name") {
			if expression, isPattern := strings.CutPrefix(name, "~"); !isPattern {
				host.names = append(host.names, strings.ToLower(name))
			} else if pattern := compile(expression); pattern != nil {
				host.patterns = append(host.patterns, pattern)
			}
		}
		if c.servers = append(c.servers, host); server == c.cached[0].server() {
			last := len(c.servers) - 1
			c.servers = slices.Insert(c.servers[:last], 0, host)
		}
	}
	return someUncached
}

func (c *Config) isCached(s *scope) bool { return s.index < len(c.cached) }

// onward returns the named location to which a block that passes nothing upstream hands its requests.
func onward(s *scope, module string) *scope {
	if s.pass(module) != nil {
		return nil
	}
	for _, d := range slices.Concat(s.own["try_files"], s.own["error_page"]) {
		for _, named := range s.server().nested {
			if len(d.args) > 0 && len(named.args) == 1 && named.args[0] == d.args[len(d.args)-1] && strings.HasPrefix(named.args[0], "@") {
				return named
			}
		}
	}
	return nil
}

// Locate returns the index in Locations of the one that takes an object, which is a path or a URL.
// Any other name, such as a number, belongs to the main one.
func (c *Config) Locate(object string) int {
	host, uri, isURL := splitObject(object)
	if !isURL || len(c.Locations) == 1 {
		return 0
	}
	if server := c.serverNamed(host); server != nil {
		return c.indexIn(server, uri)
	}
	for _, server := range c.servers {
		if index := c.indexIn(server.scope, uri); index < len(c.cached) {
			return index
		}
	}
	return len(c.Locations) - 1
}

func (c *Config) indexIn(server *scope, uri string) int {
	found, _ := search(server, uri)
	if found.match.onward != nil {
		found = found.match.onward
	}
	return min(found.index, len(c.Locations)-1)
}

// splitObject returns the host, and the path as nginx normalises it before matching.
func splitObject(object string) (host, uri string, isURL bool) {
	object, _, _ = strings.Cut(object, "?")
	if scheme, rest, has := strings.Cut(object, "://"); has && !strings.Contains(scheme, "/") {
		object = rest
	}
	host, uri, isURL = strings.Cut(object, "/")
	if decoded, err := url.PathUnescape(uri); err == nil {
		uri = decoded
	}
	clean := path.Clean("/" + uri)
	if strings.HasSuffix(uri, "/") && clean != "/" {
		clean += "/"
	}
	if colon := strings.LastIndexByte(host, ':'); colon > strings.LastIndexByte(host, ']') {
		host = host[:colon]
	}
	return strings.ToLower(host), clean, isURL
}

// serverNamed prefers an exact name, then the longest *.suffix, the longest prefix.*, and the first pattern.
func (c *Config) serverNamed(host string) (best *scope) {
	if host == "" {
		return nil
	}
	const pattern, prefix, suffix, exact = 1, 1 << 10, 1 << 20, 1 << 21
	top := 0
	for _, server := range c.servers {
		rank := 0
		if slices.ContainsFunc(server.patterns, func(p *regexp.Regexp) bool { return p.MatchString(host) }) {
			rank = pattern
		}
		for _, name := range server.names {
			switch bare := strings.Trim(name, "*"); {
			case name == host:
				rank = exact
			case strings.HasPrefix(bare, ".") && strings.HasSuffix(host, bare) || name == "."+host:
				rank = max(rank, suffix+len(bare))
			case strings.HasSuffix(name, ".*") && strings.HasPrefix(host, bare):
				rank = max(rank, prefix+len(bare))
			}
		}
		// One name often has two blocks, on two ports. The log is taken to be of the one that caches.
		if rank *= 2; rank > 0 && server.caches {
			rank++
		}
		if rank > top {
			top, best = rank, server.scope
		}
	}
	return best
}

// search returns the innermost block that takes uri. After an exact match or a pattern it is settled, and outer patterns are not tried.
func search(within *scope, uri string) (found *scope, settled bool) {
	found = within
	for _, s := range within.nested {
		switch m := s.match; {
		case m.how == exactly && m.path == uri:
			return s, true
		case m.how == byPrefix && strings.HasPrefix(uri, m.path) && (found == within || len(m.path) > len(found.match.path)):
			found = s
		}
	}
	if found != within {
		final := found.match.final
		if found, settled = search(found, uri); settled || final {
			return found, settled
		}
	}
	for _, s := range within.nested {
		if s.match.pattern != nil && s.match.pattern.MatchString(uri) {
			found, _ = search(s, uri)
			return found, true
		}
	}
	return found, false
}
