package papers

import (
	"context"
	"fmt"

	"github.com/spf13/pflag"

	"github.com/streamreplay/replay/app/internal/campaign"
	"github.com/streamreplay/replay/app/internal/settings"
	"github.com/streamreplay/replay/harness"
	"github.com/streamreplay/replay/policies"
)

func init() { registerComputation("entropy-thresholds", bindThresholds) }

// moment says when Diff-Attribute's three thresholds are read: in the replay of
// one line of a figure, as one viewing starts.
type moment struct {
	figure, line string
	size         harness.CacheSize
	viewing      int64
}

func bindThresholds(flags *pflag.FlagSet) Computation {
	m := moment{viewing: 1000}
	m.size, _ = harness.ParseCacheSize("20%") // it is valid
	flags.StringVar(&m.figure, "figure", "", "the figure that has the line")
	flags.StringVar(&m.line, "line", "", "a line of diff-attribute")
	flags.Var(settings.ValueOf("size", &m.size, harness.ParseCacheSize, harness.CacheSize.String), "cache-size", "the cache's size")
	flags.Var(settings.Count(&m.viewing), "viewing", "the viewing, from 1, at whose start the thresholds are read")
	return func(ctx context.Context, in Input) (Findings, error) { return m.find(ctx, in) }
}

// The thresholds in the order that the policy gives them, with the paper's values.
var thresholds = [...]struct{ name, paper string }{{"min", "0.1"}, {"set", "0.5"}, {"max", "1.2"}}

func (m moment) find(ctx context.Context, in Input) (found Findings, _ error) {
	parts := in.Case.Replays(m.figure, m.line)
	var bySeed [len(thresholds)][]float64
	for _, part := range parts {
		values, err := m.read(ctx, part)
		if err != nil {
			return found, err
		}
		for i, value := range values {
			bySeed[i] = append(bySeed[i], value)
		}
	}
	if len(parts) == 0 || len(bySeed[0]) != len(in.Case.Seeds) {
		found.Warnings = []string{fmt.Sprintf("Φ cannot be read: figure %s needs a line %q of diff-attribute, on one trace of at least %d viewings",
			m.figure, m.line, m.viewing)}
		bySeed = [...][]float64{unmeasured, unmeasured, unmeasured}
	}
	for i, threshold := range thresholds {
		found.Claims = append(found.Claims, finding("1", "Φ at one moment: "+threshold.name, threshold.paper, bySeed[i]))
	}
	return found, nil
}

// read replays one cell again. It returns nothing if the moment never comes.
func (m moment) read(ctx context.Context, part campaign.Part) ([]float64, error) {
	opened, err := part.Open(ctx)
	if err != nil {
		return nil, err
	}
	defer opened.Close()
	sweep, spec := part.Sweep, part.Sweep.Policies[0]
	watcher, build := &probe{startsLeft: m.viewing}, spec.Definition.New
	spec.Definition.New = func(cache *policies.Cache, args policies.Args) policies.Policy {
		policy := build(cache, args)
		if watcher.entropyPolicy, _ = policy.(entropyPolicy); watcher.entropyPolicy == nil {
			return policy
		}
		return watcher
	}
	sweep.Policies, sweep.CacheSizes = []policies.Spec{spec}, []harness.CacheSize{m.size}
	sweep.Segments, sweep.Playouts = sweep.Segments[:1], sweep.Playouts[:1]
	sweep.Bandwidths = sweep.Bandwidths[:min(1, len(sweep.Bandwidths))]
	_, err = harness.Run(ctx, opened, sweep)
	return watcher.values, err
}

type entropyPolicy interface {
	policies.Watcher
	policies.Forgetter
	Thresholds() (minimum, set, maximum float64)
}

type probe struct {
	entropyPolicy
	startsLeft int64
	values     []float64
}

func (p *probe) Watch(notice policies.Notice) {
	if p.entropyPolicy.Watch(notice); notice.Kind != policies.Started {
		return
	}
	if p.startsLeft--; p.startsLeft == 0 {
		minimum, set, maximum := p.Thresholds()
		p.values = []float64{minimum, set, maximum}
	}
}
