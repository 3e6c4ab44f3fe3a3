package nginxconf

import (
	"regexp"
	"slices"
	"strings"
)

// modules share one kind of cache, and name its directives alike.
var modules = []string{"proxy", "fastcgi", "uwsgi", "scgi"}

const many = 1 << 30

// arguments has the fewest and most of each directive that is read, less its module's prefix.
var arguments = map[string][2]int{
	"cache": {1, 1}, "cache_path": {2, many}, "cache_key": {1, 1}, "cache_valid": {1, many}, "cache_lock": {1, 1},
	"cache_lock_timeout": {1, 1}, "cache_lock_age": {1, 1}, "cache_revalidate": {1, 1}, "cache_min_uses": {1, 1},
	"cache_use_stale": {1, many}, "cache_background_update": {1, 1}, "cache_max_range_offset": {1, 1},
	"cache_bypass": {1, many}, "no_cache": {1, many}, "cache_methods": {1, many}, "cache_convert_head": {1, 1},
	"cache_purge": {1, many}, "ignore_headers": {1, many}, "buffering": {1, 1}, "pass": {1, 1}, "set_header": {2, 2}, "hide_header": {1, 1},
	"slice": {1, 1}, "location": {1, 2}, "log_format": {2, many}, "access_log": {1, many}, "map": {2, 2}, "set": {2, 2},
	"try_files": {2, many}, "rewrite": {2, 3}, "add_header": {2, 3}, "expires": {1, 2},
}

// scope is an http, server or location block.
type scope struct {
	*directive
	parent    *scope
	nested    []*scope
	own       map[string][]*directive
	condition []*directive // what its if blocks hold
	match     matcher
	// index is its place in Config.Locations.
	index int
}

var directiveName = regexp.MustCompile(`^[\w-]+$`)

func newScope(d *directive, parent *scope) (*scope, error) {
	s := &scope{directive: d, parent: parent, own: map[string][]*directive{}}
	for _, child := range d.block {
		if err := checkForm(child); err != nil {
			return nil, err
		}
		s.own[child.name] = append(s.own[child.name], child)
		switch child.name {
		case "server", "location":
			inner, err := newScope(child, s)
			if err != nil {
				return nil, err
			}
			s.nested = append(s.nested, inner)
		case "if", "limit_except":
			for _, conditional := range child.block {
				if err := checkForm(conditional); err != nil {
					return nil, err
				}
			}
			s.condition = append(s.condition, child.block...)
		}
	}
	return s, nil
}

func checkForm(d *directive) error {
	if !directiveName.MatchString(d.name) {
		return d.errorf("%+.40q is not a directive; fill in any template, and retype pasted spaces", d.name)
	}
	name := d.name
	if module, rest, _ := strings.Cut(name, "_"); slices.Contains(modules, module) {
		name = rest
	}
	if limits, isRead := arguments[name]; isRead && len(d.args) < limits[0] {
		return d.errorf("%s needs at least %d value(s), and has %d", d.name, limits[0], len(d.args))
	} else if isRead && len(d.args) > limits[1] {
		return d.errorf(`%s takes at most %d value(s), and has %d; is a ";" missing?`, d.name, limits[1], len(d.args))
	}
	return nil
}

// inherited returns the directives of that name in the nearest block that has any: nginx never merges levels.
func (s *scope) inherited(name string) []*directive {
	for ; s != nil; s = s.parent {
		if found := s.own[name]; found != nil {
			return found
		}
	}
	return nil
}

// setting returns the directive in force, or nil.
func (s *scope) setting(name string) *directive {
	if found := s.inherited(name); found != nil {
		return found[0]
	}
	return nil
}

// value returns the first argument of the directive in force, or "".
func (s *scope) value(name string) string {
	if d := s.setting(name); d != nil && len(d.args) > 0 {
		return d.args[0]
	}
	return ""
}

// words returns the arguments of all the directives in force.
func (s *scope) words(name string) (words []string) {
	for _, d := range s.inherited(name) {
		words = append(words, d.args...)
	}
	return words
}

// pass returns the directive by which the block itself passes requests upstream, or nil.
func (s *scope) pass(module string) *directive {
	for _, d := range slices.Concat(s.own[module+"_pass"], s.condition) {
		if d.name == module+"_pass" {
			return d
		}
	}
	return nil
}

// descendants lists the blocks within, outer ones first.
func (s *scope) descendants() (all []*scope) {
	for _, inner := range s.nested {
		all = append(append(all, inner), inner.descendants()...)
	}
	return all
}

func (s *scope) server() *scope {
	for s.name != "server" && s.parent != nil {
		s = s.parent
	}
	return s
}

func (s *scope) title() string { return strings.Join(append([]string{s.name}, s.args...), " ") }
