package chart

import (
	"image/color"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// diamonds are marks with their looks.
type diamonds struct {
	points []Point
	stroke draw.LineStyle
}

func diamondsOf(marks Marks, lines []line) diamonds {
	d := diamonds{marks.Points, draw.LineStyle{Color: color.Black, Width: 1.5}}
	if i := slices.IndexFunc(lines, func(l line) bool { return l.Name == marks.Like }); i >= 0 {
		d.stroke.Color = lines[i].stroke.Color
	}
	return d
}

// Plot draws the marks.
func (d diamonds) Plot(canvas draw.Canvas, p *plot.Plot) {
	toX, toY := p.Transforms(&canvas)
	for _, point := range d.points {
		x := toX(point.X)
		if point.hasInterval() {
			low, high := toY(point.Low), toY(point.High)
			canvas.StrokeLine2(d.stroke, x, low, x, high)
			canvas.StrokeLine2(d.stroke, x-4, low, x+4, low)
			canvas.StrokeLine2(d.stroke, x-4, high, x+4, high)
		}
		d.drawAt(&canvas, vg.Point{X: x, Y: toY(point.Y)})
	}
}

// Thumbnail draws the sample in the legend.
func (d diamonds) Thumbnail(canvas *draw.Canvas) { d.drawAt(canvas, canvas.Center()) }

func (d diamonds) drawAt(canvas *draw.Canvas, at vg.Point) {
	const radius = 5.5
	var outline vg.Path
	outline.Move(at.Add(vg.Point{X: radius}))
	for _, corner := range []vg.Point{{Y: radius}, {X: -radius}, {Y: -radius}} {
		outline.Line(at.Add(corner))
	}
	outline.Close()
	canvas.SetLineStyle(d.stroke)
	canvas.Stroke(outline)
}
