package experiment

import (
	"context"
	"iter"
	"maps"
	"slices"
	"strings"

	"github.com/spf13/pflag"

	"github.com/streamreplay/replay/app/internal/campaign"
	"github.com/streamreplay/replay/harness"
	"github.com/streamreplay/replay/internal/base/units"
	"github.com/streamreplay/replay/policies"
)

const (
	mostSteps = 20_000
	mostCells = 1_000_000
)

// Plan is an experiment's work. A cell that several sweeps share is run once.
type Plan struct {
	Parts []campaign.Part
	// Cases is the experiment as written, and then each variation.
	Cases []Case
	// Ablated has the cells without the part, for each ablation whose figure is drawn.
	Ablated []Ablated
}

// run is one line's cells on one trace, at one step of a sweep.
type run struct {
	entry
	condition *condition
	spec      policies.Spec
	scope     *scope
	at        []coordinate
}

// scope is the cache sizes and seeds of a run.
type scope struct {
	sizes []harness.CacheSize
	seeds []uint64
}

type coordinate struct{ axis, label string }

type planner struct {
	*Experiment
	conditions []*condition
	byIdentity map[string][]*condition
	names      map[string]bool
	scopes     map[string]*scope
	cells      int
}

// Plan checks every setting, and lists the work.
func (e *Experiment) Plan(ctx context.Context) (*Plan, error) {
	if err := e.checkSteps(); err != nil {
		return nil, err
	}
	p := &planner{Experiment: e, byIdentity: map[string][]*condition{}, names: map[string]bool{}, scopes: map[string]*scope{}}
	plan := &Plan{}
	for _, v := range slices.Concat([]variation{{recomputes: true}}, e.variations) {
		next, err := p.planCase(ctx, v)
		if err != nil {
			return nil, err
		}
		plan.Cases = append(plan.Cases, next)
	}
	for _, a := range e.Ablations {
		ablated, err := p.planAblation(ctx, a, plan.Cases[0])
		if err != nil {
			return nil, err
		}
		plan.Ablated = append(plan.Ablated, ablated...)
	}
	for _, c := range p.conditions {
		for _, b := range c.blocks() {
			plan.Parts = append(plan.Parts, c.part(b))
		}
	}
	return plan, nil
}

// checkSteps refuses a file that would take long even to expand.
func (e *Experiment) checkSteps() error {
	total := 0
	for _, s := range e.sweeps {
		steps := 1 + len(e.variations) + len(e.Ablations)
		for _, varied := range e.swept(s, variation{}).vary {
			steps = min(steps*len(varied.steps), mostSteps+1)
		}
		if total += steps; total > mostSteps {
			return e.errorAt(s.line, "the varied settings make over %s combinations; vary fewer at once", units.FormatCount(mostSteps))
		}
	}
	return nil
}

func (e *Experiment) swept(s sweep, v variation) layer {
	l := e.top.with(s.layer).with(e.commandLine)
	if s.needsTrace {
		l.settings = l.settings.with(e.givenTrace)
	}
	varied := l.vary // a variation moves the centre of a sweep, not its axes
	l = l.with(v.layer)
	l.vary, l.line = varied, s.line
	return l
}

func (p *planner) planSweep(ctx context.Context, l layer, entries []entry) (runs []run, _ error) {
	for combination := range combinations(l.vary) {
		more, err := p.planStep(ctx, l, entries, combination)
		if err != nil {
			return nil, err
		}
		runs = append(runs, more...)
	}
	return runs, nil
}

func (e *Experiment) checkLabels(entries []entry) error {
	taken := map[string]bool{}
	for _, next := range entries {
		if taken[next.label] {
			return e.errorAt(next.line, "two lines are called %s; give each its own label", quote(next.label))
		}
		taken[next.label] = true
	}
	return nil
}

// combinations yields a step for each axis, in a slice that it reuses. The last axis moves fastest.
func combinations(axes []axis) iter.Seq[[]step] {
	return func(yield func([]step) bool) {
		chosen := make([]step, len(axes))
		for number := 0; ; number++ {
			rest := number
			for i, varied := range slices.Backward(axes) {
				chosen[i], rest = varied.steps[rest%len(varied.steps)], rest/len(varied.steps)
			}
			if rest > 0 || !yield(chosen) {
				return
			}
		}
	}
}

