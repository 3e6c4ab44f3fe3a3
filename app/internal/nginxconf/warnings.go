package nginxconf

import (
	"slices"
	"strings"
)

// requestScripts are the prefixes of directives that run a program while a request can still be changed.
var requestScripts = []string{
	"set_by_lua", "server_rewrite_by_lua", "rewrite_by_lua", "access_by_lua", "content_by_lua", "header_filter_by_lua", "body_filter_by_lua",
	"js_content", "js_set", "js_header_filter", "js_body_filter", "perl",
}

// warnOfTheRest names what bears on the cached locations, and is in no parameter.
func (c *Config) warnOfTheRest() {
	c.warnOfIncludes(c.main)
	c.warnOfBlock(c.http)
	for _, server := range c.servers {
		if server.caches {
			for _, s := range append([]*scope{server.scope}, server.descendants()...) {
				c.warnOfBlock(s)
			}
		}
	}
	logsHost := slices.ContainsFunc([]string{"$host", "$http_host", "$server_name"}, func(name string) bool { return strings.Contains(c.LogFormat, name) })
	for i, s := range c.cached {
		c.warnOfLocation(s)
		if main := c.cached[0].server(); s.server() != main && !logsHost && s.match.how != never &&
			!slices.Equal(c.Locations[i].Parameters, c.Locations[c.Locate(s.match.path)].Parameters) {
			c.warn(s.server().directive, "this server's settings differ from those at %s, which are used because the log does not name the host", main.place())
		}
	}
}

func (c *Config) warnOfIncludes(s *source) {
	for _, included := range s.includes {
		if included.lost && !strings.Contains(included.args[0], "modules") {
			c.warn(included.directive, "the folder of %s is not here; if the server has one, copy it too", included.args[0])
		}
		for _, inner := range included.sources {
			c.warnOfIncludes(inner)
		}
	}
}

func (c *Config) warnOfBlock(s *scope) {
	for _, d := range slices.Concat(s.block, s.condition) {
		rest, ofModule := strings.CutPrefix(d.name, c.module+"_")
		switch {
		case slices.ContainsFunc(requestScripts, func(prefix string) bool { return strings.HasPrefix(d.name, prefix) }):
			language := "a script"
			if strings.Contains(d.name, "lua") {
				language = "Lua"
			}
			c.warn(d, "%s runs %s, which is not modelled and may change what is cached", d.name, language)
		case d.name == "rewrite" && !slices.Contains(d.args, "redirect") && !slices.Contains(d.args, "permanent") && !strings.Contains(d.args[1], "://"):
			c.warn(d, "rewrite is not modelled: locations and keys follow the URL as it was logged")
		case ofModule && strings.HasPrefix(rest, "cache") && arguments[rest] == [2]int{}:
			c.warn(d, "%s is not a directive that Replay knows, and was ignored", d.name)
		}
	}
	servesFiles := s.name == "location" && s.pass(c.module) == nil && !c.isCached(s) && (s.own["root"] != nil || s.own["alias"] != nil)
	if servesFiles && s.match.onward == nil && s.match.how != exactly && s.value("access_log") != "off" {
		c.warn(s.directive, "%s serves files of its own; its requests count as uncacheable, and so as the origin's", s.title())
	}
	if s.match.onward != nil && c.isCached(s.match.onward) {
		c.warn(s.directive, "%s may serve files of its own; all its requests are modelled as going to %s", s.title(), s.match.onward.title())
	}
}

func (c *Config) warnOfLocation(s *scope) {
	if d := s.setting(c.module + "_cache"); strings.Contains(d.args[0], "$") {
		if names, known := c.possibleValues(s, d.args[0]); !known || slices.ContainsFunc(names, func(name string) bool { return name != c.Zone }) {
			c.warn(d, "%s chooses the cache by %s, which is not modelled: every request goes to %s", d.name, d.args[0], c.Zone)
		}
	}
	for _, d := range slices.Concat(s.inherited(c.module+"_no_cache"), s.inherited(c.module+"_cache_bypass")) {
		if conditions := strings.Join(d.args, " "); strings.Contains(conditions, "$") {
			c.warn(d, "%s %s is not modelled: such requests are cached like any other", d.name, conditions)
		}
	}
	if hasFold(s.words(c.module+"_cache_methods"), "POST") {
		c.warn(s.setting(c.module+"_cache_methods"), "cached POST requests are not modelled")
	}
	if d := rangeHeader(s); d != nil && d.args[1] != "" && !c.inputs(s, d.args[1]).has("slice_range") {
		c.warn(d, "passing Range upstream is not modelled: a range that misses is taken to fetch the whole object")
	}
	if !strings.Contains(c.LogFormat, "sent_http_cache_control") && !strings.Contains(c.LogFormat, "sent_http_expires") {
		return
	}
	for _, d := range slices.Concat(s.inherited("expires"), s.inherited("add_header"), s.inherited(c.module+"_hide_header")) {
		if d.name == "expires" && d.args[0] != "off" || hasFold([]string{"Cache-Control", "Expires"}, d.args[0]) {
			c.warn(d, "%s changes the lifetime that is logged, but the cache obeys the origin's; log $upstream_http_cache_control instead", d.name)
		}
	}
}
