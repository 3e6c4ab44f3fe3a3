package nginxconf

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

// These bound a configuration with its includes in place, which can double at each level.
const (
	maxBytes = 64 << 20
	maxWords = 4_000_000
	maxFiles = 50_000
)

// homes are the folders that packages keep nginx.conf in.
var homes = []string{
	"/etc/nginx/", "/usr/local/nginx/conf/", "/usr/local/etc/nginx/", "/opt/homebrew/etc/nginx/", "/opt/nginx/conf/",
	"/etc/openresty/", "/usr/local/openresty/nginx/conf/", "/opt/bitnami/nginx/conf/",
}

// stock files say nothing of caching, so a copy of a configuration can do without them.
var stock = []string{
	"mime.types", "fastcgi_params", "fastcgi.conf", "uwsgi_params", "scgi_params", "koi-utf", "koi-win", "win-utf", "options-ssl-nginx.conf",
}

// inclusion is an include directive, and what it brought in.
type inclusion struct {
	*directive
	sources []*source
	// portable is set where the directive finds the same files from any folder.
	portable bool
	// lost is set for a glob whose folder is not there.
	lost bool
}

type loader struct {
	folder string
	// dumped holds the files of an `nginx -T` listing, which then stand in for the disk.
	dumped              map[string]source
	open                []string
	bytes, words, files int
}

func parseFile(path string) (*directive, error) {
	content, err := readText(path)
	if err != nil {
		return nil, fmt.Errorf("%s: %w; give the path of nginx.conf", path, err)
	}
	return parse(&source{path: path, text: content, firstLine: 1}, filepath.Dir(path))
}

// parse returns a directive whose block is the whole configuration.
func parse(main *source, folder string) (*directive, error) {
	l := &loader{folder: folder, open: []string{identity(main.path)}}
	if first, files := splitDump(main); files != nil {
		top := files[first]
		main, l.dumped, l.folder, l.open = &top, files, filepath.Dir(first), []string{identity(first)}
	}
	block, err := l.parse(main, 0)
	return &directive{block: block, from: main, line: 1}, err
}

func (l *loader) parse(s *source, depth int) ([]*directive, error) {
	return (&parser{source: s, loader: l, line: s.firstLine}).block(nil, depth)
}

func (l *loader) spend(d *directive, words int) error {
	if l.words += words; l.words > maxWords || l.bytes > maxBytes || l.files > maxFiles {
		return d.errorf("with its includes the configuration passes the limit of %d MiB, %d words or %d files", maxBytes>>20, maxWords, maxFiles)
	}
	return nil
}

var dumpHeading = regexp.MustCompile(`(?m)^# configuration file (.+):\r?\n`)

// splitDump cuts the output of `nginx -T` into its files. Errors still name the lines of the whole.
func splitDump(whole *source) (first string, files map[string]source) {
	headings := dumpHeading.FindAllStringSubmatchIndex(whole.text, -1)
	if headings == nil {
		return "", nil
	}
	for line := range strings.Lines(whole.text[:headings[0][0]]) {
		if !strings.HasPrefix(line, "nginx: ") && strings.TrimSpace(line) != "" {
			return "", nil
		}
	}
	files = map[string]source{}
	line, counted := 1, 0
	for i, heading := range headings {
		end := len(whole.text)
		if i+1 < len(headings) {
			end = headings[i+1][0]
		}
		line, counted = line+strings.Count(whole.text[counted:heading[1]], "\n"), heading[1]
		files[filepath.Clean(whole.text[heading[2]:heading[3]])] = source{path: whole.path, text: whole.text[heading[1]:end], firstLine: line}
	}
	return filepath.Clean(whole.text[headings[0][2]:headings[0][3]]), files
}

func (l *loader) include(d *directive, depth int) ([]*directive, error) {
	if len(d.args) != 1 {
		return nil, d.errorf(`include takes one path, not %d; is a ";" missing?`, len(d.args))
	}
	pattern := l.relocate(d.args[0])
	paths, err := l.expand(pattern)
	if err != nil {
		return nil, d.errorf("include %s: %v", d.args[0], err)
	}
	included := inclusion{directive: d, portable: pattern == d.args[0] && filepath.IsAbs(pattern) && l.dumped == nil}
	included.lost = paths == nil && l.dumped == nil && firstPresent([]string{pattern}, "") == ""
	var block []*directive
	for _, path := range paths {
		s, err := l.read(path)
		switch {
		case errors.Is(err, fs.ErrNotExist) && slices.Contains(stock, filepath.Base(path)):
			return nil, nil
		case err != nil:
			return nil, d.errorf("cannot include %s: %v; copy the whole folder of the configuration, or give the output of `nginx -T`", path, err)
		case slices.Contains(l.open, identity(path)):
			return nil, d.errorf("include loop: %s is included from within itself; remove this include", path)
		}
		l.files, l.bytes = l.files+1, l.bytes+len(s.text)
		if err := l.spend(d, 0); err != nil {
			return nil, err
		}
		l.open = append(l.open, identity(path))
		directives, err := l.parse(s, depth)
		if err != nil {
			return nil, err
		}
		l.open = l.open[:len(l.open)-1]
		block, included.sources = append(block, directives...), append(included.sources, s)
	}
	d.from.includes = append(d.from.includes, included)
	return block, nil
}

