package nginxconf

import (
	"cmp"
	"slices"
	"strconv"
	"strings"
)

// plainSettings have one value, which is passed on as written.
var plainSettings = []struct {
	name string
	kind kind
}{
	{"cache_lock", switchKind}, {"cache_lock_timeout", timeKind}, {"cache_lock_age", timeKind}, {"cache_revalidate", switchKind},
	{"cache_min_uses", countKind}, {"cache_background_update", switchKind}, {"cache_max_range_offset", sizeKind},
}

func (c *Config) readLocations() error {
	// The main location is the one that catches the most: the shortest prefix.
	breadth := func(s *scope) int {
		if m := newMatcher(s); m.how == byPrefix {
			return len(m.path)
		}
		return many
	}
	main := slices.MinFunc(c.cached, func(a, b *scope) int { return cmp.Compare(breadth(a), breadth(b)) })
	c.cached = slices.Insert(slices.DeleteFunc(c.cached, func(s *scope) bool { return s == main }), 0, main)
	for _, s := range c.http.descendants() {
		s.index = len(c.cached)
	}
	for i, s := range c.cached {
		parameters, err := c.parameters(s)
		if err != nil {
			return err
		}
		s.index, c.Locations = i, append(c.Locations, Location{Name: s.title(), Parameters: parameters})
	}
	if c.readServers() {
		c.Locations = append(c.Locations, Location{Name: "not cached in " + c.Zone, Parameters: []string{"proxy_cache=off"}})
	}
	return nil
}

func (c *Config) parameters(s *scope) ([]string, error) {
	var parameters []string
	add := func(name, value string) {
		if value != "" {
			parameters = append(parameters, name+"="+value)
		}
	}
	for _, d := range s.inherited(c.module + "_cache_valid") {
		last := len(d.args) - 1
		if err := timeKind.check(d, "the time of "+d.name, d.args[last]); err != nil {
			return nil, err
		}
		for _, status := range d.args[:last] {
			if code, _ := strconv.Atoi(status); status != "any" && (code < 100 || code > 599) {
				return nil, d.errorf(`%s has %s where a status or "any" belongs; the time comes last`, d.name, excerpt(status))
			}
		}
	}
	add("proxy_cache_valid", c.validFor(s, "200"))
	add("proxy_cache_valid_206", c.validFor(s, "206"))
	for _, setting := range plainSettings {
		if d := s.setting(c.module + "_" + setting.name); d != nil {
			value := d.args[0]
			if err := setting.kind.check(d, d.name, value); err != nil {
				return nil, err
			}
			if switchKind.accepts(value) {
				value = strings.ToLower(value)
			}
			add("proxy_"+setting.name, value)
		}
	}
	if stale := s.words(c.module + "_cache_use_stale"); hasFold(stale, "updating") && !hasFold(stale, "off") {
		add("proxy_cache_use_stale", "updating")
	}
	slice, err := c.slice(s)
	add("slice", slice)
	ignored := s.words(c.module + "_ignore_headers")
	add("proxy_ignore_headers", strings.Join(slices.DeleteFunc([]string{"Cache-Control", "Expires", "Set-Cookie"},
		func(header string) bool { return !hasFold(ignored, header) }), "+"))
	return parameters, err
}

func hasFold(words []string, word string) bool {
	return slices.ContainsFunc(words, func(w string) bool { return strings.EqualFold(w, word) })
}

// validFor returns the time of the first proxy_cache_valid that covers a status.
func (c *Config) validFor(s *scope, status string) string {
	for _, d := range s.inherited(c.module + "_cache_valid") {
		statuses := d.args[:len(d.args)-1]
		if slices.Contains(statuses, status) || slices.Contains(statuses, "any") || len(statuses) == 0 && status == "200" {
			return strings.ReplaceAll(d.args[len(statuses)], " ", "")
		}
	}
	return ""
}

// slice returns the size of a slice, where slicing is in effect.
func (c *Config) slice(s *scope) (string, error) {
	d := s.setting("slice")
	if d == nil {
		return "", nil
	}
	if size, _ := ParseSize(d.args[0]); size == 0 {
		return "", sizeKind.check(d, d.name, d.args[0])
	}
	if header := rangeHeader(s); c.module == "proxy" && (header == nil || !c.inputs(s, header.args[1]).has("slice_range")) {
		c.warn(d, "slice does nothing in %s without `proxy_set_header Range $slice_range` in force there, so whole objects are modelled", s.title())
		return "", nil
	}
	if !c.inputs(s, c.key(s)).has("slice_range") {
		c.warn(d, "the key of %s lacks $slice_range, so nginx mixes up an object's slices; the model keeps them apart", s.title())
	}
	return d.args[0], nil
}

func rangeHeader(s *scope) *directive {
	for _, d := range s.inherited("proxy_set_header") {
		if strings.EqualFold(d.args[0], "Range") {
			return d
		}
	}
	return nil
}
