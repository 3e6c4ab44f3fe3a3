package weblog

import (
	"bytes"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/streamreplay/replay/internal/engine/rows"
	"github.com/streamreplay/replay/trace/internal/field"
)

// parseVideoPattern returns nil for "none".
func parseVideoPattern(pattern string) (rows.Locator, error) {
	switch pattern {
	case "":
		return rows.InferPiece, nil
	case "none":
		return nil, nil
	}
	compiled, err := regexp.Compile(pattern)
	if err != nil {
		return nil, fmt.Errorf("--video-pattern: %w", err)
	}
	names := compiled.SubexpNames()
	if !slices.Contains(names, "title") || !slices.Contains(names, "position") {
		return nil, errors.New(`--video-pattern needs groups named title and position, like '(?P<title>.*)/part(?P<position>\d+)\.ts'`)
	}
	return func(title, object []byte) ([]byte, int64) {
		bare, _, hasQuery := bytes.Cut(object, []byte("?"))
		groups := compiled.FindSubmatch(bare)
		if groups == nil && hasQuery {
			groups = compiled.FindSubmatch(object)
		}
		position := int64(rows.Absent)
		for i, group := range groups {
			if number, ok := field.PlainInteger(group); ok && names[i] == "position" {
				position = number
			} else if names[i] == "title" {
				title = append(title, group...)
			}
		}
		return title, position
	}, nil
}

func isOneOf(word []byte, words []string) bool {
	return slices.ContainsFunc(words, func(known string) bool { return len(word) == len(known) && strings.EqualFold(string(word), known) })
}
