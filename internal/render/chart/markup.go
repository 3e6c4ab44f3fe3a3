package chart

import (
	"bytes"
	"fmt"
	"html"
	"math"
	"strconv"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg/draw"
)

// markup gives an SVG the groups and hover texts that gonum cannot write, and that report.html works with.
// A group is drawn as a transform that does nothing, whose tag is swapped afterwards.
type markup struct{ openings []string }

const placeholder = `<g transform="scale(1,1)">`

func (m *markup) group(canvas draw.Canvas, opening string, paint func()) {
	m.openings = append(m.openings, opening)
	canvas.Push()
	canvas.Scale(1, 1)
	paint()
	canvas.Pop()
}

func (m *markup) apply(svg []byte) (marked []byte) {
	for _, opening := range m.openings {
		var before []byte
		before, svg, _ = bytes.Cut(svg, []byte(placeholder))
		marked = append(append(marked, before...), opening...)
	}
	return append(marked, svg...)
}

// tagged is a line or marks in a group of its own, with a hover text at its points.
type tagged struct {
	plot.Plotter
	figure Figure
	markup *markup
	// key joins it to its entry in the legend.
	key    int
	name   string
	points []Point
}

// Plot draws the group.
func (t tagged) Plot(canvas draw.Canvas, p *plot.Plot) {
	const mostHovers = 120
	toX, toY := p.Transforms(&canvas)
	var opening strings.Builder
	fmt.Fprintf(&opening, `<g class="line" data-key="%d">`, t.key)
	stride := (len(t.points) + mostHovers - 1) / mostHovers
	for i, point := range t.points {
		if i%stride == 0 || i == len(t.points)-1 {
			fmt.Fprintf(&opening, "\n"+`<circle cx="%.1f" cy="%.1f" r="6" fill="none" pointer-events="all"><title>%s</title></circle>`,
				toX(point.X), toY(point.Y), html.EscapeString(t.figure.describe(t.name, point)))
		}
	}
	t.markup.group(canvas, opening.String(), func() { t.Plotter.Plot(canvas, p) })
}

// describe gives a point's value on one line, and its place on the next.
func (f Figure) describe(name string, point Point) string {
	place := readable(point.X)
	for _, tick := range f.XTicks {
		if tick.At == point.X {
			place = tick.Label
		}
	}
	value := readable(point.Y)
	if strings.HasSuffix(f.YLabel, "(%)") {
		value = fmt.Sprintf("%.2f%%", point.Y)
	}
	if point.hasInterval() {
		value += fmt.Sprintf(" (%s to %s)", readable(point.Low), readable(point.High))
	}
	if f.XLabel != "" {
		place = f.XLabel + ": " + place
	}
	return label(name, 120) + ": " + value + "\n" + label(place, 120)
}

// readable keeps four digits, or all that come before the point.
func readable(value float64) string {
	if math.Abs(value) >= 1000 {
		return strconv.FormatFloat(value, 'f', 0, 64)
	}
	return strconv.FormatFloat(value, 'g', 4, 64)
}
