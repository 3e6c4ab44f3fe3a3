package playlist

import (
	"bytes"
	"slices"
	"strings"
	"time"
)

// meaning is what a word of a name, in lower case, says.
type meaning uint8

const (
	unknown meaning = iota
	// filler says nothing of which video it is.
	filler
	// listWord and pieceWord are followed by the number of a track, if by one that does not count up.
	listWord
	pieceWord
	// header is a track's first file, which has no place in the playing order.
	header
	// The rest name a track or a rendition.
	picture
	sound
	codec
	soundCodec
	quality
)

func (m meaning) isTrack() bool { return m >= picture }
func (m meaning) isSound() bool { return m == sound || m == soundCodec }

var meanings = vocabulary(map[meaning]string{
	filler:     "media stream part file main out output hls dash cmaf ott ts mp4 fmp4 mpd cbr vbr qvbr cfm4s 16x9 4x3",
	listWord:   "index master playlist",
	pieceWord:  "seg segment chunk frag fragment filesequence",
	header:     "init initialization cinit",
	picture:    "video ctvideo",
	sound:      "audio ctaudio",
	codec:      "h264 h265 x264 x265 avc avc1 avc3 hevc hvc1 hev1 av01 vp9 vp09",
	soundCodec: "aac aaclc heaac mp4a ac3 eac3 ec3",
	quality:    "low mid medium high sd hd fhd uhd 4k",
})

// ending is what a file's extension says.
type ending uint8

const (
	otherEnding ending = iota
	pieceEnding
	soundPieceEnding
	// mediaEnding and soundEnding are those of pieces and of whole files alike.
	mediaEnding
	soundEnding
	neverPiece
)

var endings = vocabulary(map[ending]string{
	pieceEnding:      "ts m4s cmfv m4f dash",
	soundPieceEnding: "cmfa",
	mediaEnding:      "mp4 m4v webm fmp4 ismv",
	soundEnding:      "m4a aac ac3 ec3 isma",
	neverPiece: "m3u8 mpd vtt webvtt srt key jpg jpeg png gif webp avif svg ico xbm html htm css js json xml txt pdf ps " +
		"woff woff2 ttf zip gz tar rpm deb exe iso pbf mp3 wav mpg mov avi mkv",
})

func vocabulary[T comparable](lists map[T]string) map[string]T {
	words := map[string]T{}
	for value, list := range lists {
		for word := range strings.FieldsSeq(list) {
			words[word] = value
		}
	}
	return words
}

func meaningOf(word []byte) meaning {
	if known := meanings[string(word)]; known != unknown {
		return known
	}
	stem, digits := cutDigits(word)
	switch known := meanings[string(stem)]; {
	case isMeasure(word), len(digits) > 0 && bytes.HasSuffix(stem, []byte("=")):
		return quality
	case known == header, known == sound:
		return known
	case bytes.HasPrefix(word, []byte("ridp")): // Wowza's id of a rendition
		return codec
	}
	return unknown
}

// isMeasure knows 720p, 1080p60, 1280x720, 3000k, 1.2mbps and 30hz.
func isMeasure(word []byte) bool {
	rest := bytes.TrimLeft(word, "0123456789.")
	number := len(word) - len(rest)
	unit, after := cutDigits(rest)
	switch {
	case number == 0:
		return false
	case len(after) == 0 && isOneOf(unit, "kbps", "mbps", "bps", "kbit", "hz", "khz", "fps"):
		return true
	case string(unit) == "k":
		return number >= 2 && len(after) == 0
	case number >= 3 && string(unit) == "p":
		return len(after) <= 2
	}
	return number >= 3 && len(rest) > 3 && rest[0] == 'x' && (len(unit) == 1 || isMeasure(rest[1:]))
}

func isOneOf(word []byte, words ...string) bool {
	return slices.ContainsFunc(words, func(known string) bool { return string(word) == known })
}

func isDigit(c byte) bool { return c-'0' <= 9 }

func cutDigits(word []byte) (stem, digits []byte) {
	end := len(word)
	for end > 0 && isDigit(word[end-1]) {
		end--
	}
	return word[:end], word[end:]
}

// isTagged reports whether a word is one of some tags and a number.
func isTagged(word []byte, tags ...string) bool {
	stem, digits := cutDigits(word)
	return len(digits) > 0 && isOneOf(stem, tags...)
}

// numberOf reads up to 18 digits, and nothing else.
func numberOf(digits []byte) (number int64, ok bool) {
	for _, c := range digits {
		if !isDigit(c) {
			return 0, false
		}
		number = number*10 + int64(c-'0')
	}
	return number, len(digits) > 0 && len(digits) <= 18
}

// clockOf reads 20240501t095954, with or without its t, as seconds.
func clockOf(word []byte) (seconds int64, ok bool) {
	layout := "20060102150405"
	if len(word) == len(layout)+1 && word[8] == 't' {
		layout = "20060102t150405"
	}
	if len(word) != len(layout) || !bytes.HasPrefix(word, []byte("20")) {
		return 0, false
	}
	clock, err := time.Parse(layout, string(word))
	return clock.Unix(), err == nil
}

// isRateOrHeight knows the bare numbers that name renditions.
func isRateOrHeight(number int64) bool {
	return number >= 200 && number%100 == 0 || slices.Contains([]int64{144, 240, 270, 360, 432, 480, 540, 576, 720, 1080, 1440, 2160}, number)
}

// isHash reports whether letters and digits are mixed as in an id, whose last digits count nothing.
func isHash(word []byte) bool {
	runs := 0
	for i, c := range word {
		if isDigit(c) && (i == 0 || !isDigit(word[i-1])) {
			runs++
		}
	}
	return runs >= 2 && len(word) >= 6 && len(bytes.Trim(word, "0123456789abcdef")) == 0
}
