package nginxconf

import (
	"fmt"
	"strings"

	"github.com/streamreplay/replay/internal/base/text"
)

// maxDepth bounds the nesting of blocks and includes together.
const maxDepth = 100

// source is one inclusion of a file. A file included twice is two, so that each can be edited apart.
type source struct {
	path      string
	text      string
	firstLine int
	includes  []inclusion
}

// directive is a statement, and its place in its source's text.
type directive struct {
	name  string
	args  []string
	block []*directive // with its includes in place
	from  *source
	line  int
	// start and end enclose it. body is just past the opening brace, or 0 where there is none.
	start, body, end int
}

func (d *directive) place() string { return fmt.Sprintf("%s:%d", text.Printable(d.from.path), d.line) }

func (d *directive) errorf(format string, args ...any) error {
	return fmt.Errorf("%s: %s", d.place(), text.Printable(fmt.Sprintf(format, args...)))
}

func (d *directive) all(name string) (found []*directive) {
	for _, child := range d.block {
		if child.name == name {
			found = append(found, child)
		}
	}
	return found
}

type parser struct {
	*source
	loader   *loader
	at, line int
}

func (p *parser) errorf(line int, format string, args ...any) error {
	return (&directive{from: p.source, line: line}).errorf(format, args...)
}

func (p *parser) skip(bytes int) {
	end := min(p.at+bytes, len(p.text))
	p.line += strings.Count(p.text[p.at:end], "\n")
	p.at = end
}

// skipPast moves beyond the next marker, or to the end if there is none.
func (p *parser) skipPast(marker string) {
	skipped, _, _ := strings.Cut(p.text[p.at:], marker)
	p.skip(len(skipped) + len(marker))
}

// skipBlank passes spaces and comments, and reports whether anything follows.
func (p *parser) skipBlank() bool {
	for p.at < len(p.text) {
		switch p.text[p.at] {
		case ' ', '\t', '\r', '\n':
			p.skip(1)
		case '#':
			p.skipPast("\n")
		default:
			return true
		}
	}
	return false
}

// block reads up to the brace that closes parent, or with no parent to the end of the file.
func (p *parser) block(parent *directive, depth int) ([]*directive, error) {
	if depth > maxDepth {
		return nil, p.errorf(p.line, "blocks and includes are nested more than %d deep", maxDepth)
	}
	var block []*directive
	for p.skipBlank() {
		if p.text[p.at] == '}' {
			if parent == nil {
				return nil, p.errorf(p.line, `this "}" closes nothing; remove it, or add the "{" that is missing above`)
			}
			p.at++
			return block, nil
		}
		d, err := p.directive(depth)
		if err != nil {
			return nil, err
		}
		read := []*directive{d}
		if d.name == "include" && d.body == 0 {
			if read, err = p.loader.include(d, depth+1); err != nil {
				return nil, err
			}
		}
		block = append(block, read...)
	}
	if parent != nil {
		return nil, parent.errorf(`the file ends before the "}" that closes this %s block`, parent.name)
	}
	return block, nil
}

func (p *parser) directive(depth int) (*directive, error) {
	d := &directive{from: p.source, line: p.line, start: p.at}
	var words []string
	for {
		if !p.skipBlank() || p.text[p.at] == '}' {
			return nil, d.errorf(`%s has no ";" at its end; add one, or check that this is an nginx configuration`, excerpt(words[0]))
		}
		if c := p.text[p.at]; c == ';' || c == '{' {
			break
		}
		line := p.line
		word, err := p.word()
		if err != nil {
			return nil, err
		}
		if len(words) > 1 && line > d.line && startsStatement(word) {
			return nil, d.errorf(`%s runs on into %s; add the ";" that is missing`, excerpt(words[0]), word)
		}
		words = append(words, word)
	}
	if len(words) == 0 {
		return nil, d.errorf("%q has no directive before it; remove it", p.text[p.at:p.at+1])
	}
	d.name, d.args = words[0], words[1:]
	err := p.loader.spend(d, len(words))
	if p.at++; err == nil && p.text[p.at-1] == '{' {
		if d.body = p.at; strings.HasSuffix(d.name, "_by_lua_block") {
			err = p.skipLua(d)
		} else {
			d.block, err = p.block(d, depth+1)
		}
	}
	d.end = p.at
	return d, err
}

// startsStatement knows the words that, swallowed by the line above, would silently change the answer.
func startsStatement(word string) bool {
	return strings.HasPrefix(word, "proxy_cache") && arguments[strings.TrimPrefix(word, "proxy_")] != [2]int{} ||
		word == "proxy_pass" || word == "slice" || word == "access_log"
}

func excerpt(word string) string { return text.Excerpt([]byte(word)) }

var unescape = strings.NewReplacer(`\"`, `"`, `\'`, `'`, `\\`, `\`, `\t`, "\t", `\r`, "\r", `\n`, "\n")

func (p *parser) word() (string, error) {
	rest := p.text[p.at:]
	if quote := rest[0]; quote == '"' || quote == '\'' {
		end := closingQuote(rest)
		if end < 0 {
			return "", p.errorf(p.line, "the %c that opens here is never closed", quote)
		}
		if after := rest[end+1:]; after != "" && !strings.ContainsAny(after[:1], " \t\r\n;{)") {
			return "", p.errorf(p.line, "the text that %c opens here is followed by %q; a quote or a space is missing", quote, after[:1])
		}
		p.skip(end + 1)
		return unescape.Replace(rest[1:end]), nil
	}
	end := 0
	for ; end < len(rest) && strings.IndexByte(" \t\r\n;{", rest[end]) < 0; end++ {
		if end+1 < len(rest) && (rest[end] == '\\' || rest[end:end+2] == "${") {
			end++
		}
	}
	p.skip(end)
	return unescape.Replace(rest[:end]), nil
}

// closingQuote finds the match of the quote that quoted starts with, or returns -1.
func closingQuote(quoted string) int {
	for at := 1; at < len(quoted); at++ {
		switch quoted[at] {
		case '\\':
			at++
		case quoted[0]:
			return at
		}
	}
	return -1
}

// skipLua passes a block of Lua, in whose strings and comments braces do not count.
func (p *parser) skipLua(d *directive) error {
	for open := 1; open > 0; {
		rest := p.text[p.at:]
		code, isComment := strings.CutPrefix(rest, "--")
		switch closer := longBracket(code); {
		case rest == "":
			return d.errorf(`the file ends before the "}" that closes this %s`, d.name)
		case closer != "":
			p.skipPast(closer)
		case isComment:
			p.skipPast("\n")
		case rest[0] == '"' || rest[0] == '\'':
			end := closingQuote(rest)
			if end < 0 {
				return p.errorf(p.line, "the Lua string that opens here is never closed")
			}
			p.skip(end + 1)
		case rest[0] == '{':
			open++
			p.at++
		case rest[0] == '}':
			open--
			p.at++
		default:
			p.skip(1)
		}
	}
	return nil
}

// longBracket returns what closes the [[ or [==[ that code starts with, if it does.
func longBracket(code string) string {
	inner, opens := strings.CutPrefix(code, "[")
	if !opens {
		return ""
	}
	after := strings.TrimLeft(inner, "=")
	if !strings.HasPrefix(after, "[") {
		return ""
	}
	return "]" + inner[:len(inner)-len(after)] + "]"
}
