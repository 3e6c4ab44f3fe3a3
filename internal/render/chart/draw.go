package chart

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	plottext "gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/streamreplay/replay/internal/base/text"
)

func sans(style *plottext.Style, size vg.Length) { style.Font.Variant, style.Font.Size = "Sans", size }

func label(name string, longest int) string {
	letters := []rune(text.Printable(name))
	if len(letters) > longest {
		return string(letters[:longest-1]) + "…"
	}
	return string(letters)
}

func (f Figure) axes(fontSize vg.Length, mostLabels float64) *plot.Plot {
	p := plot.New()
	sans(&p.Title.TextStyle, fontSize+2)
	for _, axis := range []*plot.Axis{&p.X, &p.Y} {
		sans(&axis.Label.TextStyle, fontSize+1)
		sans(&axis.Tick.Label, fontSize)
		axis.Padding, axis.Tick.Length, axis.Tick.Marker = 0, 3, plot.TickerFunc(roundTicks)
	}
	for _, point := range f.points() {
		p.X.Min, p.X.Max = min(p.X.Min, point.X), max(p.X.Max, point.X)
		p.Y.Min, p.Y.Max = min(p.Y.Min, point.Y), max(p.Y.Max, point.Y)
		if point.hasInterval() {
			p.Y.Min, p.Y.Max = min(p.Y.Min, point.Low), max(p.Y.Max, point.High)
		}
	}
	if len(f.Series) > 0 {
		widen(&p.X, f.LogX)
		widen(&p.Y, f.LogY)
	}
	if !f.LogY && f.hasWholeYs() {
		p.Y.Tick.Marker = plot.TickerFunc(wholeTicks)
	}
	if len(f.XTicks) > 0 {
		p.X.Tick.Marker = f.spacedTicks(&p.X, mostLabels)
	}
	return p
}

// widen leaves a margin round the data, which may be a single value.
func widen(axis *plot.Axis, log bool) {
	if log {
		margin := max(1.02, math.Pow(axis.Max/axis.Min, 0.04))
		axis.Min, axis.Max = axis.Min/margin, axis.Max*margin
		axis.Scale, axis.Tick.Marker = plot.LogScale{}, plot.LogTicks{Prec: -1}
		return
	}
	margin := max((axis.Max-axis.Min)*0.04, math.Abs(axis.Max)*1e-6)
	if axis.Max == axis.Min {
		margin = max(math.Abs(axis.Max)*0.05, 0.5)
	}
	axis.Min, axis.Max = axis.Min-margin, axis.Max+margin
}

// roundTicks puts four to eight ticks at multiples of 1, 2 or 5.
func roundTicks(low, high float64) (ticks []plot.Tick) {
	exponent := math.Floor(math.Log10((high - low) / 8))
	step := math.Pow(10, exponent)
	for _, factor := range []float64{2, 2.5, 2} {
		if (high-low)/step > 8 {
			step *= factor
		}
	}
	decimals := max(0, -int(math.Floor(math.Log10(step)+1e-9)))
	for i := math.Ceil(low / step); i*step <= high && len(ticks) < 12; i++ {
		ticks = append(ticks, plot.Tick{Value: i * step, Label: strconv.FormatFloat(i*step+0, 'f', decimals, 64)})
	}
	return ticks
}

func (f Figure) hasWholeYs() bool {
	return !slices.ContainsFunc(f.points(), func(p Point) bool { return p.Y != math.Trunc(p.Y) || p.hasInterval() })
}

// wholeTicks is roundTicks with steps of at least 1.
func wholeTicks(low, high float64) []plot.Tick {
	return slices.DeleteFunc(roundTicks(low, max(high, low+8)), func(tick plot.Tick) bool { return tick.Value > high })
}

func (f Figure) spacedTicks(axis *plot.Axis, mostLabels float64) (ticks plot.ConstantTicks) {
	last := math.Inf(-1)
	for _, tick := range slices.SortedFunc(slices.Values(f.XTicks), func(a, b Tick) int { return cmp.Compare(a.At, b.At) }) {
		if tick.At < axis.Min || tick.At > axis.Max {
			continue
		}
		if place := axis.Norm(tick.At); place-last >= max(1, float64(len(tick.Label))/8)/mostLabels {
			ticks, last = append(ticks, plot.Tick{Value: tick.At, Label: label(tick.Label, 24)}), place
		}
	}
	return ticks
}

