package chart

import (
	"cmp"
	"image/color"
	"slices"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// line is a series with its looks.
type line struct {
	Series
	named  bool
	stroke draw.LineStyle
	glyph  draw.GlyphStyle
}

func rgb(hex uint32) color.Color {
	return color.RGBA{uint8(hex >> 16), uint8(hex >> 8), uint8(hex), 0xff}
}

var (
	// Each colour also has its own marker, for readers who cannot tell them apart.
	palette = []color.Color{
		rgb(0x0072b2), rgb(0xd55e00), rgb(0x009e73), rgb(0xcc79a7), rgb(0xe69f00),
		rgb(0x56b4e9), rgb(0x7b3294), rgb(0x8c510a), rgb(0x999933), rgb(0xe7298a),
	}
	markers = []draw.GlyphDrawer{
		draw.CircleGlyph{}, draw.BoxGlyph{}, draw.PyramidGlyph{}, draw.CrossGlyph{},
		draw.RingGlyph{}, draw.SquareGlyph{}, draw.TriangleGlyph{}, draw.PlusGlyph{},
	}
	slate           = rgb(0x607d8b)
	featuredPalette = [MostFeatured]color.Color{rgb(0xb2182b), rgb(0x1a237e), rgb(0x00695c), rgb(0x6a1b9a), rgb(0x827717)}
	boundDashes     = [][]vg.Length{{1.5, 2.5}, {9, 3, 1.5, 3}, {12, 4}}
	faint           = draw.LineStyle{Color: rgb(0xd4d4d4), Width: 0.7}
)

// styled returns the lines best first. Colours go by the order of the series,
// so that figures of the same series match.
func (f Figure) styled() []line {
	lines := make([]line, len(f.Series))
	var ranked []*line
	places, rivals := mostNamed, 0
	for i, series := range f.Series {
		lines[i] = line{Series: series, named: series.Role != Ordinary && series.Role != Offline}
		if ranked = append(ranked, &lines[i]); lines[i].named && series.Role != Bound {
			places--
		}
		// Lines that only some of a report's figures have must not change which others are named, nor so their colours.
		if series.Role != Bound && series.Role != Featured {
			rivals++
		}
	}
	better := func(a, b *line) int {
		if f.LowerIsBetter {
			return cmp.Compare(a.meanY(), b.meanY())
		}
		return cmp.Compare(b.meanY(), a.meanY())
	}
	slices.SortStableFunc(ranked, better)
	offlinePlaces := len(lines)
	namesAll := (rivals <= mostNamed+1 || f.NameAll) && len(lines) <= mostInLegend
	if !namesAll {
		places, offlinePlaces = places-3, 1
	}
	for _, l := range ranked {
		if !l.named && (places > 0 || namesAll) && (l.Role != Offline || offlinePlaces > 0) {
			l.named = true
			places--
			if l.Role == Offline {
				offlinePlaces--
			}
		}
	}
	earlier := map[Role]int{}
	isOffline := func(l line) bool { return l.Role == Offline && l.named }
	loneOffline := len(slices.DeleteFunc(slices.Clone(lines), isOffline)) == len(lines)-1
	for i := range lines {
		l, kind := &lines[i], lines[i].Role
		if kind == Offline && !loneOffline {
			kind = Ordinary // they share a palette
		}
		if l.dress(earlier[kind]); l.named {
			earlier[kind]++
		}
		if loneOffline && isOffline(*l) { // it is there for scale, and looks the same on every figure
			l.stroke.Color, l.glyph.Color = slate, slate
		}
	}
	slices.SortStableFunc(lines, func(a, b line) int { return better(&a, &b) })
	return lines
}

// dress takes the line's number among those of its kind.
func (l *line) dress(number int) {
	const mostMarkers = 24
	l.stroke = draw.LineStyle{Color: palette[number%len(palette)], Width: 1.4}
	l.glyph = draw.GlyphStyle{Shape: markers[number%len(markers)], Radius: 2.6}
	if !l.named {
		l.stroke.Color, l.glyph.Shape = rgb(0x3b5b7a), draw.CircleGlyph{}
	}
	switch l.Role {
	case Baseline:
		l.stroke.Color, l.glyph.Shape = color.Black, draw.RingGlyph{}
	case Offline:
		l.stroke.Dashes = []vg.Length{5, 3}
	case Bound:
		l.stroke.Color, l.stroke.Dashes = rgb(0x666666), boundDashes[number%len(boundDashes)]
	case Featured:
		l.stroke.Color, l.stroke.Width = featuredPalette[number%len(featuredPalette)], 2.6
	case Subject:
		l.stroke.Color, l.stroke.Width, l.glyph.Radius = color.Black, 3.2, 3.8
	case Ordinary:
	}
	if l.glyph.Color = l.stroke.Color; len(l.Points) > 1 && (l.Steps || l.Role == Bound || len(l.Points) > mostMarkers) {
		l.glyph.Shape = nil
	}
}
