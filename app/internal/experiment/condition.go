package experiment

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/pflag"

	"github.com/streamreplay/replay/app/internal/settings"
	"github.com/streamreplay/replay/harness"
	"github.com/streamreplay/replay/policies"
	"github.com/streamreplay/replay/trace"
)

// condition is a trace with every setting but policy, cache size and seed. Its
// name is the results' trace column.
type condition struct {
	name string
	// title is the name of the trace alone.
	title string
	source
	sweep harness.Sweep
	// width is the cells that a policy has for one size and seed.
	width int
	runs  []run
}

// hasCellsFor reports whether a line has a cell under some server of the condition.
// Its sweep has the policies that those servers run when none are listed.
func (c *condition) hasCellsFor(e entry) bool {
	return !e.byDefault && e.policy != ownEviction || slices.ContainsFunc(c.sweep.Policies, func(s policies.Spec) bool { return s.Text == e.policy })
}

// source is where a condition's requests come from.
type source struct {
	files []string
	// seeded is set if each seed has a trace of its own.
	seeded bool
	recipe func(seed uint64) string
	open   func(ctx context.Context, seed uint64) (*trace.Trace, error)
}

func isCondition(key string) bool {
	return !isScope(key) && !isPolicyParameter(key) && !strings.HasPrefix(key, computePrefix)
}

func isFlag(key string) bool { return knownFlags().Lookup(key) != nil }

// conditionsOf returns a condition for each trace that the settings name.
func (p *planner) conditionsOf(ctx context.Context, all, stepped keyed, line int) ([]*condition, error) {
	values := all.pick(isCondition)
	var identity strings.Builder
	for _, v := range values {
		fmt.Fprintf(&identity, "%s%q", v.key, p.located(v).items)
	}
	if known, seen := p.byIdentity[identity.String()]; seen {
		return known, nil
	}
	sweep, bound, err := p.bind(all.pick(func(key string) bool { return isCondition(key) && isFlag(key) }), line)
	if err != nil {
		return nil, err
	}
	for _, warning := range bound.deployment.Warnings {
		if p.OnSkip != nil {
			p.OnSkip(warning)
		}
	}
	var conditions []*condition
	switch generator := all.pick(under(generatorPrefix)); {
	case all.has(traceKey) && len(generator) > 0:
		name := strings.TrimPrefix(generator[0].key, generatorPrefix)
		err = p.errorAt(generator[0].line, "%s is no setting for a trace file; %s", quote(name), suggest(name, keysOf(knownFlags())))
	case all.has(traceKey):
		paths := p.located(all[traceKey])
		conditions, err = p.fileConditions(ctx, paths, bound.deployment.Reading(*bound.input, paths.items))
	case len(generator) > 0:
		conditions, err = p.generatedCondition(ctx, all)
	default:
		err = p.errorAt(line, "there is nothing to replay; add `trace:` or `generator:`")
	}
	width := 1
	for _, v := range values {
		if isSweepList(v.key) {
			width = min(width*len(v.items), mostCells+1)
		}
	}
	for _, c := range conditions {
		c.sweep, c.width, c.name = sweep, width, p.freshName(c.title+p.departures(values, stepped))
	}
	p.byIdentity[identity.String()], p.conditions = conditions, append(p.conditions, conditions...)
	return conditions, err
}

// departures describes the settings that are varied, or differ from the top of the file.
func (p *planner) departures(values []value, stepped keyed) string {
	top := p.top.settings.with(p.commandLine.settings)
	named := slices.IndexFunc(values, func(v value) bool { return v.key == generatorName })
	ownName := named >= 0 && values[named].line != top[generatorName].line
	return describe(slices.DeleteFunc(slices.Clone(values), func(v value) bool {
		switch {
		case v.key == traceKey || v.key == generatorKind || v.key == generatorName:
			return true
		case stepped.has(v.key):
			return false
		}
		return v.String() == top[v.key].String() || ownName && strings.HasPrefix(v.key, generatorPrefix)
	}))
}

func (p *planner) freshName(wanted string) string {
	name := wanted
	for number := 2; p.names[name]; number++ {
		name = fmt.Sprintf("%s (%d)", wanted, number)
	}
	p.names[name] = true
	return name
}

