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
		return usualPiece, nil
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

var (
	// Files of the first kinds are always pieces; those of the second only by their names.
	pieceExtensions = strings.Fields("ts m4s cmfv cmfa m4f")
	mediaExtensions = strings.Fields("mp4 m4v m4a aac webm fmp4")
	pieceWords      = strings.Fields("seg segment chunk frag fragment filesequence")
	// fillerWords say nothing of which video it is.
	fillerWords = strings.Fields("media index stream part file video audio playlist main master out output hls dash")
)

// usualPiece knows the names that packagers give. The title is the folder and
// whatever in the name is not about the piece or its rendition, so that a viewer
// who changes quality stays in one viewing.
func usualPiece(title, object []byte) ([]byte, int64) {
	object, _, _ = bytes.Cut(object, []byte("?"))
	slash, dot := bytes.LastIndexByte(object, '/'), bytes.LastIndexByte(object, '.')
	if dot <= slash {
		return title, rows.Absent
	}
	isPiece := isOneOf(object[dot+1:], pieceExtensions)
	if !isPiece && !isOneOf(object[dot+1:], mediaExtensions) {
		return title, rows.Absent
	}
	words := bytes.FieldsFunc(object[slash+1:dot], func(r rune) bool { return r == '_' || r == '-' || r == '.' })
	for len(words) > 1 && (isTagged(words[len(words)-1], "v", "a", "f") || isRendition(words[len(words)-1])) {
		words = words[:len(words)-1] // as in seg-42-v1-a1
	}
	if len(words) == 0 || slices.ContainsFunc(words, isInit) {
		return title, rows.Absent
	}
	last := len(words) - 1
	stem, digits := cutDigits(words[last])
	position, numbered := field.PlainInteger(digits)
	words[last] = stem
	first := slices.IndexFunc(words, func(word []byte) bool { return isOneOf(word, pieceWords) })
	if !numbered || !isPiece && first < 0 {
		return title, rows.Absent
	} else if first >= 0 {
		words = words[:first] // what follows is the track
	}
	return appendTitle(title, object[:slash+1], words), position
}

func appendTitle(title, folders []byte, words [][]byte) []byte {
	for folder := range bytes.SplitAfterSeq(folders, []byte("/")) {
		if name := bytes.TrimSuffix(folder, []byte("/")); !isRendition(name) && !isTagged(name, "stream_") {
			title = append(title, folder...)
		}
	}
	for _, word := range words {
		if len(word) > 0 && !isOneOf(word, fillerWords) && !isRendition(word) && !isTagged(word, "stream", "w", "b", "video=", "audio=") {
			title = append(append(title, word...), '-')
		}
	}
	if len(title) <= 1 {
		return append(title[:0], '/')
	}
	return title[:len(title)-1]
}

func isOneOf(word []byte, words []string) bool {
	return slices.ContainsFunc(words, func(known string) bool { return len(word) == len(known) && strings.EqualFold(string(word), known) })
}

// isInit knows the name of a track's header, which has no place in the playing order.
func isInit(word []byte) bool {
	stem, _ := cutDigits(word)
	return isOneOf(stem, []string{"init", "initialization"})
}

func cutDigits(word []byte) (stem, digits []byte) {
	stem = bytes.TrimRight(word, "0123456789")
	return stem, word[len(stem):]
}

// isTagged reports whether a word is one of some tags and a number.
func isTagged(word []byte, tags ...string) bool {
	stem, digits := cutDigits(word)
	return len(digits) > 0 && isOneOf(stem, tags)
}

// isRendition knows 720p, 1080p60, 1280x720 and 3000k.
func isRendition(word []byte) bool {
	rest := bytes.TrimLeft(word, "0123456789")
	return len(word)-len(rest) >= 3 && (isOneOf(rest, []string{"p", "k", "kbps"}) || isTagged(rest, "x", "p"))
}