func (f Figure) drawMain(canvas draw.Canvas, m *markup, lines []line) {
	p := f.axes(10, 11)
	p.Title.Text, p.Title.Padding = label(f.Title, 90), 8
	p.X.Label.Text, p.Y.Label.Text = label(f.XLabel, 90), label(f.YLabel, 60)
	grid := plotter.NewGrid()
	grid.Vertical.Color, grid.Horizontal.Color = rgb(0xeeeeee), rgb(0xeeeeee)
	p.Add(grid, events{f.Events, p.X.Tick.Label})
	const unnamedKey = -1
	keys, unnamed := legend{style: p.X.Tick.Label}, 0
	for key, l := range lines {
		if l.named {
			keys.add(key, l.Name, l)
		} else {
			p.Add(tagged{l.faded(), f, m, unnamedKey, l.Name, l.Points})
			unnamed++
		}
	}
	if unnamed > 0 {
		keys.add(unnamedKey, fmt.Sprintf("%d more, each below", unnamed), line{stroke: faint})
	}
	for _, onTop := range []bool{false, true} {
		for key, l := range slices.Backward(lines) {
			if l.named && (l.Role == Subject) == onTop {
				p.Add(tagged{l, f, m, key, l.Name, l.Points})
			}
		}
	}
	for i, marks := range f.Marks {
		drawn := diamondsOf(marks, lines)
		keys.add(len(lines)+i, marks.Name, drawn)
		p.Add(tagged{drawn, f, m, len(lines) + i, marks.Name, marks.Points})
	}
	m.group(canvas, `<g class="plot">`, func() {
		p.Draw(draw.Crop(canvas, 0, -keys.width(), 0, 0))
		keys.draw(draw.Crop(canvas, canvas.Size().X-keys.width()+12, 0, 0, 0), m)
	})
}

func (f Figure) drawPanel(canvas draw.Canvas, m *markup, shown line, lines []line) {
	p := f.axes(7, 3.5)
	p.Title.Text = label(shown.Name, longestLegend-4)
	for _, l := range lines {
		if l.Role == Baseline || l.Role == Bound {
			l.stroke.Width, l.glyph.Shape = 0.7, nil
			p.Add(l)
		}
	}
	shown.glyph.Radius = 1.8
	p.Add(tagged{shown, f, m, 0, shown.Name, shown.Points})
	m.group(canvas, `<g class="plot">`, func() { p.Draw(canvas) })
}

func (l line) faded() line {
	l.stroke, l.glyph = faint, draw.GlyphStyle{}
	if len(l.Points) == 1 {
		l.glyph = draw.GlyphStyle{Color: faint.Color, Radius: 2, Shape: draw.CircleGlyph{}}
	}
	return l
}

// Plot draws the line.
func (l line) Plot(canvas draw.Canvas, p *plot.Plot) {
	toX, toY := p.Transforms(&canvas)
	var path []vg.Point
	for i, point := range l.Points {
		at := vg.Point{X: toX(point.X), Y: toY(point.Y)}
		if l.Steps && i > 0 {
			path = append(path, vg.Point{X: at.X, Y: path[len(path)-1].Y})
		}
		path = append(path, at)
		if point.hasInterval() {
			canvas.StrokeLine2(draw.LineStyle{Color: l.stroke.Color, Width: 0.7}, at.X, toY(point.Low), at.X, toY(point.High))
		}
		canvas.DrawGlyphNoClip(l.glyph, at)
	}
	canvas.StrokeLines(l.stroke, path)
}

// Thumbnail draws the line's sample in the legend.
func (l line) Thumbnail(canvas *draw.Canvas) {
	middle := canvas.Center()
	canvas.StrokeLine2(l.stroke, canvas.Min.X, middle.Y, canvas.Max.X, middle.Y)
	canvas.DrawGlyphNoClip(l.glyph, middle)
}

type events struct {
	ticks []Tick
	style plottext.Style
}

// Plot draws a labelled vertical line for each event.
func (e events) Plot(canvas draw.Canvas, p *plot.Plot) {
	toX, _ := p.Transforms(&canvas)
	e.style.Font.Size, e.style.Rotation, e.style.XAlign, e.style.YAlign = 8, math.Pi/2, draw.XRight, draw.YBottom
	for _, event := range e.ticks {
		if x := toX(event.At); canvas.ContainsX(x) {
			canvas.StrokeLine2(draw.LineStyle{Color: rgb(0xcc3333), Width: 0.7, Dashes: []vg.Length{3, 2}}, x, canvas.Min.Y, x, canvas.Max.Y)
			canvas.FillText(e.style, vg.Point{X: x - 2, Y: canvas.Max.Y}, label(event.Label, 40))
		}
	}
}
