package nginxconf

import (
	"cmp"
	"regexp"
	"slices"
	"strings"
)

const defaultKey = "$scheme$proxy_host$request_uri"

var variablePattern = regexp.MustCompile(`\$(?:\{(\w+)\}|(\d|\w+))`)

func (c *Config) key(s *scope) string { return cmp.Or(s.value(c.module+"_cache_key"), defaultKey) }

// variables are what a value is made from, once set and map have been followed.
type variables struct {
	names []string
	// computed is set where a map or a condition stands between the query and the value.
	computed bool
}

func (v variables) has(names ...string) bool {
	return slices.ContainsFunc(names, func(name string) bool { return slices.Contains(v.names, name) })
}

func (v variables) hasWholeQuery() bool {
	return v.has("request_uri", "args", "query_string", "request")
}

// assignments returns the set directives for a variable that run before a location's handler: its server's and its own.
func assignments(s *scope, name string) (found []*directive, conditional bool) {
	for _, block := range slices.Compact([]*scope{s.server(), s}) {
		for _, d := range slices.Concat(block.own["set"], block.condition) {
			if d.name == "set" && strings.EqualFold(strings.Trim(d.args[0], "${}"), name) {
				found, conditional = append(found, d), conditional || !slices.Contains(block.own["set"], d)
			}
		}
	}
	return found, conditional
}

// results returns the values that a map can give.
func results(mapping *directive) (values []string) {
	for _, entry := range mapping.block {
		values = append(values, entry.args...)
	}
	return values
}

func (c *Config) inputs(s *scope, value string) variables {
	var v variables
	seen := map[string]bool{}
	var follow func(value string, indirect bool)
	follow = func(value string, indirect bool) {
		for _, match := range variablePattern.FindAllStringSubmatch(value, -1) {
			written := match[1] + match[2]
			name := strings.ToLower(written)
			sets, conditional := assignments(s, name)
			mapping := c.maps[name]
			switch {
			case seen[name]:
			case sets != nil:
				seen[name] = true
				if last := sets[len(sets)-1]; !conditional && !strings.Contains(strings.ToLower(last.args[1]), name) {
					sets = sets[len(sets)-1:]
				} else if name == "args" {
					v.names, v.computed = append(v.names, name), true
				}
				for _, d := range sets {
					follow(d.args[1], indirect || conditional)
				}
			case mapping != nil && cutsOffQuery(mapping):
				v.names = append(v.names, "uri")
			case mapping != nil:
				seen[name] = true
				follow(mapping.args[0]+" "+strings.Join(results(mapping), " "), true)
			case strings.HasPrefix(name, "arg_"):
				v.names = append(v.names, "arg_"+written[len("arg_"):])
			default:
				v.names = append(v.names, name)
				v.computed = v.computed || indirect && variables{names: []string{name}}.hasWholeQuery()
			}
		}
	}
	follow(value, false)
	return v
}

// cutsOffQuery recognises the map by which people get $request_uri without its query, by trying its one pattern.
func cutsOffQuery(mapping *directive) bool {
	entries := slices.DeleteFunc(slices.Clone(mapping.block), func(d *directive) bool { return d.name == "default" })
	if mapping.args[0] != "$request_uri" || len(entries) != 1 || len(entries[0].args) != 1 || !strings.HasPrefix(entries[0].name, "~") {
		return false
	}
	const path, probe = "/a/b.c", "/a/b.c?d=e&f=g"
	pattern := compile(entries[0].name[1:])
	if pattern == nil {
		return false
	}
	match := pattern.FindStringSubmatchIndex(probe)
	return match != nil && string(pattern.ExpandString(nil, entries[0].args[0], probe, match)) == path
}

// possibleValues returns the texts that a value can be, where its set or map gives only plain ones.
func (c *Config) possibleValues(s *scope, value string) (values []string, known bool) {
	if !strings.Contains(value, "$") {
		return []string{value}, true
	}
	name := strings.ToLower(strings.Trim(value, "${}"))
	sets, _ := assignments(s, name)
	for _, d := range sets {
		values = append(values, d.args[1])
	}
	if mapping := c.maps[name]; mapping != nil {
		values = append(values, results(mapping)...)
	}
	return values, values != nil && !strings.Contains(strings.Join(values, ""), "$")
}

// ofTheURL are the variables that tell apart nothing that an object's name does not.
var ofTheURL = strings.Fields(`uri document_uri request_uri request args query_string is_args slice_range
	scheme host http_host proxy_host proxy_port server_name server_port request_method`)

func (c *Config) readKeys() {
	for i, s := range c.cached {
		d := cmp.Or(s.setting(c.module+"_cache_key"), s.directive)
		inputs := c.inputs(s, c.key(s))
		var kept, unknown []string
		for _, name := range inputs.names {
			if parameter, isParameter := strings.CutPrefix(name, "arg_"); isParameter && parameter != "" {
				kept = append(kept, parameter)
			} else if !slices.Contains(ofTheURL, name) {
				unknown = append(unknown, "$"+name)
			}
		}
		slices.Sort(kept)
		query := "keep"
		switch hasPath := inputs.has("uri", "document_uri"); {
		case inputs.hasWholeQuery() || !hasPath:
		case kept != nil:
			query = "keep=" + strings.Join(slices.Compact(kept), ",")
		default:
			query = "drop"
		}
		if slices.Sort(unknown); unknown != nil {
			c.warn(d, "the key depends on %s, which is not modelled: requests for one URL count as one object", strings.Join(slices.Compact(unknown), ", "))
		}
		if inputs.computed {
			c.warn(d, "the key takes the query through a map or an if, which is not modelled; all of it is kept, unless --query says otherwise")
		}
		if i == 0 {
			c.Query = query
		} else if query != c.Query {
			c.warn(d, "this key means --query %s, but all locations are modelled with that of %s, --query %s", query, c.cached[0].title(), c.Query)
		}
	}
}