func (p *planner) planStep(ctx context.Context, l layer, entries []entry, combination []step) (runs []run, _ error) {
	stepped := keyed{}
	var at []coordinate
	for i, s := range combination {
		stepped[s.value.key], at = s.value, append(at, coordinate{l.vary[i].name, s.label})
	}
	for _, e := range entries {
		all := l.settings.with(stepped).with(e.settings)
		specs, err := harness.ParsePolicies(withParameters(e.policy, all))
		if err != nil {
			return nil, p.errorAt(e.line, "%w", err)
		}
		within, err := p.scopeOf(all)
		if err != nil {
			return nil, err
		}
		conditions, err := p.conditionsOf(ctx, all, stepped, l.line)
		if err != nil {
			return nil, err
		}
		if len(conditions) > 1 && stepped.has(traceKey) {
			return nil, p.errorAt(stepped[traceKey].line, "this value is several traces; list them one by one")
		}
		for _, c := range conditions {
			if !c.hasCellsFor(e) {
				if !e.byDefault && !stepped.has(serverKey) {
					return nil, p.errorAt(e.line, "the policy own is the eviction of a named server; add `server: nginx`, or another of `replay servers`")
				}
				continue
			}
			if p.cells += min(len(within.sizes)*len(within.seeds), mostCells+1) * c.width; p.cells > mostCells {
				return nil, p.errorAt(l.line, "the experiment has over %s cells; use fewer seeds or values, or split it", units.FormatCount(mostCells))
			}
			runs = append(runs, run{e, c, specs[0], within, at})
			c.runs = append(c.runs, runs[len(runs)-1])
		}
	}
	return runs, ctx.Err()
}

// withParameters gives a policy the settings like "lru-k.k" that it does not set itself.
func withParameters(policy string, all keyed) string {
	name, _, _ := strings.Cut(policy, ":")
	prefix := strings.ToLower(name) + "."
	for _, v := range all.pick(under(prefix)) {
		if parameter := ":" + strings.TrimPrefix(v.key, prefix) + "="; !strings.Contains(policy, parameter) {
			policy += parameter + v.String()
		}
	}
	return policy
}

// onePolicy stands in for the default list, whose cells would count against the limit of a sweep.
var onePolicy = value{key: policyKey, items: []string{"lru"}, line: 1}

func isScope(key string) bool { return key == cacheSizeKey || key == seedsKey || key == seedKey }

func (p *planner) scopeOf(all keyed) (*scope, error) {
	// A server's configuration may give the size.
	values := all.pick(func(key string) bool {
		return isScope(key) || key == serverKey || key == serverConfigKey || key == zoneKey
	})
	identity := describe(values)
	if p.scopes[identity] == nil {
		sweep, _, err := p.bind(append(values, onePolicy), p.top.line)
		if err != nil {
			return nil, err
		}
		p.scopes[identity] = &scope{sweep.CacheSizes, sweep.Seeds}
	}
	return p.scopes[identity], nil
}

// Compute sets the flags of the computation that the file names. binders has one for each kind.
func Compute[T any](c Case, binders map[string]func(*pflag.FlagSet) T) (T, error) {
	return bindSection(c.experiment, c.settings.pick(under(computePrefix)), computePrefix, binders, newFlagSet())
}

// bindSection declares the flags of a section's kind, and sets them.
func bindSection[T any](e *Experiment, values []value, prefix string, binders map[string]func(*pflag.FlagSet) T, flags *pflag.FlagSet) (bound T, _ error) {
	kinds, section := slices.Sorted(maps.Keys(binders)), strings.TrimSuffix(prefix, ".")
	index := slices.IndexFunc(values, func(v value) bool { return v.key == prefix+"kind" })
	if index < 0 {
		return bound, e.errorAt(values[0].line, "%s has no kind; add `kind:` and %s", section, suggest("", kinds))
	}
	kind := values[index]
	bind, known := binders[kind.String()]
	if !known {
		return bound, e.errorAt(kind.line, "unknown kind of %s %s; %s", section, quote(kind.String()), suggest(kind.String(), kinds))
	}
	bound = bind(flags)
	return bound, e.assign(flags, prefix, slices.Delete(slices.Clone(values), index, index+1)...)
}
