package experiment

import (
	"context"
	"slices"
)

// Ablated is an ablation's line with its part switched off.
type Ablated struct {
	Ablation
	Case Case
}

// Case is the experiment under one set of choices.
type Case struct {
	// Name is empty for the experiment as written.
	Name  string
	Seeds []uint64
	// Figures and Claims are those that this case has the cells for.
	Figures []Figure
	Claims  []Claim
	// Computes is set if the file's `compute` section applies.
	Computes bool

	experiment *Experiment
	settings   keyed
	runs       map[string][]run // by sweep
}

func (p *planner) planCase(ctx context.Context, v variation) (Case, error) {
	c := Case{
		Name: v.name, experiment: p.Experiment, runs: map[string][]run{},
		settings: p.top.with(p.commandLine).with(v.layer).settings,
	}
	c.Computes = v.recomputes && len(c.settings.pick(under(computePrefix))) > 0
	whole, err := p.scopeOf(c.settings)
	if err != nil {
		return c, err
	}
	c.Seeds = whole.seeds
	c.Figures, c.Claims = p.shownBy(v)
	for _, s := range p.sweeps {
		if p.lacksTrace(s) {
			continue
		}
		l := p.swept(s, v)
		entries := l.entries()
		if err := p.checkLabels(entries); err != nil {
			return c, err
		}
		entries = slices.DeleteFunc(entries, func(e entry) bool { return !c.needs(s, e) })
		if c.runs[s.name], err = p.planSweep(ctx, l, entries); err != nil {
			return c, err
		}
	}
	return c, nil
}

// shownBy returns the figures and claims that a variation has, as it reads them.
func (e *Experiment) shownBy(v variation) (figures []Figure, claims []Claim) {
	for _, figure := range e.Figures {
		if e.lacksTrace(e.sweepOf(figure)) || v.figures != nil && !slices.Contains(v.figures, figure.Name) {
			continue
		}
		if v.y.Name != "" {
			figure.Y = v.y
		}
		figures = append(figures, figure)
	}
	for _, claim := range e.Claims {
		if v.as != "" && len(claim.Against) > 0 {
			claim.As = v.as
		}
		if slices.ContainsFunc(figures, func(f Figure) bool { return f.Name == claim.Figure }) {
			claims = append(claims, claim)
		}
	}
	return figures, claims
}

func (e *Experiment) sweepOf(figure Figure) sweep {
	return e.sweeps[slices.IndexFunc(e.sweeps, func(s sweep) bool { return s.name == figure.sweep })]
}

func (e *Experiment) lacksTrace(s sweep) bool {
	return s.needsTrace && !e.swept(s, variation{}).settings.has(traceKey)
}

// TakesTrace reports whether a trace given to `reproduce` has a use here.
func (e *Experiment) TakesTrace() bool {
	return slices.ContainsFunc(e.sweeps, func(s sweep) bool { return s.needsTrace })
}

// planAblation returns nothing if the ablation's figure is left out.
func (p *planner) planAblation(ctx context.Context, a Ablation, written Case) ([]Ablated, error) {
	index := slices.IndexFunc(written.Figures, func(f Figure) bool { return f.Name == a.Figure })
	if index < 0 {
		return nil, nil
	}
	figure := written.Figures[index]
	l := p.swept(p.sweepOf(figure), variation{})
	entries := slices.DeleteFunc(l.entries(), func(e entry) bool { return !isLineOf(a.Line, e.label) })
	for i := range entries {
		entries[i].policy, entries[i].line, entries[i].byDefault = a.without, a.line, false
	}
	runs, err := p.planSweep(ctx, l, entries)
	return []Ablated{{a, Case{Name: a.Part, experiment: p.Experiment, runs: map[string][]run{figure.sweep: runs}}}}, err
}

// needs spares a variation the lines that nothing is judged by.
func (c Case) needs(s sweep, e entry) bool {
	if c.Name == "" {
		return true
	}
	for _, figure := range c.Figures {
		if figure.sweep == s.name && (c.Computes && !e.added && !s.needsTrace || slices.ContainsFunc(c.Claims, func(claim Claim) bool {
			return claim.Figure == figure.Name &&
				(isLineOf(claim.Line, e.label) || slices.ContainsFunc(claim.Against, func(line string) bool { return isLineOf(line, e.label) }))
		})) {
			return true
		}
	}
	return false
}
