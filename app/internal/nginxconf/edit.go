package nginxconf

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/streamreplay/replay/internal/base/text"
)

// Setting is a parameter of the cache, or of every cached location, and its new value.
// Besides the names in Parameters it can be max_size.
type Setting struct{ Name, Value string }

// Edited is a configuration with some settings changed.
type Edited struct {
	// Text is the whole of it, as one file that can stand in any folder.
	Text string
	// Lines are the new directives, each group under a comment that says where it goes.
	Lines []string
}

// KeyKeeping returns the main location's key with only some parameters of the query left in it.
func (c *Config) KeyKeeping(parameters []string) string {
	key := defaultKey
	if c != nil {
		key = c.key(c.cached[0])
	}
	kept := ""
	for _, name := range parameters {
		kept += "|${arg_" + name + "}"
	}
	hasPath := false
	key = variablePattern.ReplaceAllStringFunc(key, func(variable string) string {
		switch name := strings.Trim(variable, "${}"); {
		case name == "request_uri" || name == "uri" || name == "document_uri":
			hasPath = true
			return "${uri}" + kept
		case name == "args" || name == "query_string" || name == "is_args" || strings.HasPrefix(name, "arg_"):
			return ""
		}
		return variable
	})
	if !hasPath { // it is hidden in a variable of the user's
		return "$scheme$proxy_host${uri}" + kept + "$slice_range"
	}
	return key
}

// Files lists the paths that the configuration was read from.
func (c *Config) Files() []string { return c.main.paths() }

func (s *source) paths() []string {
	paths := []string{s.path}
	for _, included := range s.includes {
		for _, inner := range included.sources {
			paths = append(paths, inner.paths()...)
		}
	}
	return paths
}

// splice replaces a stretch of a source's text.
type splice struct {
	start, end int
	text       string
}

type editor struct {
	*Config
	splices map[*source][]splice
	lines   []string
	// heading is the block that the last of the lines is in.
	heading *directive
}

// Edit returns a changed copy. It fails where a change could make nginx send a wrong body.
func (c *Config) Edit(settings ...Setting) (Edited, error) {
	e := &editor{Config: c, splices: map[*source][]splice{}}
	path := slices.Clone(c.cachePath.args)
	for _, setting := range settings {
		if _, ofPath := pathOptions[setting.Name]; ofPath {
			if setting.Name == "keys_zone" {
				setting.Value = c.Zone + ":" + setting.Value
			}
			path = withOption(path, setting)
		}
	}
	if !slices.Equal(path, c.cachePath.args) {
		e.replace(c.cachePath, c.cachePath, statement(c.cachePath.name, path...))
	}
	for _, s := range c.cached {
		for _, setting := range settings {
			if err := e.change(s, setting); err != nil {
				return Edited{}, err
			}
		}
	}
	whole, _ := e.render(c.main)
	return Edited{Text: whole, Lines: e.lines}, nil
}

func withOption(args []string, setting Setting) []string {
	prefix := setting.Name + "="
	for i, arg := range slices.Backward(args) {
		if strings.HasPrefix(arg, prefix) {
			args[i] = prefix + setting.Value
			return args
		}
	}
	return append(args, prefix+setting.Value)
}

func (e *editor) change(s *scope, setting Setting) error {
	if _, ofPath := pathOptions[setting.Name]; ofPath || slices.Contains(e.Locations[s.index].Parameters, setting.Name+"="+setting.Value) {
		return nil
	}
	if s.name != "location" {
		return s.errorf("the cache is used outside any location")
	}
	name := e.module + strings.TrimPrefix(setting.Name, "proxy")
	switch setting.Name {
	case "slice":
		return e.setSlice(s, setting.Value)
	case "proxy_cache_use_stale":
		kept := slices.DeleteFunc(s.words(name), func(word string) bool { return word == "off" })
		e.set(s, name, append(kept, setting.Value)...)
	case "proxy_cache_valid":
		e.extend(s, name, "200", setting.Value)
	case "proxy_cache_valid_206":
		e.extend(s, e.module+"_cache_valid", "206", setting.Value)
	default:
		e.set(s, name, setting.Value)
	}
	return nil
}

