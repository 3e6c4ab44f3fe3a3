package layered

import "slices"

// piece is a held segment with its layers. Of two, the greater has more layers, or comes later.
type piece uint64

func pieceOf(layers uint8, s segment) piece { return piece(layers)<<32 | piece(s) }

func (p piece) layers() uint8    { return uint8(p >> 32) }
func (p piece) segment() segment { return segment(p) }

// pile is a title's pieces as a heap with the greatest on top. Unlike
// container/heap it lives in a shared array and allocates nothing.
type pile []piece

// add puts a piece in a pile that has just grown by one place.
func (p pile) add(added piece) {
	at := len(p) - 1
	for ; at > 0 && p[(at-1)/2] < added; at = (at - 1) / 2 {
		p[at] = p[(at-1)/2]
	}
	p[at] = added
}

// without removes a segment's piece. It first raises it to the top, as if it were the greatest.
func (p pile) without(s segment) pile {
	for at := slices.IndexFunc(p, func(held piece) bool { return held.segment() == s }); at > 0; at = (at - 1) / 2 {
		p[at] = p[(at-1)/2]
	}
	p[0] = pieceOf(1, s)
	return p.thinned()
}

// thinned takes one layer from the top piece, and removes it if that was its last.
func (p pile) thinned() pile {
	sinking := pieceOf(p[0].layers()-1, p[0].segment())
	if sinking.layers() == 0 {
		if p, sinking = p[:len(p)-1], p[len(p)-1]; len(p) == 0 {
			return p
		}
	}
	at := 0
	for child := 1; child < len(p); child = 2*at + 1 {
		if child+1 < len(p) && p[child+1] > p[child] {
			child++
		}
		if p[child] < sinking {
			break
		}
		p[at], at = p[child], child
	}
	p[at] = sinking
	return p
}
