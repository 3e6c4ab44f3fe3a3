package playlist

import (
	"bytes"
	"slices"

	"github.com/zeebo/xxh3"
)

// certainty is how far a name alone shows that its object is a piece.
type certainty uint8

const (
	notPiece certainty = iota
	// numbered has only a number to suggest it.
	numbered
	// likely is media with a track or a rendition in its name, as a whole file may be too.
	likely
	certain
)

// word is a part of a name, between marks.
type word struct {
	start, end int
	meaning    meaning
}

// name is an object's name, taken apart. It keeps its memory from one to the next.
type name struct {
	text, lower []byte // without the query
	query       []byte
	// file is where the last part of the path starts, and film where a packager's own part does, or 0.
	file, film int
	words      []word // of the file's name
	// numbers are the words that could be the counter. It is usually the last.
	numbers     []int
	certainty   certainty
	isSound     bool
	quality     uint32 // a hash of the words that tell it, or 0
	folderWords []word
}

func (n *name) at(w word) []byte { return n.lower[w.start:w.end] }

// MayBePiece is a quick test, which most objects that are no pieces fail.
func MayBePiece(object []byte) bool {
	path, _, _ := bytes.Cut(object, []byte("?"))
	return endings[string(path[bytes.LastIndexByte(path, '.')+1:])] != neverPiece && slices.ContainsFunc(object, isDigit)
}

func (n *name) parse(object []byte) {
	n.text, n.query, _ = bytes.Cut(object, []byte("?"))
	n.lower = append(n.lower[:0], n.text...)
	for i, c := range n.lower {
		if c-'A' < 26 {
			n.lower[i] += 'a' - 'A'
		}
	}
	n.file = bytes.LastIndexByte(n.lower, '/') + 1
	n.film, n.certainty, n.quality = n.endOfFilm(), notPiece, 0
	end, kind := len(n.lower), otherEnding
	if dot := bytes.LastIndexByte(n.lower, '.'); bytes.HasPrefix(n.lower[n.file:], []byte("fragments(")) {
		end, kind = n.file+max(0, bytes.IndexAny(n.lower[n.file:], ",)")), pieceEnding
		copy(n.lower[n.file:], bytes.Map(smoothMark, n.lower[n.file:end]))
	} else if dot >= n.file && !isDigit(n.lower[min(dot+1, end-1)]) {
		end, kind = dot, endings[string(n.lower[dot+1:])]
	}
	n.words, n.folderWords = n.split(n.words[:0], n.file, end), n.split(n.folderWords[:0], 0, n.file)
	n.isSound = kind == soundEnding || kind == soundPieceEnding
	hasTrack := n.readTracks()
	hasPieceWord := slices.ContainsFunc(n.words, n.isPieceWord)
	n.findNumbers(hasPieceWord)
	isPieceEnding := kind == pieceEnding || kind == soundPieceEnding
	if kind == neverPiece || slices.ContainsFunc(n.words, n.isHeader) {
		return
	} else if len(n.numbers) == 0 {
		n.lookFurther(object, isPieceEnding)
		return
	}
	endsInCounter := !slices.ContainsFunc(n.words[n.numbers[len(n.numbers)-1]+1:], func(w word) bool { return w.meaning == unknown && !n.isTrackTag(w, true) })
	switch {
	case kind == otherEnding && !hasPieceWord:
		n.certainty = numbered
	case kind == otherEnding:
		n.certainty = likely
	case hasPieceWord, n.film > 0, isPieceEnding && endsInCounter:
		n.certainty = certain
	case hasTrack, isPieceEnding:
		n.certainty = likely
	default:
		n.certainty = numbered
	}
}

// lookFurther seeks the counter of a file with no number in its folder's name and its query.
func (n *name) lookFurther(object []byte, isPieceEnding bool) {
	for _, c := range object[len(n.text):] {
		if c == '?' || c == '&' || c == '=' {
			c = '_'
		}
		n.lower = append(n.lower, c)
	}
	n.text, n.query, n.film = object, nil, 0
	n.file = bytes.LastIndexByte(n.lower[:max(n.file-1, 0)], '/') + 1
	n.words, n.folderWords = n.split(n.words[:0], n.file, len(n.lower)), n.split(n.folderWords[:0], 0, n.file)
	if n.findNumbers(false); len(n.numbers) > 0 && isPieceEnding {
		n.certainty = likely
	} else if len(n.numbers) > 0 {
		n.certainty = numbered
	}
}

// smoothMark makes words of Smooth Streaming's Fragments(TRACK=TIME).
func smoothMark(r rune) rune {
	if r == '(' || r == '=' || r > 127 {
		return '_'
	}
	return r
}

