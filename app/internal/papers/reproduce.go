package papers

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/streamreplay/replay/app/internal/experiment"
	"github.com/streamreplay/replay/harness"
)

// Study is an experiment that is ready to run.
type Study struct {
	*experiment.Experiment
	*experiment.Plan
	computations []Computation // by case; nil where there is none
}

// Prepare finds every mistake that it can without running anything.
func Prepare(ctx context.Context, e *experiment.Experiment) (*Study, error) {
	plan, err := e.Plan(ctx)
	if err != nil {
		return nil, err
	}
	s := &Study{e, plan, make([]Computation, len(plan.Cases))}
	for i, c := range plan.Cases {
		if c.Computes {
			if s.computations[i], err = experiment.Compute(c, computations); err != nil {
				return nil, err
			}
		}
	}
	return s, nil
}

// HasReport reports whether the experiment asks for more than the standard report.
func (s *Study) HasReport() bool { return len(s.Cases[0].Figures) > 0 || s.computations[0] != nil }

// Outcome is what a study found.
type Outcome struct {
	Findings
	study      *Study
	variations []variation
}

type variation struct {
	name   string
	claims []experiment.Finding
}

// Conclude needs the result of every cell.
func (s *Study) Conclude(ctx context.Context, results []harness.Result) (*Outcome, error) {
	outcome, index := &Outcome{study: s}, experiment.Index(results)
	for i, c := range s.Cases {
		findings, err := find(ctx, c, index, s.computations[i])
		if err != nil {
			return nil, fmt.Errorf("%s: %w", s.Path, err)
		}
		if s.markFitted(findings.Claims); i == 0 {
			outcome.Findings = findings
			continue
		}
		// A claim that was not judged at first has no verdict to move.
		judged := slices.DeleteFunc(findings.Claims, func(claim experiment.Finding) bool {
			_, found := counterpart(claim, outcome.Claims)
			return !found
		})
		if len(judged) > 0 {
			outcome.variations = append(outcome.variations, variation{c.Name, judged})
		}
	}
	outcome.ablate(index)
	outcome.checkFitted()
	return outcome, nil
}

func (o *Outcome) ablate(results experiment.Results) {
	written := o.study.Cases[0]
	for _, a := range o.study.Ablated {
		figure := written.Figures[slices.IndexFunc(written.Figures, func(f experiment.Figure) bool { return f.Name == a.Figure })]
		worths, err := weigh(a, written.Plot(figure, results), results)
		if o.Worths = append(o.Worths, worths...); err != nil {
			o.Warnings = append(o.Warnings, fmt.Sprintf("the worth of %q cannot be measured, because %v", a.Part, err))
		}
	}
}

func (s *Study) markFitted(claims []experiment.Finding) {
	for i, claim := range claims {
		claims[i].Fitted = slices.ContainsFunc(s.Choices, func(c experiment.Choice) bool { return slices.Contains(c.FittedTo, claim.Name()) })
	}
}

// checkFitted warns of a name that fits no claim, as the one meant would count as held out.
func (o *Outcome) checkFitted() {
	for _, choice := range o.study.Choices {
		for _, name := range choice.FittedTo {
			if !slices.ContainsFunc(o.Claims, func(c experiment.Finding) bool { return c.Name() == name }) {
				o.Warnings = append(o.Warnings, fmt.Sprintf("a choice is fitted to %q, which is no claim; write it as FIGURE: CLAIM", name))
			}
		}
	}
	if fitted := experiment.TallyOf(o.Claims).Fitted; 4*fitted > len(o.Claims) {
		o.Warnings = append(o.Warnings, fmt.Sprintf("%d of the %d claims are fitted, which is over a quarter", fitted, len(o.Claims)))
	}
}

func find(ctx context.Context, c experiment.Case, results experiment.Results, compute Computation) (f Findings, _ error) {
	plots := map[string]experiment.Plot{}
	for _, figure := range c.Figures {
		plot := c.Plot(figure, results)
		exhibit := exhibitOf(plot)
		for _, spec := range c.Claims {
			if spec.Figure == figure.Name {
				exhibit.mark(spec, plot)
			}
		}
		if plots[figure.Name], f.Exhibits = plot, append(f.Exhibits, exhibit); exhibit.Chart == nil {
			f.Warnings = append(f.Warnings, fmt.Sprintf("figure %s is empty: no cell matches its `where`, or has a %s", figure.Name, figure.Y.Name))
		}
	}
	var unjudged []error
	for _, spec := range c.Claims {
		claim, err := measure(spec, plots[spec.Figure])
		if err != nil {
			unjudged = append(unjudged, err)
		}
		if err == nil || c.Name == "" { // a variation may leave out points on purpose
			f.Claims = append(f.Claims, claim)
		}
	}
	if len(unjudged) > 0 {
		f.Warnings = append(f.Warnings, fmt.Sprintf("%d of the claims cannot be judged, and count as not reproduced; the first because %v", len(unjudged), unjudged[0]))
	}
	if compute == nil {
		return f, nil
	}
	computed, err := compute(ctx, Input{c, plots})
	f.Exhibits, f.Claims, f.Data = append(f.Exhibits, computed.Exhibits...), append(f.Claims, computed.Claims...), computed.Data
	f.Warnings, f.Worths = append(f.Warnings, computed.Warnings...), computed.Worths
	slices.SortStableFunc(f.Exhibits, func(a, b Exhibit) int { return compareNames(a.Name, b.Name) })
	slices.SortStableFunc(f.Claims, func(a, b experiment.Finding) int { return compareNames(a.Figure, b.Figure) })
	return f, err
}

// compareNames puts "Figure 9" before "Figure 10", and takes "1a" and "1b" as equal.
func compareNames(a, b string) int {
	split := func(name string) (string, int) {
		rest := strings.TrimLeftFunc(name, func(r rune) bool { return r < '0' || r > '9' })
		number, _ := strconv.Atoi(rest[:len(rest)-len(strings.TrimLeft(rest, "0123456789"))])
		return name[:len(name)-len(rest)], number
	}
	aWord, aNumber := split(a)
	bWord, bNumber := split(b)
	return cmp.Or(cmp.Compare(aWord, bWord), cmp.Compare(aNumber, bNumber))
}
