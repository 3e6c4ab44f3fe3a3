package workload

import (
	"encoding/json"
	"fmt"

	"github.com/streamreplay/replay/internal/base/files"
	"github.com/streamreplay/replay/internal/base/units"
	"github.com/streamreplay/replay/internal/render/chart"
	"github.com/streamreplay/replay/internal/render/markdown"
)

func percent(share float64) string { return fmt.Sprintf("%.1f%%", 100*share) }

// timeUnit returns a unit in which the trace lasts a handy number.
func (d *Description) timeUnit() (name string, seconds float64) {
	switch {
	case d.Duration >= 3*86400:
		return "days", 86400
	case d.Duration >= 2*3600:
		return "hours", 3600
	case d.Duration >= 120:
		return "minutes", 60
	}
	return "seconds", 1
}

// Table lists the figures that apply.
func (d *Description) Table() markdown.Table {
	count, size := units.FormatCount, units.FormatBytes
	unit, seconds := d.timeUnit()
	table := markdown.Table{Header: []string{"Trace", d.Name}}
	table.Add("Requests", count(d.Requests))
	table.Add("Objects", count(d.Objects))
	if d.Titles > 0 {
		table.Add("Titles in pieces", count(d.Titles))
	}
	table.Add("Viewings", count(d.Viewings))
	table.Add("First request", string(d.First))
	table.Add("Last request", string(d.Last))
	table.Add("Span", fmt.Sprintf("%.1f %s", d.Duration/seconds, unit))
	table.Add("Bytes requested", size(d.BytesRequested))
	table.Add("Footprint (the objects' sizes)", size(d.ObjectBytes))
	table.Add("Distinct bytes read", size(d.TouchedBytes))
	table.Add("Object size, median", size(d.SizeMedian))
	table.Add("Object size, 90th and 99th percentile", size(d.Size90)+", "+size(d.Size99))
	table.Add("Object size, largest", size(d.SizeLargest))
	if d.ZipfAlpha != nil {
		table.Add("Popularity skew (Zipf exponent)", fmt.Sprintf("%.2f", *d.ZipfAlpha))
	}
	table.Add("Requests to the top 1% and 10% of objects", percent(d.TopOneShare)+", "+percent(d.TopTenShare))
	table.Add("One-hit objects", percent(d.OneHitShare))
	if d.VideoViewings > 0 {
		table.Add("Viewings of videos", count(d.VideoViewings))
		table.Add("Share watched, mean and median", percent(*d.WatchedMean)+", "+percent(*d.WatchedMedian))
		table.Add("Viewings that reach 90%", percent(*d.CompletedShare))
	}
	table.Add("Infinite cache: hit ratio", percent(d.InfiniteHitRatio))
	table.Add("Infinite cache: byte hit ratio", percent(d.InfiniteByteHitRatio))
	if d.LoggedHitRatio != nil {
		table.Add("As logged: hit ratio", percent(*d.LoggedHitRatio))
		table.Add("As logged: byte hit ratio", percent(*d.LoggedByteHitRatio))
	}
	return table
}

// Document is the table and the notes.
func (d *Description) Document() *markdown.Document {
	var document markdown.Document
	document.Heading(1, "Workload of "+d.Name)
	document.Table(d.Table())
	document.Paragraph("The infinite cache keeps exactly the bytes that it is asked for, and a request hits when it holds them all. " +
		"A cache that fetches whole segments, or ahead, can hit more often, but cannot take less from the origin.")
	if len(d.Notes) > 0 {
		document.Heading(2, "How it was read")
		document.List(d.Notes)
	}
	return &document
}

// Files returns a report, its figures, and the description as JSON.
func (d *Description) Files() (files.Set, error) {
	text, err := json.MarshalIndent(d, "", "  ")
	files, document := files.Set{"workload.json": append(text, '\n')}, d.Document()
	document.Heading(2, "Figures")
	for _, figure := range []chart.Figure{d.popularityFigure(), d.sizeFigure(), d.growthFigure(), d.viewerFigure()} {
		if len(figure.Series) > 0 {
			path := "figures/" + markdown.Slug(figure.Title) + ".svg"
			files[path] = figure.SVG()
			document.Image(figure.Title, path)
		}
	}
	files["report.md"] = document.Bytes()
	return files, err
}

func (d *Description) popularityFigure() chart.Figure {
	line := chart.Series{Name: "requests"}
	for _, rank := range logRanks(len(d.counts)) {
		line.Points = append(line.Points, chart.Point{X: float64(rank), Y: float64(d.counts[rank-1])})
	}
	return chart.Figure{Title: "Popularity", XLabel: "Rank of the object", YLabel: "Requests", LogX: true, LogY: true, Series: []chart.Series{line}}
}

func (d *Description) sizeFigure() chart.Figure {
	objects, bytes := chart.Series{Name: "of the objects", Steps: true}, chart.Series{Name: "of the footprint", Steps: true}
	var sum int64
	binStart := d.sizes[0]
	for i, size := range d.sizes {
		if sum += size; i == len(d.sizes)-1 || d.sizes[i+1]-binStart > binStart/30 {
			objects.Points = append(objects.Points, chart.Point{X: float64(size), Y: 100 * ratio(int64(i+1), d.Objects)})
			bytes.Points = append(bytes.Points, chart.Point{X: float64(size), Y: 100 * ratio(sum, d.ObjectBytes)})
			binStart = d.sizes[min(i+1, len(d.sizes)-1)]
		}
	}
	figure := chart.Figure{Title: "Object sizes", XLabel: "Size", YLabel: "Share at this size or less (%)", LogX: true, Series: []chart.Series{objects, bytes}}
	for size := int64(1); size > 0 && size <= d.SizeLargest; size <<= 1 {
		if size >= d.sizes[0] {
			figure.XTicks = append(figure.XTicks, chart.Tick{At: float64(size), Label: units.FormatBytes(size)})
		}
	}
	return figure
}

func (d *Description) growthFigure() chart.Figure {
	unit, seconds := d.timeUnit()
	line := chart.Series{Name: "distinct bytes read"}
	scale := int64(1)
	for scale <= d.TouchedBytes>>10 {
		scale <<= 10
	}
	for _, m := range d.growth {
		line.Points = append(line.Points, chart.Point{X: m.seconds / seconds, Y: ratio(m.touched, scale)})
	}
	return chart.Figure{
		Title: "Footprint over time", XLabel: "Time from the first request (" + unit + ")",
		YLabel: "Distinct bytes read (" + units.FormatBytes(scale)[len("1 "):] + ")", Series: []chart.Series{line},
	}
}

func (d *Description) viewerFigure() chart.Figure {
	if d.VideoViewings == 0 {
		return chart.Figure{}
	}
	line := chart.Series{Name: "viewings"}
	for reached := range 101 {
		line.Points = append(line.Points, chart.Point{X: float64(reached), Y: 100 * d.shareWatching(float32(reached)/100)})
	}
	return chart.Figure{Title: "How far viewers get", XLabel: "Share of the video (%)", YLabel: "Viewings that get so far (%)", Series: []chart.Series{line}}
}
