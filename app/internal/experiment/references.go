package experiment

import (
	"slices"
	"strings"

	"github.com/streamreplay/replay/reports/columns"
)

// checkReferences finds names that stand for nothing in the file.
func (r *reader) checkReferences() {
	var sweeps, figures []string
	for _, s := range r.sweeps {
		sweeps = append(sweeps, s.name)
	}
	layers := map[string]layer{}
	for i := range r.Figures {
		figure := &r.Figures[i]
		if figure.sweep == "" && len(sweeps) == 1 {
			figure.sweep = sweeps[0]
		}
		index := slices.Index(sweeps, figure.sweep)
		if index < 0 {
			r.fail(figure.line, "figure %s needs the name of a sweep in `sweep:`; %s", figure.Name, suggest(figure.sweep, sweeps))
			return
		}
		figures, layers[figure.Name] = append(figures, figure.Name), r.top.with(r.sweeps[index].layer)
		r.checkAxes(*figure, layers[figure.Name])
	}
	for i := range r.Claims {
		claim := &r.Claims[i]
		if r.checkName(claim.line, "figure", claim.Figure, figures); r.err != nil {
			return
		}
		r.checkLines(claim.line, claim.Figure, layers[claim.Figure], append([]string{claim.Line}, claim.Against...))
		if claim.As == "" {
			if claim.As = Value; r.Figures[slices.Index(figures, claim.Figure)].Y.Unit == columns.Share {
				claim.As = Points
			}
		}
	}
	for i := range r.Ablations {
		a := &r.Ablations[i]
		if r.checkName(a.line, "figure", a.Figure, figures); r.err != nil {
			return
		}
		if r.checkLines(a.line, a.Figure, layers[a.Figure], []string{a.Line}); a.Metrics == nil {
			a.Metrics = []columns.Column{r.Figures[slices.Index(figures, a.Figure)].Y}
		}
	}
	r.checkFitted()
	for _, v := range r.variations {
		for _, name := range v.figures {
			r.checkName(v.line, "figure", name, figures)
		}
		if len(r.Claims) == 0 && !r.top.settings.has(computeKind) {
			r.fail(v.line, "a variation judges the claims again, and there are none; to try other settings, use `sweeps:` or `vary:`")
		}
	}
}

// checkFitted leaves a file with a computation alone, as its claims are not known yet.
func (r *reader) checkFitted() {
	var names []string
	for _, claim := range r.Claims {
		names = append(names, claim.name())
	}
	for _, choice := range r.Choices {
		for _, name := range choice.FittedTo {
			if !r.top.settings.has(computeKind) {
				r.checkName(choice.line, "claim", name, names)
			}
		}
	}
}

func (r *reader) checkName(line int, kind, name string, known []string) {
	if !slices.Contains(known, name) {
		r.fail(line, "there is no %s %s; %s", kind, quote(name), suggest(name, known))
	}
}

func (r *reader) checkAxes(figure Figure, swept layer) {
	axes := []string{cacheSizeKey, traceKey, segmentKey, playoutKey, bandwidthKey, serverKey}
	for _, varied := range swept.vary {
		axes = append(axes, varied.name)
	}
	r.checkName(figure.line, "varied setting", figure.x, axes)
	for _, filter := range figure.where {
		r.checkName(filter.line, "varied setting", filter.key, axes)
	}
}

func (r *reader) checkLines(line int, figure string, swept layer, names []string) {
	var labels []string
	for _, e := range swept.entries() {
		labels = append(labels, e.label)
	}
	for _, name := range names {
		if !slices.ContainsFunc(labels, func(label string) bool { return isLineOf(name, label) }) {
			r.fail(line, "figure %s has no line %s; %s", figure, quote(name), suggest(name, labels))
		}
	}
}

// isLineOf reports whether a line, such as "lru, segment 30s", is of the policy with a label.
func isLineOf(line, label string) bool { return line == label || strings.HasPrefix(line, label+", ") }