// endOfFilm finds a folder that is a whole film, which packagers that work on demand name their pieces under.
func (n *name) endOfFilm() int {
	if bytes.Contains(n.lower, []byte("/out/v1/")) { // MediaPackage
		return n.file
	}
	for at := 0; at < n.file; {
		end := at + bytes.IndexByte(n.lower[at:], '/')
		if dot := bytes.LastIndexByte(n.lower[at:end], '.'); dot > 0 && isOneOf(n.lower[at+dot+1:end], "ism", "isml", "smil", "csmil", "urlset", "mp4") {
			return end + 1
		}
		at = end + 1
	}
	return 0
}

func (n *name) split(words []word, start, end int) []word {
	for at := start; at <= end; at++ {
		if at < end && (!isMark(n.lower[at]) || n.isDecimalPoint(start, at, end)) {
			continue
		}
		if at > start {
			words = append(words, word{start, at, meaningOf(n.lower[start:at])})
		}
		start = at + 1
	}
	return words
}

func isMark(c byte) bool { return c == '_' || c == '-' || c == '.' || c == '/' }

func (n *name) isDecimalPoint(start, at, end int) bool {
	if n.lower[at] != '.' || at == start || at-start > 2 || !isDigit(n.lower[start]) {
		return false
	}
	unit := bytes.TrimLeft(n.lower[at+1:end], "0123456789")
	return slices.ContainsFunc([]string{"mbps", "hz", "khz", "fps"}, func(known string) bool { return bytes.HasPrefix(unit, []byte(known)) })
}

// readTracks notes the quality, and whether the piece is sound alone. It reports whether any word names a track.
func (n *name) readTracks() (hasTrack bool) {
	var hasSound, hasPicture bool
	for _, words := range [][]word{n.folderWords[min(len(n.folderWords), 1):], n.words} {
		for _, w := range words {
			hasTrack = hasTrack || w.meaning.isTrack()
			text := n.at(w)
			switch inFile := w.start >= n.file; {
			case w.meaning.isSound(), bytes.HasPrefix(text, []byte("audio=")), inFile && (isTagged(text, "a") || string(text) == "a"):
				hasSound = true
			case w.meaning == codec && !bytes.HasPrefix(text, []byte("ridp")), inFile && (w.meaning == picture || isTagged(text, "v", "video=")):
				hasPicture = true
			}
			if w.meaning == quality {
				n.quality = n.quality*31 + uint32(xxh3.Hash(text)) | 1
			}
		}
	}
	n.isSound = n.isSound || hasSound && !hasPicture
	return hasTrack
}

// isHeader also knows MediaConvert's film_720pinit.cmfv, where no mark comes before the word.
func (n *name) isHeader(w word) bool {
	return w.meaning == header || w == n.words[len(n.words)-1] && bytes.HasSuffix(n.at(w), []byte("init"))
}

func (n *name) isPieceWord(w word) bool {
	stem, _ := cutDigits(n.at(w))
	return meanings[string(stem)] == pieceWord
}

// isTrackTag knows what follows the counter in seg-42-f2-v1-a1.
func (n *name) isTrackTag(w word, hasPieceWord bool) bool {
	text := n.at(w)
	return isTagged(text, "v", "a", "f") || hasPieceWord && (isTagged(text, "x", "s", "w") || isOneOf(text, "v", "a", "av"))
}

func (n *name) findNumbers(hasPieceWord bool) {
	n.numbers = n.numbers[:0]
	fallback := -1
	for i, w := range n.words {
		if _, ok := n.value(i); !ok || w.meaning != unknown && w.meaning != sound {
			continue
		}
		if w.meaning == sound && i < len(n.words)-1 || n.isTrackTag(w, hasPieceWord) || isHash(n.at(w)) {
			if i == 0 || i == len(n.words)-1 && !n.isTrackTag(w, false) {
				fallback = i
			}
			continue
		}
		n.numbers = append(n.numbers, i)
	}
	if len(n.numbers) == 0 && fallback >= 0 {
		n.numbers = append(n.numbers, fallback)
	}
}

// value is the number that ends a word.
func (n *name) value(i int) (int64, bool) {
	text := n.at(n.words[i])
	if seconds, ok := clockOf(text); ok {
		return seconds, true
	}
	_, digits := cutDigits(text)
	return numberOf(digits)
}

// track is a hash of the path without its counter and clocks. Its lowest bit is set for sound.
func (n *name) track(counter int) uint32 {
	var hash uint64
	start := 0
	for i, w := range n.words {
		stem, _ := cutDigits(n.at(w))
		if _, isClock := clockOf(n.at(w)); isClock || i == counter {
			hash, start = xxh3.HashSeed(n.lower[start:w.start+len(stem)], hash), w.end
		}
	}
	track := uint32(xxh3.HashSeed(n.lower[start:], hash)) &^ 1
	if n.isSound {
		track |= 1
	}
	return track
}
