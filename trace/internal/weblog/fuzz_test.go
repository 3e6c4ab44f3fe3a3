package weblog

import (
	"encoding/json"
	"errors"
	"fmt"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/streamreplay/replay/internal/engine/rows"
)

// FuzzJSON holds the scanner to the standard library: it must accept any object, and agree on its strings.
func FuzzJSON(f *testing.F) {
	for _, seed := range []string{`{"url":"\/a\u0026\"\\","n":[1,{"b":null}],"c":{"d":-1e3}}`, `{ }`, `{"a":"`, `{"a":[[[[`} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, line string) {
		got := map[string]string{}
		s := jsonScanner{visit: func(path, value []byte, _ bool) { got[string(path)] = string(unescaped(value)) }}
		err := s.scan([]byte(line))
		var object map[string]json.RawMessage
		if json.Unmarshal([]byte(line), &object) != nil || object == nil || strings.ContainsAny(line, "\r\n") || !utf8.ValidString(line) {
			return
		}
		if err != nil && !errors.Is(err, errTooDeep) {
			t.Errorf("%q: %v", line, err)
		}
		var want string
		if err == nil && strings.Count(line, `"url"`) == 1 && json.Unmarshal(object["url"], &want) == nil && got["url"] != want {
			t.Errorf("%q gave %q, want %q", line, got["url"], want)
		}
	})
}

// FuzzRange checks that a range that is accepted is a sound one, and reads the same when written out.
func FuzzRange(f *testing.F) {
	for _, seed := range []string{"bytes=0-99", "bytes=-500", "bytes 5-9/10", "7-", "bytes */10", "bytes=0-1,4-5", "9-2", "-1/0"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		r, ok := parseRange([]byte(text))
		if span := r.span(r.total); ok && span <= 0 && span != rows.Absent {
			t.Errorf("%q spans %d bytes", text, span)
		}
		if r.several = false; ok && r.last != rows.Absent && r.total != rows.Absent {
			if again, _ := parseRange(fmt.Appendf(nil, "bytes %d-%d/%d", r.first, r.last, r.total)); again != r {
				t.Errorf("%q gave %+v, then %+v", text, r, again)
			}
		}
	})
}

// FuzzPiece checks that a piece has both a title and a position, and that its query changes neither.
