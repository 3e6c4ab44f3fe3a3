package chart

import (
	"bytes"
	"fmt"
	"html"
)

// Bars is wholes, each cut into the same parts, drawn across the page to one scale.
type Bars struct {
	Title string
	// Parts keep their colours from figure to figure. One that no bar has is not in the legend.
	Parts []string
	Bars  []Bar
}

// Bar has a value for each part, none negative. Total is written at its end.
type Bar struct {
	Name, Total string
	Values      []float64
}

// SVG draws the bars.
func (b Bars) SVG() []byte {
	const left, right, top, pitch, longestName, legendPitch = 290, 80, 64, 26, 44, 104
	var svg bytes.Buffer
	write := func(x, y float64, attributes, words string) {
		fmt.Fprintf(&svg, `<text x="%.1f" y="%.1f"%s>%s</text>`+"\n", x, y, attributes, html.EscapeString(words))
	}
	box := func(x, y, across, down float64, part int) {
		red, green, blue, _ := palette[part%len(palette)].RGBA()
		fmt.Fprintf(&svg, `<rect x="%.1f" y="%.1f" width="%.1f" height="%.0f" fill="#%02x%02x%02x" stroke="white"><title>%s</title></rect>`+"\n",
			x, y, across, down, red>>8, green>>8, blue>>8, html.EscapeString(label(b.Parts[part], longestName)))
	}
	fmt.Fprintf(&svg, `<svg xmlns="http://www.w3.org/2000/svg" width="%dpt" height="%dpt" viewBox="0 0 %[1]d %[2]d" font-family="Liberation Sans,Arial,sans-serif" font-size="11">
<rect width="100%%" height="100%%" fill="white"/>
`, width, top+pitch*len(b.Bars)+8)
	write(width/2, 20, ` text-anchor="middle" font-size="13"`, label(b.Title, 100))

	longest, sums := b.totals()
	x := 16.0
	for part, name := range b.Parts {
		if sums[part] > 0 {
			box(x, 35, 12, 12, part)
			write(x+16, 45, "", label(name, 14))
			x += legendPitch
		}
	}
	for i, bar := range b.Bars {
		x, y := float64(left), float64(top+pitch*i)
		write(left-8, y+13, ` text-anchor="end"`, label(bar.Name, longestName))
		for part, value := range bar.Values {
			if value > 0 {
				across := float64(value / longest * (width - left - right))
				box(x, y, across, pitch-8, part)
				x += across
			}
		}
		write(x+6, y+13, "", label(bar.Total, 12))
	}
	svg.WriteString("</svg>\n")
	return svg.Bytes()
}

func (b Bars) totals() (longest float64, ofParts []float64) {
	ofParts = make([]float64, len(b.Parts))
	for _, bar := range b.Bars {
		var whole float64
		for part, value := range bar.Values {
			whole, ofParts[part] = whole+value, ofParts[part]+value
		}
		longest = max(longest, whole)
	}
	return longest, ofParts
}
