package weblog

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"strings"
)

const (
	maxNesting = 64
	// longestPath is far past any name worth knowing.
	longestPath = 256
)

var (
	errNotJSON = errors.New("it is not a whole JSON object")
	errTooDeep = fmt.Errorf("the JSON is nested deeper than the limit of %d; remove the line, or check that this is a log", maxNesting)
)

// jsonScanner walks an object's values without building it, and unescapes only
// those that are wanted. An array stands for its first value.
type jsonScanner struct {
	text []byte
	at   int
	path []byte // dotted
	// visit is given each string without its quotes, and null as nothing.
	visit func(path, value []byte, isString bool)
}

// scan passes over anything before the object, such as a syslog header.
func (s *jsonScanner) scan(line []byte) error {
	s.text, s.at, s.path = line, objectStart(line), s.path[:0]
	if s.at < 0 {
		return errNotJSON
	}
	if err := s.value(0, true); err != nil {
		return err
	}
	if len(bytes.Trim(line[s.at:], " \t,")) > 0 {
		return errNotJSON
	}
	return nil
}

// objectStart returns the first brace that a name or its closing brace follows, or -1.
func objectStart(line []byte) int {
	for at := 0; ; at++ {
		brace := bytes.IndexByte(line[at:], '{')
		if brace < 0 {
			return -1
		}
		at += brace
		if next := skipSpaces(line[at+1:]); len(next) > 0 && (next[0] == '"' || next[0] == '}') {
			return at
		}
	}
}

// peek returns the next character that is not a space, or 0.
func (s *jsonScanner) peek() byte {
	for ; s.at < len(s.text); s.at++ {
		if c := s.text[s.at]; c != ' ' && c != '\t' {
			return c
		}
	}
	return 0
}

func (s *jsonScanner) quoted() ([]byte, bool) {
	value, _, closed := cutQuoted(s.text[s.at+1:])
	s.at += len(value) + 2
	return value, closed
}

func (s *jsonScanner) value(depth int, wanted bool) error {
	var value []byte
	first := s.peek()
	switch first {
	case '{', '[':
		return s.members(depth+1, wanted)
	case '"':
		var closed bool
		if value, closed = s.quoted(); !closed {
			return errNotJSON
		}
	default:
		from := s.at
		for s.at < len(s.text) && s.text[s.at] != ',' && s.text[s.at] != '}' && s.text[s.at] != ']' && s.text[s.at] != '"' && s.text[s.at] > ' ' {
			s.at++
		}
		if value = s.text[from:s.at]; len(value) == 0 {
			return errNotJSON
		} else if string(value) == "null" {
			value = nil
		}
	}
	if wanted && len(s.path) <= longestPath {
		s.visit(s.path, value, first == '"')
	}
	return nil
}

func (s *jsonScanner) members(depth int, wanted bool) error {
	if depth > maxNesting {
		return errTooDeep
	}
	isObject, parent := s.text[s.at] == '{', len(s.path)
	closing := s.text[s.at] + '}' - '{' // and so for ']'
	for s.at++; s.peek() != closing; {
		if isObject && !s.key(parent) {
			return errNotJSON
		}
		if err := s.value(depth, wanted); err != nil {
			return err
		}
		s.path, wanted = s.path[:parent], wanted && isObject
		if next := s.peek(); next == ',' {
			s.at++
		} else if next != closing {
			return errNotJSON
		}
	}
	s.at++
	return nil
}

// key adds a member's name to the path.
func (s *jsonScanner) key(parent int) bool {
	if s.peek() != '"' {
		return false
	}
	name, closed := s.quoted()
	if !closed || s.peek() != ':' {
		return false
	}
	if s.at++; parent > 0 {
		s.path = append(s.path, '.')
	}
	s.path = append(s.path, unescaped(name)...)
	return true
}

// unescaped leaves a string alone if its escapes are not JSON's, as nginx's \x22 is not.
func unescaped(value []byte) []byte {
	if bytes.IndexByte(value, '\\') < 0 {
		return value
	}
	if plain, ok := simplyUnescaped(value); ok {
		return plain
	}
	var text string
	if json.Unmarshal(append(append([]byte{'"'}, value...), '"'), &text) != nil {
		return value
	}
	return []byte(text)
}

// simplyUnescaped is a short cut for the escapes of one character.
func simplyUnescaped(value []byte) (plain []byte, ok bool) {
	for plain = make([]byte, 0, len(value)); ; {
		before, after, found := bytes.Cut(value, []byte(`\`))
		if plain = append(plain, before...); !found {
			return plain, true
		} else if len(after) == 0 {
			return nil, false
		}
		kind := strings.IndexByte(`"/\nrt`, after[0])
		if kind < 0 {
			return nil, false
		}
		plain, value = append(plain, "\"/\\\n\r\t"[kind]), after[1:]
	}
}
