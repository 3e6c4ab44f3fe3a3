package chart

import (
	"fmt"

	"gonum.org/v1/plot"
	plottext "gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// legend is drawn here and not by gonum, so that each entry can be a group to click on.
type legend struct {
	style   plottext.Style
	entries []entry
}

type entry struct {
	key    int
	name   string
	sample plot.Thumbnailer
}

func (l *legend) add(key int, name string, sample plot.Thumbnailer) {
	l.entries = append(l.entries, entry{key, label(name, longestLegend), sample})
}

func (l *legend) width() (widest vg.Length) {
	for _, e := range l.entries {
		widest = max(widest, l.style.Width(e.name)+44)
	}
	return widest
}

func (l *legend) draw(canvas draw.Canvas, m *markup) {
	const rowHeight, sampleWidth = 14.5, 26
	l.style.XAlign, l.style.YAlign = draw.XLeft, draw.YCenter
	for i, e := range l.entries {
		row := canvas
		row.Max.Y -= vg.Length(22 + float64(i)*rowHeight)
		row.Min.Y = row.Max.Y - rowHeight
		opening := fmt.Sprintf(`<g class="legend" data-key="%d"><rect x="%.1f" y="%.1f" width="%.1f" height="%v" fill="none" pointer-events="all"/>`,
			e.key, row.Min.X, row.Min.Y, row.Size().X, rowHeight)
		m.group(canvas, opening, func() {
			row.Max.X = row.Min.X + sampleWidth
			e.sample.Thumbnail(&row)
			row.FillText(l.style, vg.Point{X: row.Max.X + 4, Y: row.Center().Y + 1}, e.name)
		})
	}
}
