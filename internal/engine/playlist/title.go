package playlist

import (
	"bytes"
	"slices"
)

// appendTitle adds the name less its counter and whatever is known to name a track or a
// rendition. A word in doubt stays: viewers can show two titles to be one, but not the reverse.
func (n *name) appendTitle(title []byte, r reading) []byte {
	start := len(title)
	if n.film > 0 {
		return append(title, n.text[:n.film-1]...)
	}
	title = n.appendFolders(title)
	before := unknown // the last word with a meaning
	for i, w := range n.words {
		if i == r.counter {
			stem, _ := cutDigits(n.at(w))
			if _, isClock := clockOf(n.at(w)); isClock {
				stem = nil
			}
			w = word{w.start, w.start + len(stem), meaningOf(stem)}
		}
		switch {
		case n.isPieceWord(w):
			before = pieceWord
		case w.meaning != unknown:
			if w.meaning != filler && (w.meaning != picture || before != unknown) {
				before = w.meaning
			}
		case w.end > w.start && r.moving&(1<<i) == 0 && !n.isOfTrack(w, before, i > r.counter, i == r.counter):
			title, before = append(append(title, n.text[w.start:w.end]...), '-'), unknown
		}
	}
	if len(title)-start <= 1 {
		return append(title[:start], '/')
	}
	return title[:len(title)-1]
}

// isOfTrack judges a word that means nothing alone by what it follows.
func (n *name) isOfTrack(w word, before meaning, afterCounter, isCounter bool) bool {
	text := n.at(w)
	number, isNumber := numberOf(text)
	switch {
	case isTagged(text, "stream", "w", "b"), afterCounter && (isNumber || isHash(text) || n.isTrackTag(w, true)):
		return true
	case before == unknown:
		return false
	case isNumber && before == quality:
		return isRateOrHeight(number)
	case isNumber:
		return isRateOrHeight(number) || number < 100 && (before != pieceWord || n.quality == 0)
	case before == pieceWord:
		return isCounter || n.isTrackTag(w, true) || isTagged(text, "video")
	}
	return isCounter && len(text) <= 2 || before == sound && isLanguage(text)
}

func isLanguage(word []byte) bool {
	return len(word) == 2 && !slices.ContainsFunc(word, isDigit) ||
		isOneOf(word, "und", "eng", "spa", "fra", "fre", "deu", "ger", "ita", "por", "nld", "rus", "pol", "tur", "ara", "hin", "zho", "jpn", "kor")
}

// appendFolders leaves out those of a quality, and those at the end that name a track.
func (n *name) appendFolders(title []byte) []byte {
	end := n.startOfTrack()
	for at := 0; at < end; {
		next := at + bytes.IndexByte(n.lower[at:], '/') + 1
		if folder := n.lower[at : next-1]; !isMeasure(folder) && !isTagged(folder, "stream_") {
			title = append(title, n.text[at:next]...)
		}
		at = next
	}
	return title
}

// startOfTrack finds the first folder from which all name a track, as in audio/en/mp4a.40.2/.
// The topmost is left, since /video/ is as likely a site's whole library.
func (n *name) startOfTrack() int {
	words := n.folderWords
	for i := 1; i < len(words); i++ {
		if n.lower[words[i].start-1] != '/' {
			continue
		}
		isBento := i >= 2 && i == len(words)-2 && string(n.at(words[i])) == "media" && n.lower[words[i].end] == '-' && words[i+1].end-words[i+1].start == 1
		if isBento || words[i].meaning.isTrack() && n.nameOnlyTracks(words[i:]) {
			return words[i].start
		}
	}
	return n.file
}

func (n *name) nameOnlyTracks(words []word) bool {
	var hasCodec, hasSound bool
	for _, w := range words {
		number, isNumber := numberOf(n.at(w))
		hasCodec, hasSound = hasCodec || w.meaning == codec || w.meaning == soundCodec, hasSound || w.meaning.isSound()
		// A folder that is a number alone may be a film, as in /media/video/480/.
		isSuffix := n.lower[w.start-1] != '/'
		isDetail := isNumber && (hasCodec && number < 100 || (hasCodec || isSuffix) && isRateOrHeight(number)) || hasSound && isLanguage(n.at(w))
		if w.meaning == unknown && !isDetail {
			return false
		}
	}
	return true
}