// relocate finds what an include means, in a configuration that may have been copied from where it ran.
func (l *loader) relocate(pattern string) string {
	var tries []string
	if !filepath.IsAbs(pattern) && !strings.HasPrefix(pattern, "/") {
		// A site's file, given alone, is one folder below the one that its includes start from.
		tries = []string{filepath.Join(l.folder, pattern), filepath.Join(l.folder, "..", pattern)}
		if !slices.Contains([]string{"conf.d", "http.d", "sites-enabled", "sites-available"}, filepath.Base(identity(l.folder))) {
			tries = tries[:1]
		}
		return firstPresent(tries, tries[0])
	}
	if l.dumped != nil || slices.Contains(homes, identity(l.folder)+"/") {
		return pattern
	}
	for _, home := range homes {
		if rest, isBelow := strings.CutPrefix(pattern, home); isBelow {
			tries = append(tries, filepath.Join(l.folder, rest))
		}
	}
	tries = append(tries, pattern)
	for rest := pattern; strings.Contains(rest, "/"); {
		if _, rest, _ = strings.Cut(rest, "/"); strings.Contains(rest, "/") || !isGlob(rest) {
			tries = append(tries, filepath.Join(l.folder, rest))
		}
	}
	return firstPresent(tries, pattern)
}

func isGlob(pattern string) bool { return strings.ContainsAny(pattern, "*?[") }

// firstPresent returns the first pattern whose file, or for a glob whose folder, exists.
func firstPresent(patterns []string, otherwise string) string {
	for _, pattern := range patterns {
		fixed := pattern
		for _, err := os.Lstat(fixed); err != nil && isGlob(filepath.Base(fixed)); _, err = os.Lstat(fixed) {
			fixed = filepath.Dir(fixed)
		}
		if wild := strings.Index(fixed, "*"); wild >= 0 {
			fixed = filepath.Dir(fixed[:wild+1])
		}
		if _, err := os.Lstat(fixed); err == nil {
			return pattern
		}
	}
	return otherwise
}

func (l *loader) expand(pattern string) (paths []string, err error) {
	// The configuration's own folder may have a bracket in its name.
	rest, isBelow := strings.CutPrefix(pattern, l.folder+string(filepath.Separator))
	if !isGlob(rest) {
		return []string{filepath.Clean(pattern)}, nil
	}
	if pattern = strings.ReplaceAll(rest, "[!", "[^"); isBelow {
		pattern = filepath.Join(strings.NewReplacer("[", "[[]", "*", "[*]", "?", "[?]").Replace(l.folder), pattern)
	}
	if l.dumped != nil {
		return slices.DeleteFunc(slices.Sorted(maps.Keys(l.dumped)), func(path string) bool {
			matches, _ := filepath.Match(pattern, path) // nginx has accepted the pattern
			return !matches
		}), nil
	}
	paths, err = filepath.Glob(pattern)
	return slices.DeleteFunc(paths, func(path string) bool {
		info, err := os.Stat(path)
		return err == nil && info.IsDir() || filepath.Base(path)[0] == '.' && filepath.Base(pattern)[0] != '.'
	}), err
}

func (l *loader) read(path string) (*source, error) {
	if l.dumped != nil {
		s, isListed := l.dumped[path]
		if !isListed {
			return nil, fs.ErrNotExist
		}
		return &s, nil
	}
	if target, err := os.Readlink(path); err == nil && filepath.IsAbs(target) {
		path = l.relocate(target) // a copy of sites-enabled still points at the original
	}
	if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() {
		return nil, errors.New("it is not an ordinary file")
	}
	content, err := readText(path)
	return &source{path: path, text: content, firstLine: 1}, err
}

func identity(path string) string {
	if resolved, err := filepath.EvalSymlinks(path); err == nil {
		path = resolved
	}
	if absolute, err := filepath.Abs(path); err == nil {
		return absolute
	}
	return path
}

func readText(path string) (string, error) {
	file, err := os.Open(path)
	if err != nil {
		return "", errors.Unwrap(err)
	}
	defer file.Close()
	content, err := io.ReadAll(io.LimitReader(transform.NewReader(file, unicode.BOMOverride(encoding.Nop.NewDecoder())), maxBytes+1))
	switch pathError := new(fs.PathError); {
	case errors.As(err, &pathError):
		return "", pathError.Err
	case len(content) > maxBytes:
		return "", fmt.Errorf("it is over the limit of %d MiB", maxBytes>>20)
	case slices.Contains(content, 0):
		return "", errors.New("it is not text, or is UTF-16 with no byte-order mark")
	case !slices.Contains(content, '\n'):
		return strings.ReplaceAll(string(content), "\r", "\n"), err
	}
	return string(content), err
}
