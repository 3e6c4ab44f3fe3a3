package experiment

import (
	"fmt"
	"slices"
	"strings"

	"github.com/streamreplay/replay/harness"
	"github.com/streamreplay/replay/policies"
)

// Results finds the cells of a plan.
type Results struct{ cells map[cellKey][]harness.Result }

// Index sorts results for Plot.
func Index(results []harness.Result) Results {
	index := Results{map[cellKey][]harness.Result{}}
	for _, r := range results {
		key := cellKey{r.Trace, r.Policy, r.CacheSize, r.Seed}
		index.cells[key] = append(index.cells[key], r)
	}
	return index
}

// Plot is a figure's cells, by line and by place on its x axis.
type Plot struct {
	Figure
	// X is the key of the setting on the x axis, and Places are its values.
	X      string
	Places []string
	Lines  []Line
	// Trace names the trace that the figure's sweep was given, if it needed one.
	Trace string
}

// Line is one policy's cells.
type Line struct {
	Name string
	// Added is set for the policies of add-policy.
	Added bool
	// Subject is set for a figure's first line, if some claim is about it.
	Subject bool
	// Cells holds, for each place, one cell for each seed.
	Cells map[string][]harness.Result
}

// Line finds a line by its name.
func (p Plot) Line(name string) (Line, bool) {
	index := slices.IndexFunc(p.Lines, func(l Line) bool { return l.Name == name })
	if index < 0 {
		return Line{}, false
	}
	return p.Lines[index], true
}

// point is a cell, with its place on every axis of its sweep.
type point struct {
	entry  *entry
	at     []coordinate
	result harness.Result
}

func (p point) on(axis string) string {
	if index := slices.IndexFunc(p.at, func(c coordinate) bool { return c.axis == axis }); index >= 0 {
		return p.at[index].label
	}
	return ""
}

// sizes returns the cache sizes of a run's cells. A server may have one of its own.
func (r *run) sizes() (sizes []string) {
	sweep := r.condition.part(&block{[]policies.Spec{r.spec}, r.scope.sizes, r.scope.seeds[:1], !r.byDefault}).Sweep
	for _, cell := range sweep.Cells() {
		if !slices.Contains(sizes, cell.CacheSize) {
			sizes = append(sizes, cell.CacheSize)
		}
	}
	return sizes
}

func (r *run) points(results Results) (points []point) {
	for _, size := range r.sizes() {
		for _, seed := range r.scope.seeds {
			for _, result := range results.cells[cellKey{r.condition.name, r.spec.Text, size, seed}] {
				next := point{&r.entry, slices.Clone(r.at), result}
				for _, c := range []coordinate{
					{traceKey, r.condition.title}, {cacheSizeKey, result.CacheSize},
					{segmentKey, result.Segment}, {playoutKey, result.Playout}, {bandwidthKey, result.Bandwidth}, {serverKey, result.Server},
				} {
					if next.on(c.axis) == "" {
						next.at = append(next.at, c)
					}
				}
				points = append(points, next)
			}
		}
	}
	return points
}

// Plot gathers the cells of one of the case's figures. Where a policy has several
// cells at one place, it gets a line for each, named by what sets them apart.
func (c Case) Plot(figure Figure, results Results) Plot {
	var points []point
	for i := range c.runs[figure.sweep] {
		points = append(points, c.runs[figure.sweep][i].points(results)...)
	}
	points = slices.DeleteFunc(points, func(p point) bool {
		return slices.ContainsFunc(figure.where, func(filter value) bool { return !slices.Contains(filter.items, p.on(filter.key)) })
	})
	telling := tellingAxes(points, figure.x)
	var places ordered[string, string]
	var lines ordered[string, Line]
	repeats := map[cellKey]int{}
	for _, p := range points {
		name := []string{p.entry.label}
		for _, coordinate := range p.at {
			if telling[coordinate.axis] {
				name = append(name, strings.TrimPrefix(coordinate.axis+" "+coordinate.label, traceKey+" "))
			}
		}
		place, joined := p.on(figure.x), strings.Join(name, ", ")
		places.at(place, place)
		// Cells that no axis tells apart are still not more seeds of one line.
		key := cellKey{policy: joined, size: place, seed: p.result.Seed}
		if repeats[key]++; repeats[key] > 1 {
			joined += fmt.Sprintf(", number %d", repeats[key])
		}
		line := lines.at(joined, Line{Name: joined, Added: p.entry.added, Cells: map[string][]harness.Result{}})
		line.Cells[place] = append(line.Cells[place], p.result)
	}
	plot := Plot{Figure: figure, X: figure.x}
	for _, place := range places.values {
		plot.Places = append(plot.Places, *place)
	}
	for _, line := range lines.values {
		plot.Lines = append(plot.Lines, *line)
	}
	if len(points) == 0 {
		return plot
	}
	plot.Lines[0].Subject = slices.ContainsFunc(c.experiment.Claims, func(claim Claim) bool { return claim.Line == plot.Lines[0].Name })
	if c.experiment.sweepOf(figure).needsTrace && !telling[traceKey] && figure.x != traceKey {
		plot.Trace = points[0].on(traceKey)
	}
	return plot
}

// tellingAxes finds the axes on which one policy has several values at one place.
func tellingAxes(points []point, x string) map[string]bool {
	type spot struct{ label, place, axis string }
	telling, first := map[string]bool{}, map[spot]string{}
	for _, p := range points {
		for _, c := range p.at {
			key := spot{p.entry.label, p.on(x), c.axis}
			if label, seen := first[key]; !seen {
				first[key] = c.label
			} else if label != c.label {
				telling[c.axis] = true
			}
		}
	}
	return telling
}