func isPath(key string) bool {
	return key == traceKey || key == bandwidthKey || key == serverConfigKey || key == shieldConfigKey
}

// located makes the file's paths start from its own folder.
func (e *Experiment) located(v value) value {
	if v.line == 0 || !isPath(v.key) {
		return v
	}
	v.items = slices.Clone(v.items)
	for i, path := range v.items {
		if !filepath.IsAbs(path) && path != "-" {
			v.items[i] = filepath.Join(e.dir, filepath.FromSlash(path))
		}
	}
	return v
}

// bind gives values to the flags of `replay run`.
func (e *Experiment) bind(values []value, line int) (harness.Sweep, boundFlags, error) {
	bound := bindFlags()
	for _, v := range values {
		if v = e.located(v); isPath(v.key) {
			if err := e.checkExists(v); err != nil {
				return harness.Sweep{}, bound, err
			}
		}
		if err := e.assign(bound.flags, "", v); err != nil {
			return harness.Sweep{}, bound, err
		}
	}
	sweep, err := bound.sweep()
	if err != nil {
		err = e.blame(err, values, line)
	}
	return sweep, bound, err
}

func (e *Experiment) checkExists(paths value) error {
	if e.Stored && paths.key == traceKey {
		return nil
	}
	for _, path := range paths.items {
		if _, err := os.Stat(path); errors.Is(err, fs.ErrNotExist) && path != "-" && !strings.ContainsAny(path, "*?[") {
			return e.errorAt(paths.line, "there is no file %s; paths in an experiment start from its own folder", path)
		}
	}
	return nil
}

func (p *planner) fileConditions(ctx context.Context, paths value, options trace.Options) (conditions []*condition, _ error) {
	if err := p.checkExists(paths); err != nil {
		return nil, err
	}
	options.OnSkip = p.OnSkip
	resolved, err := settings.ResolveInputs(ctx, options, paths.items)
	if err != nil {
		return nil, p.errorAt(paths.line, "%w", err)
	}
	for _, in := range resolved {
		conditions = append(conditions, &condition{title: in.Name, source: source{
			files:  in.Files,
			recipe: func(uint64) string { return settings.Recipe(options) },
			open: func(ctx context.Context, _ uint64) (*trace.Trace, error) {
				return trace.Open(ctx, options, in.Files...)
			},
		}})
	}
	return conditions, nil
}

func (p *planner) generatedCondition(ctx context.Context, all keyed) ([]*condition, error) {
	binders := map[string]func(*pflag.FlagSet) settings.Generate{}
	for _, generator := range settings.Generators {
		binders[generator.Name] = generator.Bind
	}
	values := all.pick(func(key string) bool { return strings.HasPrefix(key, generatorPrefix) && key != generatorName })
	if len(values) == 0 {
		values = []value{all[generatorName]}
	}
	flags := newFlagSet()
	generate, err := bindSection(p.Experiment, values, generatorPrefix, binders, flags)
	if err != nil {
		return nil, err
	}
	if err := generate.Check(ctx); err != nil {
		return nil, p.blame(err, values, all[generatorKind].line)
	}
	// Defaults are part of the recipe, as a later release may change them.
	recipe := all[generatorKind].String()
	for _, key := range keysOf(flags) {
		if flag := flags.Lookup(key); settings.InRecipe(flag) {
			recipe += fmt.Sprintf(" %s=%q", key, flag.Value)
		}
	}
	c := &condition{title: all[generatorKind].String()}
	if all.has(generatorName) {
		c.title = all[generatorName].String()
	}
	c.seeded = !all.has(generatorPrefix + seedKey)
	c.recipe = func(seed uint64) string {
		if c.seeded {
			return fmt.Sprintf("%s, then seed %d", recipe, seed)
		}
		return recipe
	}
	c.open = func(ctx context.Context, seed uint64) (*trace.Trace, error) {
		values := values
		if c.seeded {
			values = append(slices.Clip(values), value{key: generatorPrefix + seedKey, items: []string{strconv.FormatUint(seed, 10)}})
		}
		generate, err := bindSection(p.Experiment, values, generatorPrefix, binders, newFlagSet())
		if err != nil {
			return nil, err
		}
		return generate(ctx)
	}
	return []*condition{c}, nil
}
