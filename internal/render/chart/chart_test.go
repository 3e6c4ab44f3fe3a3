package chart

import (
	"fmt"
	"image/color"
	"math"
	"slices"
	"strings"
	"testing"
)

func TestThirtyLinesAreAllNamed(t *testing.T) {
	figure := Figure{Title: "<b>many</b>", XLabel: "Cache size", YLabel: "Byte-hit ratio (%)", LogX: true}
	for i := range 30 {
		series := Series{Name: fmt.Sprintf("policy-%02d", i), Role: map[int]Role{3: Baseline, 29: Offline}[i]}
		for x := 1.0; x < 50; x *= 2 {
			series.Points = append(series.Points, Point{X: x, Y: 10 + (10+float64(i)/4)*math.Log(x+float64(i%5))})
			figure.XTicks = append(figure.XTicks, Tick{x, fmt.Sprint(x, " GiB")})
		}
		figure.Series = append(figure.Series, series)
	}
	svg := string(figure.SVG())
	for _, series := range figure.Series {
		if !strings.Contains(svg, ">"+series.Name+"<") {
			t.Errorf("%s is not named", series.Name)
		}
	}
	if strings.Contains(svg, "<b>") || !strings.Contains(svg, "23 more") {
		t.Error("want the title escaped, and seven lines in the legend")
	}
}

func TestOddDataStillDraws(t *testing.T) {
	for _, points := range [][]Point{nil, {{X: 0, Y: 0}}, {{X: 5, Y: 1e18}, {X: 5, Y: 1e18}}, {{X: 1, Y: math.NaN()}, {X: 2, Y: 3, Low: -1, High: 4}}} {
		svg := string(Figure{LogX: true, LogY: true, Series: []Series{{Name: "odd", Points: points}}}.SVG())
		if !strings.Contains(svg, "</svg>") || strings.Contains(svg, "NaN") || strings.Contains(svg, "Inf") {
			t.Errorf("%v drew badly", points)
		}
	}
}

func TestNameAllKeepsOneLegend(t *testing.T) {
	figure := Figure{NameAll: true}
	for i := range 14 {
		figure.Series = append(figure.Series, Series{Name: fmt.Sprint("policy-", i), Points: []Point{{X: 1, Y: float64(i)}}})
	}
	if svg := string(figure.SVG()); strings.Contains(svg, "more, each below") || strings.Count(svg, `class="legend"`) != 14 || strings.Count(svg, `class="plot"`) != 1 {
		t.Error("want each line named once")
	}
}

func TestWholeNumbersGetWholeTicks(t *testing.T) {
	for top, wantsHalves := range map[float64]bool{3: false, 3.1: true} {
		svg := string(Figure{Series: []Series{{Points: []Point{{X: 10, Y: 0}, {X: 90, Y: top}}}}}.SVG())
		if strings.Contains(svg, ">1.5<") != wantsHalves || strings.Contains(svg, ">2<") == wantsHalves {
			t.Errorf("wrong ticks from 0 to %v", top)
		}
	}
}

func TestBoundsHaveTheirOwnDashes(t *testing.T) {
	bound := Series{Role: Bound, Points: []Point{{X: 1, Y: 1}}}
	if lines := (Figure{Series: []Series{bound, bound}}).styled(); slices.Equal(lines[0].stroke.Dashes, lines[1].stroke.Dashes) {
		t.Error("two bounds look the same")
	}
}

func TestALoneOfflineLineLooksTheSameOnEveryFigure(t *testing.T) {
	offline, online := Series{Role: Offline, Points: []Point{{X: 1, Y: 9}}}, Series{Points: []Point{{X: 1, Y: 1}}}
	colour := func(place int, series ...Series) color.Color {
		return Figure{Series: series}.styled()[place].stroke.Color
	}
	if colour(0, offline, online) != colour(0, online, online, offline) {
		t.Error("its colour depends on the other lines")
	}
	if colour(0, offline, offline) == colour(1, offline, offline) {
		t.Error("two offline lines look the same")
	}
}

func TestTheSubjectIsThickestAndDrawnLast(t *testing.T) {
	level := func(role Role, y float64) Series {
		return Series{Role: role, Points: []Point{{X: 1, Y: y}, {X: 2, Y: y}}}
	}
	svg := string(Figure{Series: []Series{level(Subject, 1), level(Featured, 2)}}.SVG())
	// The lines come before their samples in the legend.
	if subject, featured := strings.Index(svg, "stroke-width:3.2"), strings.Index(svg, "stroke-width:2.6"); featured < 0 || subject < featured {
		t.Errorf("the subject is at %d, and the better line at %d", subject, featured)
	}
}

func TestMarksAreNamedAndWithinTheAxes(t *testing.T) {
	figure := Figure{
		Series: []Series{{Name: "lru", Points: []Point{{X: 1, Y: 1}, {X: 2, Y: 2}}}},
		Marks: []Marks{
			{Name: "<stated>", Like: "lru", Points: []Point{{X: 2, Y: 60, Low: 50, High: 70}}},
			{Name: "nowhere", Points: []Point{{X: 1, Y: math.NaN()}}},
		},
	}
	svg := string(figure.SVG())
	if !strings.Contains(svg, "&lt;stated&gt;") || !strings.Contains(svg, ">70<") || strings.Contains(svg, "nowhere") {
		t.Error("want the drawable marks alone in the legend, and the axis up to 70")
	}
	if lines := figure.styled(); diamondsOf(figure.Marks[0], lines).stroke.Color != lines[0].stroke.Color {
		t.Error("the marks lack their line's colour")
	}
}
