// Package nginxconf reads what an nginx configuration says about one cache, and writes changed copies of it.
// It executes nothing, and opens only the files that are included.
package nginxconf

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/streamreplay/replay/internal/base/text"
)

// Config is one cache of a configuration. Parameters are "name=value" in nginx's own syntax, and only those that the file sets.
type Config struct {
	Zone string
	// MaxSize is 0 where there is no limit.
	MaxSize    int64
	Parameters []string
	// Locations starts with the main one that is cached. The last stands for all that are not cached in this zone, if there are any.
	Locations []Location
	// LogFormat is that of the main location's access log, or "" for combined.
	LogFormat string
	// LogsSubrequests is set where a log has a line for each slice, besides the request's own.
	LogsSubrequests bool
	// Query is the trace.Options.Query that follows from the main location's key.
	Query string
	// Warnings name what changes caching and is not modelled.
	Warnings []string

	main      *source
	http      *scope
	module    string
	cachePath *directive
	cached    []*scope // in the order of Locations
	servers   []virtualHost
	logs      []accessLog
	maps      map[string]*directive
	warned    map[string]bool
}

// Location is a block that has settings of its own.
type Location struct {
	Name       string
	Parameters []string
}

// Load reads the cache named zone, or the only one in use. The file is a whole configuration,
// the part that goes inside http, or the output of `nginx -T`.
func Load(path, zone string) (*Config, error) {
	top, err := parseFile(path)
	if err != nil {
		return nil, err
	}
	return interpret(top, zone)
}

func interpret(top *directive, zone string) (*Config, error) {
	c := &Config{main: top.from, maps: map[string]*directive{}, warned: map[string]bool{}}
	if blocks := top.all("http"); blocks != nil {
		top = blocks[0]
	}
	var err error
	if c.http, err = newScope(top, nil); err != nil {
		return nil, err
	}
	for _, d := range c.http.own["map"] {
		c.maps[strings.ToLower(strings.Trim(d.args[1], "${}"))] = d
	}
	if err := c.chooseZone(zone); err != nil {
		return nil, err
	}
	if err := c.readCachePath(); err != nil {
		return nil, err
	}
	if err := c.readLocations(); err != nil {
		return nil, err
	}
	if err := c.readLogs(); err != nil {
		return nil, err
	}
	c.readKeys()
	c.warnOfTheRest()
	return c, nil
}

// cache is a zone that is declared, and the blocks that use it.
type cache struct {
	name, module string
	path         *directive
	users        []*scope
}

func (c *Config) chooseZone(zone string) error {
	caches, err := c.caches()
	if err != nil {
		return err
	}
	var declared, used []string
	for _, cache := range caches {
		if declared = append(declared, cache.name); cache.users != nil {
			used = append(used, cache.name)
		}
	}
	chosen := cmp.Or(zone, strings.Join(used, ", "))
	at := slices.Index(declared, chosen)
	switch {
	case caches == nil:
		err = errors.New("it sets up no cache, as it has no proxy_cache_path; give the main nginx.conf, or try one with --server nginx --cache-size SIZE")
	case zone == "" && len(used) > 1:
		err = fmt.Errorf("it uses %d caches (%s); choose one with --zone", len(used), chosen)
	case at < 0 && zone != "":
		err = fmt.Errorf("it has no cache named %q; %sgive --zone one of %s", zone, text.Hint(zone, declared), strings.Join(declared, ", "))
	case at < 0 || caches[at].users == nil:
		unused := caches[max(at, 0)]
		return unused.path.errorf("no location is cached in %s; one needs %s_cache %[1]s, with buffering on", unused.name, unused.module)
	default:
		c.Zone, c.module, c.cachePath, c.cached = chosen, caches[at].module, caches[at].path, caches[at].users
		return nil
	}
	return fmt.Errorf("%s: %s", c.main.path, text.Printable(err.Error()))
}

func (c *Config) caches() ([]cache, error) {
	var caches []cache
	blocks := c.http.descendants()
	for _, module := range modules {
		byName := map[string]int{}
		for _, d := range c.http.own[module+"_cache_path"] {
			name, _, _ := strings.Cut(option(d, "keys_zone"), ":")
			if name == "" {
				return nil, d.errorf("%s has no keys_zone=NAME:SIZE", d.name)
			}
			if earlier, isTaken := byName[name]; isTaken {
				return nil, d.errorf("the zone %s is already declared at %s", name, caches[earlier].path.place())
			}
			byName[name], caches = len(caches), append(caches, cache{name: name, module: module, path: d})
		}
		passing := slices.DeleteFunc(slices.Clone(blocks), func(s *scope) bool { return s.pass(module) == nil })
		if len(passing) == 0 { // a handler that we don't know does the passing
			passing = slices.DeleteFunc(slices.Clone(blocks), func(s *scope) bool { return s.nested != nil })
		}
		for _, s := range passing {
			d := s.setting(module + "_cache")
			if d == nil || d.args[0] == "off" || neverStores(s, module) {
				continue
			}
			if _, isDeclared := byName[d.args[0]]; !isDeclared && !strings.Contains(d.args[0], "$") {
				return nil, d.errorf("no %s_cache_path declares the zone %s; give the main nginx.conf, with the files that it includes", module, d.args[0])
			}
			names, known := c.possibleValues(s, d.args[0])
			for name, at := range byName {
				if !known || slices.Contains(names, name) {
					caches[at].users = append(caches[at].users, s)
				}
			}
		}
	}
	return caches, nil
}

func neverStores(s *scope, module string) bool {
	return strings.EqualFold(s.value(module+"_buffering"), "off") ||
		slices.ContainsFunc(slices.Concat(s.words(module+"_no_cache"), s.words(module+"_cache_bypass")), func(condition string) bool {
			return condition != "" && condition != "0" && !strings.Contains(condition, "$")
		})
}

// option returns the value of a directive's last name=value argument of that name.
func option(d *directive, name string) (value string) {
	for _, arg := range d.args[1:] {
		if given, isIt := strings.CutPrefix(arg, name+"="); isIt {
			value = given
		}
	}
	return value
}

var pathOptions = map[string]kind{
	"keys_zone": sizeKind, "max_size": sizeKind, "inactive": timeKind,
	"manager_files": countKind, "manager_sleep": timeKind, "manager_threshold": timeKind,
}

func (c *Config) readCachePath() error {
	d := c.cachePath
	for _, arg := range d.args[1:] {
		name, value, _ := strings.Cut(arg, "=")
		kind, isModelled := pathOptions[name]
		switch {
		case name == "levels" || name == "use_temp_path" || strings.HasPrefix(name, "loader_"):
			continue
		case name == "min_free" || strings.HasPrefix(name, "purger"):
			c.warn(d, "%s is not modelled, and may remove more from the cache", arg)
			continue
		case !isModelled:
			return d.errorf(`%s has no parameter %s; %sis a ";" missing?`, d.name, excerpt(name),
				text.Hint(name, []string{"keys_zone", "max_size", "inactive", "levels"}))
		case value != option(d, name):
			continue // a later one overrides it
		case name == "keys_zone":
			_, value, _ = strings.Cut(value, ":")
		}
		if err := kind.check(d, name, value); err != nil {
			return err
		}
		if name == "max_size" {
			c.MaxSize, _ = ParseSize(value)
		} else {
			c.Parameters = append(c.Parameters, name+"="+value)
		}
	}
	return nil
}

func (c *Config) warn(d *directive, format string, args ...any) {
	if warning := d.errorf(format, args...).Error(); !c.warned[warning] {
		c.warned[warning], c.Warnings = true, append(c.Warnings, warning)
	}
}
