// Package chart draws line figures as SVG, readably however many lines they have.
package chart

import (
	"bytes"
	"cmp"
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgsvg"
)

// Figure is lines over shared axes. With more than fit one legend, only the
// leaders are named there, and every line gets a small panel of its own below.
type Figure struct {
	Title, XLabel, YLabel string
	// LogX is ignored if any X is not positive.
	LogX, LogY bool
	// XTicks replace the automatic ones; crowded labels are left out.
	XTicks []Tick
	// Events are drawn as vertical lines.
	Events []Tick
	// LowerIsBetter decides which lines lead.
	LowerIsBetter bool
	// NameAll keeps every line in the legend for as long as they fit there.
	NameAll bool
	Series  []Series
	// Marks are numbers from elsewhere, to compare the lines with.
	Marks []Marks
}

// Marks are diamonds that no line joins. A point's interval is a stated range.
type Marks struct {
	Name string
	// Like names the series whose colour they take. They are black if there is none.
	Like   string
	Points []Point
}

// Tick is a labelled place on an axis.
type Tick struct {
	At    float64
	Label string
}

// Series is one line.
type Series struct {
	Name   string
	Role   Role
	Points []Point
	// Steps holds each value until the next point.
	Steps bool
}

// Point is a value, with an interval if Low is below High. One that is not finite is left out.
type Point struct{ X, Y, Low, High float64 }

// Role decides how a line is drawn. All but Ordinary are always named.
type Role int

// The roles.
const (
	Ordinary Role = iota
	Baseline      // black
	Offline       // dashed
	Bound         // dotted and grey
	Featured      // thick, in colours of its own
	Subject       // what the figure is about: black, thickest, and over the others
)

// MostFeatured is how many Featured lines can be told apart.
const MostFeatured = 5

const (
	mostNamed     = 10
	mostInLegend  = 20
	panelsAcross  = 5
	width         = 760
	mainHeight    = 360
	panelHeight   = 120
	longestLegend = 34
)

// SVG draws the figure.
func (f Figure) SVG() []byte {
	f = f.cleaned()
	lines := f.styled()
	var panels []line
	if slices.ContainsFunc(lines, func(l line) bool { return !l.named }) {
		panels = slices.DeleteFunc(slices.Clone(lines), func(l line) bool { return l.Role == Bound || l.Role == Baseline })
	}
	panelRows := (len(panels) + panelsAcross - 1) / panelsAcross
	image := vgsvg.New(width, vg.Length(mainHeight+panelRows*panelHeight))
	page := draw.New(image)
	page.SetColor(color.White)
	page.Fill(page.Path())
	page = draw.Crop(page, 8, -8, 6, -6)
	m := &markup{}
	f.drawMain(draw.Crop(page, 0, 0, vg.Length(panelRows*panelHeight), 0), m, lines)
	tiles := draw.Tiles{Rows: panelRows, Cols: panelsAcross, PadX: 8, PadY: 6}
	for i, panel := range panels {
		f.drawPanel(tiles.At(draw.Crop(page, 0, 0, 0, -mainHeight), i%panelsAcross, i/panelsAcross), m, panel, lines)
	}
	var svg bytes.Buffer
	_, _ = image.WriteTo(&svg) // a buffer takes every write
	return bytes.ReplaceAll(m.apply(svg.Bytes()), []byte(`style="font-family:Liberation Sans`), []byte(`style="font-family:Liberation Sans,Arial,sans-serif`))
}

// cleaned drops what cannot be drawn.
func (f Figure) cleaned() Figure {
	var drawable []Series
	for _, series := range f.Series {
		if series.Points = finite(series.Points); len(series.Points) > 0 {
			drawable = append(drawable, series)
		}
	}
	var marked []Marks
	for _, marks := range f.Marks {
		if marks.Points = finite(marks.Points); len(marks.Points) > 0 && len(drawable) > 0 {
			marked = append(marked, marks)
		}
	}
	f.Series, f.Marks = drawable, marked
	for _, point := range f.points() {
		f.LogX, f.LogY = f.LogX && point.X > 0, f.LogY && point.Y > 0 && (point.Low > 0 || !point.hasInterval())
	}
	f.LogX, f.LogY = f.LogX && len(drawable) > 0, f.LogY && len(drawable) > 0
	return f
}

// finite returns the points that can be drawn, from left to right.
func finite(points []Point) []Point {
	points = slices.DeleteFunc(slices.Clone(points), func(p Point) bool { return math.IsNaN(p.X+p.Y) || math.IsInf(p.X+p.Y, 0) })
	slices.SortStableFunc(points, func(a, b Point) int { return cmp.Compare(a.X, b.X) })
	return points
}

// points returns all that the axes must span.
func (f Figure) points() (points []Point) {
	for _, series := range f.Series {
		points = append(points, series.Points...)
	}
	for _, marks := range f.Marks {
		points = append(points, marks.Points...)
	}
	return points
}

func (p Point) hasInterval() bool { return p.Low < p.High && !math.IsInf(p.High-p.Low, 0) }

func (s Series) meanY() (mean float64) {
	for _, point := range s.Points {
		mean += point.Y / float64(len(s.Points))
	}
	return mean
}
