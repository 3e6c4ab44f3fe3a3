package rows

import (
	"bytes"
	"fmt"
	"runtime/debug"
	"strconv"
	"unicode/utf8"

	"github.com/streamreplay/replay/internal/base/flat"
)

// Names lists distinct names by number.
type Names struct {
	codes []uint64
	ends  []int64 // of each name's text; nil while all names are numbers
	text  []byte
}

// Len returns the number of names.
func (n *Names) Len() int { return len(n.codes) }

// TextBytes returns the size of the names that are not numbers.
func (n *Names) TextBytes() int { return len(n.text) }

// Numeric reports whether every name is a number.
func (n *Names) Numeric() bool { return n.ends == nil }

// Number returns name id of a Numeric list.
func (n *Names) Number(id int64) uint64 { return n.codes[id] }

// AppendName appends name id to buffer.
func (n *Names) AppendName(buffer []byte, id int64) []byte {
	if text := n.textOf(id); len(text) > 0 {
		return append(buffer, text...)
	}
	return strconv.AppendUint(buffer, n.codes[id], 10)
}

// Add gives the next number to name i of keys.
func (n *Names) Add(keys *Keys, i int) { n.add(keys.keys[i].code, keys.textOf(keys.keys[i])) }

func (n *Names) add(code uint64, text []byte) {
	id := len(n.codes)
	n.codes = flat.Grow(n.codes, id+1)
	n.codes[id] = code
	if len(text) > 0 || n.ends != nil {
		n.text = append(n.text, text...)
		n.ends = flat.Grow(n.ends, id+1)
		n.ends[id] = int64(len(n.text))
	}
}

// escapeInvalid makes every name valid UTF-8, as Parquet's readers require, and
// returns how many were not.
func (n *Names) escapeInvalid() (escaped int64) {
	for id := range n.ends {
		if !utf8.Valid(n.textOf(int64(id))) {
			escaped++
		}
	}
	if escaped == 0 {
		return 0
	}
	var valid Names
	var name []byte
	for id, code := range n.codes {
		name = name[:0]
		for text := n.textOf(int64(id)); len(text) > 0; {
			r, width := utf8.DecodeRune(text)
			if r == utf8.RuneError && width == 1 {
				name = fmt.Appendf(name, `\x%02X`, text[0])
			} else {
				name = append(name, text[:width]...)
			}
			text = text[width:]
		}
		valid.add(code, name)
	}
	*n = valid
	return escaped
}

func (n *Names) textOf(id int64) []byte {
	switch {
	case n.ends == nil:
		return nil
	case id == 0:
		return n.text[:n.ends[0]]
	}
	return n.text[n.ends[id-1]:n.ends[id]]
}

// numbering gives each distinct name the next number. It is an open-addressed
// table rather than a map so that a batch's slots can be fetched ahead.
type numbering struct {
	names      Names
	slots      []nameSlot
	shift      uint
	prefetcher flat.Prefetcher
	homes      []uint32
}

// stride is how many names are fetched ahead at a time.
const stride = 64

// nameSlot is 12 bytes: a 64-bit field would pad it to 16.
type nameSlot struct {
	codeLow, codeHigh uint32
	idPlusOne         uint32
}

func (s nameSlot) code() uint64 { return uint64(s.codeHigh)<<32 | uint64(s.codeLow) }

func (t *numbering) home(code uint64) uint32 {
	code *= 0x9e3779b97f4a7c15
	return uint32((code ^ code>>32) * 0xbf58476d1ce4e5b9 >> t.shift)
}

// number writes the number of each key to ids, or Absent for no name.
func (t *numbering) number(keys *Keys, ids []int64) []int64 {
	ids = flat.Resize(ids, keys.Len())
	for (t.names.Len()+keys.Len())*10 >= len(t.slots)*7 {
		t.grow()
		returnMemory(len(t.slots) / 2)
	}
	t.homes = flat.Resize(t.homes, keys.Len())
	for i, name := range keys.keys {
		t.homes[i] = t.home(name.code)
	}
	for i, name := range keys.keys {
		if i%stride == 0 && i+stride < len(t.homes) {
			flat.Prefetch(&t.prefetcher, t.homes[i+stride:min(i+2*stride, len(t.homes))])
		}
		if i%stride == 0 && !t.names.Numeric() {
			t.prefetchTexts(t.homes[i:min(i+stride, len(t.homes))])
		}
		if name.start == noKey {
			ids[i] = Absent
			continue
		}
		for at := t.homes[i]; ; at = (at + 1) & uint32(len(t.slots)-1) {
			slot := &t.slots[at]
			if slot.idPlusOne == 0 {
				t.names.Add(keys, i)
				*slot = nameSlot{uint32(name.code), uint32(name.code >> 32), uint32(t.names.Len())}
			} else if slot.code() != name.code || !t.sameText(int64(slot.idPlusOne-1), keys, name) {
				continue
			}
			ids[i] = int64(slot.idPlusOne - 1)
			break
		}
	}
	return ids
}

// prefetchTexts starts loading the names that some slots hold, which their keys will be compared with.
func (t *numbering) prefetchTexts(homes []uint32) {
	var ends [stride]uint32 // which past 4 GiB wrap, and are only a wrong hint
	for i, home := range homes {
		ends[i] = uint32(t.names.ends[max(t.slots[home].idPlusOne, 1)-1] - 1)
	}
	flat.PrefetchIn(t.names.text, ends[:len(homes)])
}

// find returns the number of each of some names, or Absent, and adds none.
func (t *numbering) find(names *Names) []int64 {
	ids := filled(nil, names.Len(), Absent)
	for i, code := range names.codes {
		for at := t.home(code); t.slots[at].idPlusOne != 0; at = (at + 1) & uint32(len(t.slots)-1) {
			if id := int64(t.slots[at].idPlusOne - 1); t.slots[at].code() == code && bytes.Equal(t.names.textOf(id), names.textOf(int64(i))) {
				ids[i] = id
				break
			}
		}
	}
	return ids
}

// returnMemory gives a large table that has just been dropped back to the system.
// The collector would keep it until the heap had doubled.
func returnMemory(slots int) {
	if slots >= 1<<20 {
		debug.FreeOSMemory()
	}
}

func (t *numbering) sameText(id int64, keys *Keys, name key) bool {
	if t.names.Numeric() {
		return name.length == 0
	}
	return bytes.Equal(t.names.textOf(id), keys.textOf(name))
}

func (t *numbering) grow() {
	old := t.slots
	if old == nil {
		t.shift = 64 - 9
	}
	t.shift--
	t.slots = flat.Make[nameSlot](1 << (64 - t.shift))
	t.prefetcher = flat.Prefetcher{}
	flat.Track(&t.prefetcher, t.slots)
	flat.Track(&t.prefetcher, t.slots[2:]) // a slot, or the next one tried, may end in the next line of memory
	for _, slot := range old {
		if slot.idPlusOne == 0 {
			continue
		}
		at := t.home(slot.code())
		for t.slots[at].idPlusOne != 0 {
			at = (at + 1) & uint32(len(t.slots)-1)
		}
		t.slots[at] = slot
	}
}