func (e *editor) setSlice(s *scope, size string) error {
	if e.module != "proxy" {
		return s.errorf("slice needs proxy_pass")
	}
	for _, inner := range s.descendants() {
		if !e.isCached(inner) && inner.pass(e.module) != nil {
			return inner.errorf("%s would inherit slice, and is not in this cache", inner.title())
		}
	}
	header := rangeHeader(s)
	if header != nil && !e.inputs(s, header.args[1]).has("slice_range") {
		return header.errorf("Range is already set to something else")
	}
	if size == "0" {
		e.set(s, "slice", size) // $slice_range is then empty, so the key and the header can stay
		return nil
	}
	if strings.ContainsAny(size, "gG") { // which nginx takes for max_size, but not here
		bytes, _ := ParseSize(size)
		size = fmt.Sprint(bytes>>20, "m")
	}
	e.set(s, "slice", size)
	if key := e.key(s); !e.inputs(s, key).has("slice_range") {
		e.set(s, "proxy_cache_key", key+"$slice_range")
	}
	if header == nil {
		e.extend(s, "proxy_set_header", "Range", "$slice_range")
	}
	if whole := e.validFor(s, "200"); whole != "" && e.validFor(s, "206") == "" && header == nil {
		e.extend(s, "proxy_cache_valid", "206", whole)
	}
	return nil
}

// set makes a directive the only one of its name in a location.
func (e *editor) set(s *scope, name string, args ...string) {
	own := s.own[name]
	if own == nil {
		e.insert(s, s.pass(e.module), statement(name, args...))
		return
	}
	e.replace(s.directive, own[0], statement(name, args...))
	for _, d := range own[1:] {
		e.splices[d.from] = append(e.splices[d.from], splice{d.start, d.end, ""})
	}
}

// extend puts a directive before the others of its name. A block that has one inherits none, so those are repeated.
func (e *editor) extend(s *scope, name string, args ...string) {
	if own := s.own[name]; own != nil {
		e.insert(s, own[0], statement(name, args...))
		return
	}
	e.insert(s, s.pass(e.module), statement(name, args...))
	for _, d := range s.inherited(name) {
		e.insert(s, s.pass(e.module), statement(name, d.args...))
	}
}

func (e *editor) replace(block, old *directive, line string) {
	e.splices[old.from] = append(e.splices[old.from], splice{old.start, old.end, line})
	e.list(block, line)
}

// insert adds a line to a block: before one of its own directives, or else at its start.
func (e *editor) insert(s *scope, before *directive, line string) {
	if slices.Contains(s.block, before) {
		e.splices[before.from] = append(e.splices[before.from], splice{before.start, before.start, line + newLine(before)})
	} else {
		e.splices[s.from] = append(e.splices[s.from], splice{s.body, s.body, newLine(s.directive) + "    " + line})
	}
	e.list(s.directive, line)
}

func (e *editor) list(block *directive, line string) {
	if e.heading != block {
		where := "in place of"
		if block != e.cachePath {
			where = "in " + (&scope{directive: block}).title() + " at"
		}
		e.heading, e.lines = block, append(e.lines, text.Printable("# "+where+" "+block.place()))
	}
	e.lines = append(e.lines, line)
}

// newLine ends a line as a directive's file does, and indents as the directive is.
func newLine(d *directive) string {
	line := d.from.text[strings.LastIndexByte(d.from.text[:d.start], '\n')+1 : d.start]
	indent := line[:len(line)-len(strings.TrimLeft(line, " \t"))]
	if strings.Contains(d.from.text, "\r\n") {
		return "\r\n" + indent
	}
	return "\n" + indent
}

var (
	bareWord = regexp.MustCompile(`^[\w$/:=.,+@%-]+$`)
	escape   = strings.NewReplacer(`"`, `\"`, `\`, `\\`, "\t", `\t`, "\r", `\r`, "\n", `\n`)
)

func statement(name string, args ...string) string {
	for _, arg := range args {
		if !bareWord.MatchString(arg) {
			arg = `"` + escape.Replace(arg) + `"`
		}
		name += " " + arg
	}
	return name + ";"
}

// render applies the splices. An include gives way to its files' text if that differs, or would not be found from another folder.
func (e *editor) render(s *source) (whole string, differs bool) {
	splices := slices.Clone(e.splices[s])
	for _, included := range s.includes {
		inline, needed := "", !included.portable
		for _, inner := range included.sources {
			content, differs := e.render(inner)
			inline, needed = inline+content+"\n", needed || differs
		}
		if needed {
			name := text.Printable(included.args[0])
			splices = append(splices, splice{included.start, included.end, "# include " + name + "\n" + inline + "# end of " + name + "\n"})
		}
	}
	slices.SortStableFunc(splices, func(a, b splice) int { return cmp.Or(cmp.Compare(a.start, b.start), cmp.Compare(a.end, b.end)) })
	var out strings.Builder
	at := 0
	for _, change := range splices {
		if change.start >= at {
			out.WriteString(s.text[at:change.start] + change.text)
			at = change.end
		}
	}
	return out.String() + s.text[at:], splices != nil
}
